using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Forces;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Direct;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Solvers.Dense;

/// <summary>The dense circuit of order 2 or 3. Its "fluxes" are the coefficients of <see cref="CurvedLoops"/>.</summary>
internal sealed class CurvedDenseCircuit : DenseCircuit
{
    private readonly CurvedLoops curved;
    private readonly LoopMatrices matrices;
    private readonly CurvedTerms terms;

    public CurvedDenseCircuit(CurvedLoops curved)
        : base(curved.Circuit.Problem, curved.Circuit.Configuration)
    {
        (this.curved, matrices, terms) = (curved, new LoopMatrices(curved), new CurvedTerms(curved.Circuit));
        Spreading = World.Broadcast(World.OnRoot(SpreadAsAtDc));
    }

    public override SparseMatrix Resistance => matrices.Resistance;

    public override Matrix Spreading { get; }

    private LoopForces Forces => field ??= new LoopForces(this, loops => ForceFormsOf(WithInputs(loops, Spreading)));

    private int Ports => Problem.Ports.Length;

    private int Inputs => Problem.Inputs.Length;

    public override DistributedMatrix NewInductance()
    {
        var copy = new DistributedMatrix(Count, Count);
        copy.SetMultipleOf(matrices.Inductance, 1);
        return copy;
    }

    public override Matrix InductanceTimes(Matrix loops) => matrices.Inductance.Times(loops);

    public override StateSpace System(Matrix spreading)
    {
        (Matrix lifts, Matrix forcing) = (WithPaths(spreading), curved.Forcing);
        (Matrix drops, Matrix linkage, Matrix readings) = curved.Apply(lifts);
        (Matrix inputs, Matrix coupling) = (forcing.Slice(..Count, ..Inputs).Copy(), new(Count, Inputs));
        inputs.Slice(.., ..Ports).Add(linkage.Slice(..Count, ..));
        coupling.Slice(.., ..Ports).Set(drops.Slice(..Count, ..));
        DirectTerms direct = terms.Direct(
            lifts.TransposeTimes(drops), lifts.TransposeTimes(linkage), lifts.TransposeTimes(forcing.Slice(.., ..Inputs)), readings);
        return new StateSpace(inputs, coupling, forcing.Slice(..Count, Inputs..).Copy(), matrices.Readings, direct);
    }

    public override CurrentShapes ShapesOf(Matrix projection, Matrix loops, Matrix spreading)
    {
        Matrix fluxes = WithInputs(loops, spreading);
        return new CurrentShapes(projection, fluxes, terms.RegionForms(() => curved.FieldsOf(fluxes))) { ForceForms = ForceFormsOf(fluxes) };
    }

    public override Matrix Fluxes(Matrix loops) => Matrix.Stacked(loops, new Matrix(Inputs, loops.Columns));

    public override Matrix Fluxes(Matrix loops, Matrix inputs) => Coefficients(loops, inputs, Spreading);

    public override Matrix Quadratics(Matrix loops, Matrix inputs)
    {
        Matrix fields = curved.FieldsOf(Fluxes(loops, inputs));
        Matrix Loss(EnergyForm form) => Matrix.Column(fields.ColumnDots(form.Times(fields)));
        Matrix whole = Loss(curved.Circuit.Resistance);
        IEnumerable<Matrix> ofRegions = terms.RegionLosses is [] ? Problem.Regions.Select(_ => whole) : terms.RegionLosses.Select(Loss);
        return Matrix.SideBySide([whole, .. ofRegions, Forces.Of(loops, inputs)]);
    }

    public override void Dispose() => matrices.Dispose();

    private Matrix Coefficients(Matrix loops, Matrix inputs, Matrix spreading) => Matrix.Stacked(loops + spreading * inputs.Slice(..Ports, ..), inputs);

    /// <summary>The coefficients of some columns of loops, and then of each input.</summary>
    private Matrix WithInputs(Matrix loops, Matrix spreading) =>
        Matrix.SideBySide(Fluxes(loops), Coefficients(new Matrix(Count, Inputs), Matrix.Identity(Inputs), spreading));

    private Matrix[] ForceFormsOf(Matrix coefficients) =>
        Problem.Forces is [] ? [] : CurvedForces.Of(Problem, Configuration, curved.Circuit.Inductance, curved.StateOf(coefficients));

    private Matrix SpreadAsAtDc()
    {
        var spreading = new Matrix(Count, Ports);
        if (spreading.IsEmpty)
        {
            return spreading;
        }
        using var factor = new OrderedFactor(Resistance);
        // A path through thin cells has a far larger resistance than the port, so one round of refinement pays.
        for (int round = 0; round < 2; round++)
        {
            spreading.Add(factor.Solve(curved.Apply(WithPaths(spreading)).Drops.Slice(..Count, ..)), -1);
        }
        return spreading;
    }
}
