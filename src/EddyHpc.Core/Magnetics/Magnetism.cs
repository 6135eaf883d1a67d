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

    private readonly SurfaceTree tree;
    private readonly ChargePotential potential;
    private readonly CurrentField? field;
    private readonly List<Magnet> magnets = [];
    private readonly double solveTolerance;
    private Matrix? coreInductance;

    public Magnetism(Problem problem, CurrentSpace space, EdgeRings rings, RunLog log)
    {
        (Problem, Space, Rings, Surface) = (problem, space, rings, new MagneticSurface(problem));
        bool mayBeShielded = problem.Sensors.Length > 0 || problem.Terminals > 1;
        double tightening = mayBeShielded ? Math.Max(1, problem.Configurations.Max(configuration => configuration.Susceptibility.Max()) / Shielding) : 1;
        double tolerance = Math.Clamp(InIntegrals * problem.Solver.Tolerance / tightening, Tightest, 3e-4);
        solveTolerance = Math.Max(InSolves * problem.Solver.Tolerance / tightening / (problem.Configurations.Length > 1 ? 100 : 1), 1e-11);

        (int first, int count) = space.Share.Cells.GetOffsetAndLength(space.Cells.Length);
        int[] conducting = [.. Enumerable.Range(first, count).Where(place => problem.EverConducts(space.Tree.Order[place]))];
        field = conducting.Length == 0 ? null : new CurrentField(Surface, space.Share, conducting, tolerance);
        var pairs = new BlockPairs(Surface.Tree.Root, Surface.Tree.Root);
        tree = new SurfaceTree(Surface, [.. pairs.Distant(block => block.Rows), .. pairs.Distant(block => block.Columns), .. field?.Pairs.Distant(block => block.Rows) ?? []], tolerance);
        potential = new ChargePotential(Surface, tree, pairs, tolerance);
        field?.Assemble(tree);
        Sources = [.. problem.Inputs, .. problem.Scans.SelectMany(scan => scan.Placed(problem.Inputs))];
        SourceFlows = SourceField.Of(Surface, Sources, tolerance / 10);
        log.Line($"            {Wording.Count(Surface.Faces.Length, "magnetic face")}, {Wording.Bytes(World.Sum(tree.Bytes + potential.Bytes + (field?.Bytes ?? 0)))}");
    }

    public Problem Problem { get; }
    public CurrentSpace Space { get; }
    public EdgeRings Rings { get; }
    public MagneticSurface Surface { get; }

    /// <summary>The inputs, and then each scanned coil in each position.</summary>
    public Source[] Sources { get; }

    /// <summary>Their H along the surface.</summary>
    public Matrix SourceFlows { get; }

    /// <summary>What the cores add to the inputs' inductances when no conductor is there.</summary>
    public Matrix CoreInductance => coreInductance ??= Problem.Cores.Any(value => value > 0)
        ? new MagneticCircuit(this, Problem.Cores, basis: null).Inductance
        : new Matrix(Problem.Inputs.Length, Problem.Inputs.Length);

    /// <summary>Configurations that differ only in their conductors share one.</summary>
    public Magnet MagnetFor(double[] susceptibility)
    {
        if (magnets.Find(magnet => magnet.Susceptibility.AsSpan().SequenceEqual(susceptibility)) is not { } found)
        {
            magnets.Add(found = new Magnet(Surface, potential, Space, Rings, susceptibility, solveTolerance));
        }
        return found;
    }

    /// <summary>H along the surface, for columns of fluxes through all faces that rank 0 has.</summary>
    public Matrix FlowsOf(Matrix? fluxes)
    {
        Matrix own = World.Broadcast(fluxes).SelectRows(Space.Share.Faces);
        return World.Sum(field is null || own.Columns == 0 ? new Matrix(Sheet.Sides * Surface.Faces.Length, own.Columns) : field.Times(own));
    }

    /// <summary>The transpose, with a row for every face.</summary>
    public Matrix LinkageOf(Matrix? weights)
    {
        weights = World.Broadcast(weights);
        return Space.Share.Whole(field is null || weights.Columns == 0 ? new Matrix(Space.Share.Faces.Length, weights.Columns) : field.TransposeTimes(weights));
    }

    public void Dispose()
    {
        magnets.ForEach(magnet => magnet.Dispose());
        field?.Dispose();
        potential.Dispose();
        tree.Dispose();
    }
}
