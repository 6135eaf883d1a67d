using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Magnetics;

/// <summary>The magnetic operators that all configurations share. Each method is collective.</summary>
internal sealed class Magnetism : IDisposable
{
    // As shares of the solver's tolerance: the error in the integrals, and that in the magnetisation.
    private const double InIntegrals = 0.25, InSolves = 0.05;

    // Behind a shield the field is a small difference. From this susceptibility up, the integrals are tightened to match.
    private const double Shielding = 500, Tightest = 2e-7;

    private readonly WholeLoops loops;
    private readonly SurfaceTree tree;
    private readonly ChargePotential potential;
    private readonly ConductorTree? conductors;
    private readonly CurrentField? currentField;
    private readonly List<Magnet> magnets = [];
    private readonly double tolerance, solveTolerance;

    // After a move: where each row of the field's flows stands in those of the surface at rest.
    private readonly int[]? rowsAtRest;
    private Matrix? coreInductance;

    /// <param name="problem">The case.</param>
    /// <param name="space">Its cells. Cores may stand elsewhere in it.</param>
    /// <param name="loops">Its edges and loops.</param>
    /// <param name="log">Is told the size.</param>
    public Magnetism(Problem problem, CurrentSpace space, WholeLoops loops, RunLog log)
    {
        (Problem, Space, this.loops, Surface) = (problem, space, loops, new MagneticSurface(problem));
        bool mayBeShielded = problem.Sensors.Length > 0 || problem.Terminals > 1;
        double tightening = mayBeShielded ? Math.Max(1, problem.Configurations.Max(configuration => configuration.Susceptibility.Max()) / Shielding) : 1;
        tolerance = Math.Clamp(InIntegrals * problem.Solver.Tolerance / tightening, Tightest, 3e-4);
        solveTolerance = Math.Max(InSolves * problem.Solver.Tolerance / tightening / (problem.Configurations.Length > 1 ? 100 : 1), 1e-11);

        conductors = OwnConductors();
        BlockPairs pairs = new(Surface.Tree.Root, Surface.Tree.Root);
        BlockPairs? across = conductors is null ? null : new(Surface.Tree.Root, conductors.Tree.Root);
        conductors?.Build(problem.CarriedScans.Length > 0 ? [conductors.Tree.Root] : across!.Distant(block => block.Columns));
        tree = new SurfaceTree(Surface, [.. pairs.Distant(block => block.Rows), .. pairs.Distant(block => block.Columns), .. across?.Distant(block => block.Rows) ?? []], tolerance);
        potential = new ChargePotential(Surface, tree, pairs, tolerance);
        currentField = across is null ? null : new CurrentField(Surface, tree, conductors!, across, tolerance);
        Sources = problem.PlacedSources;
        SourceFlows = SourceField.Of(Surface, Sources, tolerance / 10);
        double bytes = World.Sum(tree.Bytes + potential.Bytes + (currentField?.Bytes ?? 0) + (conductors?.Bytes ?? 0));
        log.Line($"            {Wording.Count(Surface.Faces.Length, "magnetic face")}, {Wording.Bytes(bytes)}");
    }

    private Magnetism(Magnetism atRest, Problem moved)
    {
        (Problem, Space, loops, Surface) = (moved, atRest.Space, atRest.loops, atRest.Surface);
        (potential, magnets, tolerance, solveTolerance) = (atRest.potential, atRest.magnets, atRest.tolerance, atRest.solveTolerance);
        var surface = new MagneticSurface(moved);
        rowsAtRest = [.. surface.Faces.SelectMany(face => Enumerable.Range(Sheet.Sides * Surface.PlaceOf[face], Sheet.Sides))];
        BlockPairs? across = atRest.conductors is null ? null : new(surface.Tree.Root, atRest.conductors.Tree.Root);
        tree = new SurfaceTree(surface, across?.Distant(block => block.Rows) ?? [], tolerance);
        currentField = across is null ? null : new CurrentField(surface, tree, atRest.conductors!, across, tolerance);

        // The probe's own coils keep their place on its cores.
        (Sources, int[] coils) = (moved.PlacedSources, moved.Scans[0].Coils);
        int[] inputOf = [.. Enumerable.Range(0, moved.Inputs.Length), .. coils];
        Matrix FlowsOfSource(Source source, int column) => column < inputOf.Length && coils.Contains(inputOf[column])
            ? atRest.SourceFlows.Slice(.., inputOf[column]..(inputOf[column] + 1))
            : InOrder(SourceField.Of(surface, [source], tolerance / 10));
        SourceFlows = Matrix.SideBySide([.. Sources.Select(FlowsOfSource)]);
    }

    public Problem Problem { get; }
    public CurrentSpace Space { get; }
    public MagneticSurface Surface { get; }

    /// <summary>For rank 0.</summary>
    public EdgeRings Rings => loops.Pattern.Rings;

    /// <summary>The inputs, and then each scanned coil in each position.</summary>
    public Source[] Sources { get; }

    /// <summary>Their H along the surface.</summary>
    public Matrix SourceFlows { get; }

    /// <summary>What the cores add to the inputs' inductances when no conductor is there.</summary>
    public Matrix CoreInductance => coreInductance ??= Problem.Cores.Any(value => value > 0)
        ? new MagneticCircuit(this, Problem.Cores, basis: null).Inductance
        : new Matrix(Problem.Inputs.Length, Problem.Inputs.Length);

    /// <summary>Whether a scan carries all that is magnetic.</summary>
    public bool TravelsWith(Scan scan) => !Enumerable.Range(0, Problem.Cores.Length).Except(scan.Carried).Any(cell => Problem.Configurations.Any(own => own.IsMagnetic(cell)));

    /// <summary>For a case in which all that is magnetic has moved as one body, with its only scan. It must not outlive this.</summary>
    public Magnetism MovedTo(Problem moved) => new(this, moved);

    /// <summary>Configurations that differ only in their conductors share one.</summary>
    public Magnet MagnetFor(double[] susceptibility)
    {
        if (magnets.Find(magnet => magnet.Susceptibility.AsSpan().SequenceEqual(susceptibility)) is { } found)
        {
            return found;
        }
        bool isReused = Problem.CarriedScans.Any(TravelsWith);
        magnets.Add(new Magnet(Surface, potential, Space, loops, susceptibility, solveTolerance, isReused));
        return magnets[^1];
    }

    /// <summary>H along the surface, for columns of fluxes through all faces that rank 0 has.</summary>
    public Matrix FlowsOf(Matrix? fluxes)
    {
        Matrix own = Space.Share.FromRoot(fluxes);
        return World.Sum(currentField is null || own.Columns == 0 ? new Matrix(Sheet.Sides * Surface.Faces.Length, own.Columns) : InOrder(currentField.Times(own)));
    }

    /// <summary>The transpose, with a row for every face.</summary>
    public Matrix LinkageOf(Matrix? weights)
    {
        weights = World.Broadcast(weights);
        weights = rowsAtRest is null ? weights : weights.SelectRows(rowsAtRest);
        return Space.Share.Whole(currentField is null || weights.Columns == 0 ? new Matrix(Space.Share.Faces.Length, weights.Columns) : currentField.TransposeTimes(weights));
    }

    public void Dispose()
    {
        currentField?.Dispose();
        conductors?.Dispose();
        tree.Dispose();
        if (rowsAtRest is null)
        {
            magnets.ForEach(magnet => magnet.Dispose());
            potential.Dispose();
        }
    }

    private Matrix InOrder(Matrix flows) => rowsAtRest is null ? flows : new Matrix(flows.Rows, flows.Columns).AddToRows(rowsAtRest, flows);

    /// <summary>Null if none of this rank's cells conducts.</summary>
    private ConductorTree? OwnConductors()
    {
        (int first, int count) = Space.Share.Cells.GetOffsetAndLength(Space.Cells.Length);
        int[] conducting = [.. Enumerable.Range(first, count).Where(place => Problem.EverConducts(Space.Tree.Order[place]))];
        return conducting.Length == 0 ? null : new ConductorTree(Space.Share, conducting, tolerance);
    }
}
