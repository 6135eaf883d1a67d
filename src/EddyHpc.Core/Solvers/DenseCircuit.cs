using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Solvers;

/// <summary>
/// One configuration's independent loops with a dense L, at any order: what the direct and modal methods start from.
/// A port's lift is its path plus some loops, its spreading. All members are collective.
/// </summary>
internal abstract class DenseCircuit(Problem problem, Configuration configuration) : IDisposable
{
    public Problem Problem => problem;
    public Configuration Configuration => configuration;

    /// <summary>R, whole on every rank.</summary>
    public abstract SparseMatrix Resistance { get; }

    /// <summary>The loops in each port's lift.</summary>
    public abstract Matrix Spreading { get; }

    /// <summary>The dimension of R's null space.</summary>
    public virtual int IdealLoops => 0;

    public int Count => Resistance.Rows;

    /// <summary>A rate below that of any mode but an ideal one: ρ / (μ × size²).</summary>
    public double SlowRate => configuration.Resistivity.Where(value => value > 0 && double.IsFinite(value)).DefaultIfEmpty(1).Min()
        / (Physics.Mu0 * (1 + configuration.Susceptibility.Max()) * Math.Pow(problem.Solid.Bounds.Size.Length, 2));

    public static InputException NotDefinite(Problem problem) => new(
        problem.Origin,
        "the matrices are not positive definite to rounding. Conductors may overlap, cells may be thinner than 1e-5 of their width, "
        + "or resistivities may differ by over 1e10. Mend the mesh, or give near-perfect conductors a resistivity of 0.");

    /// <summary>A copy of L, which the caller owns.</summary>
    public abstract DistributedMatrix NewInductance();

    public abstract Matrix InductanceTimes(Matrix loops);

    /// <summary>The system in loops, for the given lifts.</summary>
    public abstract StateSpace System(Matrix spreading);

    /// <summary>A modal model's shapes.</summary>
    /// <param name="projection">Modes × shapes.</param>
    /// <param name="loops">Loops × shapes.</param>
    /// <param name="spreading">That of the model's lifts.</param>
    public abstract CurrentShapes ShapesOf(Matrix projection, Matrix loops, Matrix spreading);

    /// <summary>What draws the currents of some columns of loops, without any input.</summary>
    public abstract Matrix Fluxes(Matrix loops);

    /// <summary>As <see cref="Solution.Fluxes"/>, with the lifts of <see cref="Spreading"/>.</summary>
    public abstract Matrix Fluxes(Matrix loops, Matrix inputs);

    /// <summary>As <see cref="Solution.Quadratics"/>, likewise. It is collective only if the case has forces.</summary>
    public abstract Matrix Quadratics(Matrix loops, Matrix inputs);

    public abstract void Dispose();

    /// <summary>The lifts, with a row for each loop and then for each path.</summary>
    protected static Matrix WithPaths(Matrix spreading) => Matrix.Stacked(spreading, Matrix.Identity(spreading.Columns));
}
