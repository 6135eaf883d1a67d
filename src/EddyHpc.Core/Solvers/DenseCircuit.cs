using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>One configuration's loops with a dense L: what the direct and modal methods start from. All members are collective.</summary>
internal sealed class DenseCircuit
{
    private readonly DenseOperators operators;
    private readonly Matrix readings;

    public DenseCircuit(Discretization shared, Circuit circuit, DenseOperators operators)
    {
        (Shared, Circuit, this.operators) = (shared, circuit, operators);
        Resistance = circuit.Resistance();
        double[] resistivity = circuit.Configuration.Resistivity;
        Configuration ideal = circuit.Configuration with { Resistivity = Array.ConvertAll(resistivity, value => value == 0 ? 0 : double.PositiveInfinity) };
        IdealLoops = resistivity.Contains(0) ? new ConductionGraph(shared.Problem.Solid, ideal, shared.Problem.Electrodes).CycleCount() : 0;
        readings = operators.Probes.Read(circuit.Basis.Loops);
        Spreading = World.Broadcast(World.OnRoot(() =>
        {
            if (shared.Problem.Ports.Length == 0)
            {
                return new Matrix(circuit.Count, 0);
            }
            return SparseCholesky.WithInverse(resistivity.Contains(0) ? circuit.Resistance(makesDefinite: true) : Resistance, circuit.Spreading);
        }));
    }

    public Discretization Shared { get; }
    public Circuit Circuit { get; }
    public SparseMatrix Resistance { get; }

    /// <summary>The dimension of R's null space.</summary>
    public int IdealLoops { get; }

    /// <summary>The loops in each port's lift.</summary>
    public Matrix Spreading { get; }

    /// <summary>A rate below that of any mode but an ideal one: ρ / (μ0 × size²).</summary>
    public double SlowRate => Circuit.LeastResistivity / (Physics.Mu0 * Math.Pow(Shared.Problem.Solid.Bounds.Size.Length, 2));

    public static InputException NotDefinite(Problem problem) => new(
        problem.Origin,
        "the matrices are not positive definite to rounding. Conductors may overlap, cells may be thinner than 1e-5 of their width, "
        + "or resistivities may differ by over 1e10. Mend the mesh, or give near-perfect conductors a resistivity of 0.");

    public DistributedMatrix NewInductance() => operators.Inductance.Of(Circuit.Basis);

    public Matrix InductanceTimes(Matrix loops) => operators.Inductance.Times(Circuit.Basis, loops);

    /// <summary>The system in loops, for the given lifts.</summary>
    public StateSpace System(Matrix spreading)
    {
        int ports = spreading.Columns;
        Matrix lifts = Circuit.Lifts(spreading), coefficients = Matrix.Stacked(spreading, Matrix.Identity(ports)), linkage = InductanceTimes(coefficients);
        Matrix drops = Circuit.ResistiveDrop(lifts), coupling = new(Circuit.Count, Shared.Problem.Inputs.Length), inputs = Circuit.Basis.Loops * operators.InputLinkage;
        coupling.Slice(.., ..ports).Set(Circuit.Basis.Loops * drops);
        inputs.Slice(.., ..ports).Add(linkage.Slice(..Circuit.Count, ..));
        DirectTerms direct = Shared.DirectTerms(
            lifts.TransposeTimes(drops),
            coefficients.TransposeTimes(linkage),
            lifts.TransposeTimes(operators.InputLinkage),
            operators.Probes.Read(lifts.SelectRows(Shared.Share.Faces)));
        return new StateSpace(inputs, coupling, Circuit.Basis.Loops * operators.ScanLinkage, readings, direct);
    }
}
