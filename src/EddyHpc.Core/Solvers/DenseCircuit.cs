using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>One configuration's loops with a dense L: what the direct and modal methods start from. All members are collective.</summary>
internal sealed class DenseCircuit
{
    private readonly DenseOperators operators;
    private readonly Matrix readings;

    public DenseCircuit(Discretization shared, Circuit circuit, DenseOperators operators, Magnetism? magnetism)
    {
        (Shared, Circuit, this.operators) = (shared, circuit, operators);
        Resistance = circuit.Resistance();
        double[] resistivity = circuit.Configuration.Resistivity;
        Configuration ideal = circuit.Configuration with { Resistivity = Array.ConvertAll(resistivity, value => value == 0 ? 0 : double.PositiveInfinity) };
        IdealLoops = resistivity.Contains(0) ? new ConductionGraph(shared.Problem.Solid, ideal, shared.Problem.Electrodes).CycleCount() : 0;
        readings = operators.Probes.Read(circuit.Basis.Loops);
        Magnetic = magnetism is null ? null : new DenseMagnetism(shared, magnetism, circuit.Configuration, circuit.Basis, readings);
        Spreading = World.Broadcast(World.OnRoot(() =>
        {
            if (shared.Problem.Ports.Length == 0)
            {
                return new Matrix(circuit.Count, 0);
            }
            using var factor = new OrderedFactor(resistivity.Contains(0) ? circuit.Resistance(makesDefinite: true) : Resistance);
            return circuit.Spreading(factor.Solve);
        }));
    }

    public Discretization Shared { get; }
    public Circuit Circuit { get; }
    public DenseMagnetism? Magnetic { get; }
    public SparseMatrix Resistance { get; }

    /// <summary>The dimension of R's null space.</summary>
    public int IdealLoops { get; }

    /// <summary>The loops in each port's lift.</summary>
    public Matrix Spreading { get; }

    /// <summary>A rate below that of any mode but an ideal one: ρ / (μ × size²).</summary>
    public double SlowRate => Circuit.LeastResistivity / (Physics.Mu0 * (1 + Circuit.Configuration.Susceptibility.Max()) * Math.Pow(Shared.Problem.Solid.Bounds.Size.Length, 2));

    public static InputException NotDefinite(Problem problem) => new(
        problem.Origin,
        "the matrices are not positive definite to rounding. Conductors may overlap, cells may be thinner than 1e-5 of their width, "
        + "or resistivities may differ by over 1e10. Mend the mesh, or give near-perfect conductors a resistivity of 0.");

    public DistributedMatrix NewInductance()
    {
        DistributedMatrix inductance = operators.Inductance.Of(Circuit.Basis);
        using DistributedMatrix? added = Magnetic?.Inductance.Submatrix([.. Enumerable.Range(0, Circuit.Count)]);
        for (int column = 0; column < added?.LocalColumns.Length; column++)
        {
            TensorPrimitives.Add<double>(inductance.Column(column), added.Column(column), inductance.Column(column));
        }
        return inductance;
    }

    public Matrix InductanceTimes(Matrix loops)
    {
        Matrix own = operators.Inductance.Times(Circuit.Basis, loops);
        return Magnetic is null ? own : own.Add(Magnetic.Times(loops));
    }

    /// <summary>The fluxes of some columns of loops and then of the lifts, as <see cref="CurrentShapes"/> has them.</summary>
    public Matrix Shapes(Matrix loops, Matrix spreading)
    {
        Matrix fluxes = Matrix.SideBySide(Circuit.Basis.Loops.TransposeTimes(loops), Circuit.Lifts(spreading));
        return Magnetic?.Circuit.Extended(fluxes, Magnetic.Magnetization(loops), Magnetic.Magnetization(WithPaths(spreading))) ?? fluxes;
    }

    /// <summary>The system in loops, for the given lifts.</summary>
    public StateSpace System(Matrix spreading)
    {
        int ports = spreading.Columns;
        Matrix lifts = Circuit.Lifts(spreading), coefficients = WithPaths(spreading), linkage = InductanceTimes(coefficients);
        Matrix drops = Circuit.ResistiveDrop(lifts), coupling = new(Circuit.Count, Shared.Problem.Inputs.Length), inputs = Circuit.Basis.Loops * operators.InputLinkage;
        coupling.Slice(.., ..ports).Set(Circuit.Basis.Loops * drops);
        inputs.Slice(.., ..ports).Add(linkage.Slice(..Circuit.Count, ..));
        (Matrix scans, Matrix ofLifts) = (Circuit.Basis.Loops * operators.ScanLinkage, lifts.TransposeTimes(operators.InputLinkage));
        if (Magnetic?.SourceLinkage is { } magnetic)
        {
            inputs.Add(magnetic.Slice(..Circuit.Count, ..inputs.Columns));
            scans.Add(magnetic.Slice(..Circuit.Count, inputs.Columns..));
            ofLifts.Add(coefficients.TransposeTimes(magnetic.Slice(.., ..inputs.Columns)));
        }
        DirectTerms direct = Shared.DirectTerms(
            lifts.TransposeTimes(drops), coefficients.TransposeTimes(linkage), ofLifts, operators.Probes.Read(lifts.SelectRows(Shared.Share.Faces)));
        return new StateSpace(inputs, coupling, scans, readings, Magnetic is null ? direct : direct.With(Magnetic.Circuit, Magnetic.Probes, Magnetic.Magnetization(coefficients)));
    }

    private static Matrix WithPaths(Matrix spreading) => Matrix.Stacked(spreading, Matrix.Identity(spreading.Columns));
}
