using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Forces;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Direct;

namespace EddyHpc.Solvers;

/// <summary>The dense circuit of order 1, whose currents are the fluxes through the faces.</summary>
internal sealed class FaceCircuit : DenseCircuit
{
    private readonly DenseOperators operators;
    private readonly Matrix readings;

    public FaceCircuit(Discretization shared, Circuit circuit, DenseOperators operators, Magnetism? magnetism)
        : base(shared.Problem, circuit.Configuration)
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
    public override SparseMatrix Resistance { get; }
    public override int IdealLoops { get; }
    public override Matrix Spreading { get; }

    private Matrix Lifts => field ??= Circuit.Lifts(Spreading);

    private RegionLosses Losses => field ??= new RegionLosses(Shared.Space, Problem, Configuration);

    private LoopForces Forces => field ??= new LoopForces(this, FormsOf);

    public override DistributedMatrix NewInductance()
    {
        DistributedMatrix inductance = operators.Inductance.Of(Circuit.Basis);
        using DistributedMatrix? added = Magnetic?.Inductance.Submatrix([.. Enumerable.Range(0, Circuit.Count)]);
        for (int column = 0; column < added?.LocalColumns.Length; column++)
        {
            TensorPrimitives.Add<double>(inductance.Column(column), added.Column(column), inductance.Column(column));
        }
        return inductance;
    }

    public override Matrix InductanceTimes(Matrix loops)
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

    public override StateSpace System(Matrix spreading)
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

    public override CurrentShapes ShapesOf(Matrix projection, Matrix loops, Matrix spreading) =>
        CurrentShapes.Of(Shared.Share, Problem, Configuration, projection, Shapes(loops, spreading));

    public override Matrix Fluxes(Matrix loops) => Circuit.Basis.Loops.TransposeTimes(loops);

    public override Matrix Fluxes(Matrix loops, Matrix inputs) => Magnetic is null
        ? Currents(loops, inputs)
        : Shapes(loops, Spreading) * Matrix.Stacked(Matrix.Identity(loops.Columns), inputs);

    public override Matrix Quadratics(Matrix loops, Matrix inputs) => Matrix.SideBySide(Losses.Of(Currents(loops, inputs)), Forces.Of(loops, inputs));

    public override void Dispose() => Magnetic?.Dispose();

    private Matrix[] FormsOf(Matrix loops) =>
        ForceForms.Of(new CurrentSet(Problem, Configuration, Shared.Space, World.Broadcast(Shapes(loops, Spreading)), loops.Columns));

    private Matrix Currents(Matrix loops, Matrix inputs) => Fluxes(loops).Add(Lifts * inputs.Slice(..Lifts.Columns, ..));
}
