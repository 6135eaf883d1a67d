using EddyHpc.Analyses;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Refines curved cells of high order: solve, estimate, mark and cut. Collective.</summary>
internal sealed class CurvedRefinement : IRefinement
{
    // Each round aims at this share of the accuracy, since missing it narrowly costs a whole round.
    private const double Aim = 0.6;

    // An indicator says little about cells much finer than its own, so a round has at most twice the cells of the last.
    // Up to the second factor they cost less than another round would, and below the third they are not worth one.
    private const double MostGrowth = 2, CheapGrowth = 1.35, LeastGrowth = 1.1;

    // The power of the cells by which a round's memory grows.
    private const double MemoryPower = 1.6;

    private readonly CurvedPart part;
    private readonly double accuracy;
    private readonly int order;
    private readonly RunLog log;
    private readonly Shifts shifts;
    private RefinedMesh mesh;
    private (Metric, Exterior)? kept;
    private ErrorShares[] shares = [];
    private double usedBytes;
    private int rounds;

    /// <param name="part">The case.</param>
    /// <param name="first">The first round's mesh.</param>
    /// <param name="order">That of the elements.</param>
    /// <param name="accuracy">A round that meets it is solved to the full tolerance.</param>
    /// <param name="log">Its clock.</param>
    public CurvedRefinement(CurvedPart part, RefinedMesh first, int order, double accuracy, RunLog log)
    {
        (this.part, mesh, this.order, this.accuracy, this.log) = (part, first, order, accuracy, log);
        Floor = part.ShapeError;
        shifts = new Shifts(part.Problem, WatchedFrequencies.All(part.Problem));
    }

    /// <summary>Whether a finer mesh leaves room for the method that is to solve the last one.</summary>
    public Func<RefinedMesh, bool> Affords { get; init; } = _ => true;

    /// <summary>As <see cref="MeshEstimate.Floor"/>.</summary>
    public double Floor { get; init; }

    public ILeafStore? Store { get; init; }

    public int MostRounds => 30;

    public int Patience => 4;

    public StopReason Obstacle { get; private set; }

    public Round? Next(RoundHistory history)
    {
        if (history.Meets(1.5 * Floor))
        {
            Obstacle = StopReason.Shape;
            return null;
        }
        if (kept is not null && !TryRefine(history.AffordableGrowth))
        {
            return null;
        }
        KeptLeaves? resumed = kept is null ? Store?.LoadLeaves(part) : null;
        (mesh, rounds) = (resumed?.Mesh ?? mesh, resumed?.Round ?? rounds + 1);
        Store?.Save(rounds, mesh);
        history.ReleaseLast();
        ProcessMemory.Collect();
        return Solve(rounds);
    }

    private bool TryRefine(double growthInTime)
    {
        using RunLog.Phase phase = log.Begin("adapt");
        double growthInMemory = Math.Pow(Math.Max(MemoryBudget.OfRank - CurvedSize.IdleBytes, 0) / usedBytes, 1 / MemoryPower);
        double growth = Math.Min(growthInTime, growthInMemory);
        RefinedMesh finer = growth < LeastGrowth ? mesh : mesh.Cut(World.Broadcast(World.OnRoot(() => Mark(growth))));
        if (finer.Count > mesh.Count && !Affords(finer))
        {
            Obstacle = StopReason.Memory;
            return false;
        }
        if (finer.Count > mesh.Count && finer.Count <= growth * mesh.Count)
        {
            mesh = finer;
            return true;
        }
        bool hasNoCut = finer.Count == mesh.Count && growth >= LeastGrowth;
        Obstacle = hasNoCut ? StopReason.Stalled : growthInMemory < growthInTime ? StopReason.Memory : StopReason.Time;
        return false;
    }

    /// <summary>Aims further where that takes few cells, and less far where it would take too many.</summary>
    private int[] Mark(double mostGrowth)
    {
        var stacks = new MagneticStacks(part.Problem, mesh);
        int[] levels = [];
        for (double slack = 0.2; ; slack *= 1.5)
        {
            int[] own = stacks.Completed(BulkMarking.Choose(mesh, shares, Aim * accuracy, slack));
            int count = mesh.Cut(own).Count;
            levels = count > mesh.Count || levels.Length == 0 ? own : levels;
            if (count <= Math.Min(slack < 1 ? CheapGrowth : MostGrowth, mostGrowth) * mesh.Count)
            {
                return levels;
            }
        }
    }

    private Round Solve(int number)
    {
        long before = GC.GetTotalMemory(false);
        CurvedOperators operators = Assemble();
        SubspaceSolver solver;
        using (log.Begin("factor", $"round {number}: {Wording.Count(mesh.Count, "cell")}"))
        {
            solver = new SubspaceSolver(operators, [order, order - 1], shifts);
            solver.Converge(roughAbove: 5 * accuracy);
        }
        CurvedEstimate estimate = Estimate(solver);
        if (estimate.Errors.Worst <= accuracy && !solver.MeetsTolerance)
        {
            using RunLog.Phase phase = log.Begin("factor");
            solver.Converge();
            estimate.Update(solver);
        }
        shares = [.. estimate.Shares];
        usedBytes = World.Max(Math.Max(GC.GetTotalMemory(false) - before, 1));
        return new Round(number, part.Problem with { SolvedCells = mesh.Count }, solver.Models[0], estimate.Estimate, estimate.Errors, solver.Unknowns, order, null!)
        {
            Cells = mesh.Count,
            Operators = operators,
            Drawn = round => Drawn(round, new CurvedFields(operators, solver)),
        };
    }

    private CurvedOperators Assemble()
    {
        using RunLog.Phase phase = log.Begin("assemble");
        var operators = new CurvedOperators(part, mesh, kept);
        kept = (operators.Metric, operators.Exterior);
        return operators;
    }

    private CurvedEstimate Estimate(SubspaceSolver solver)
    {
        using RunLog.Phase phase = log.Begin("estimate");
        return new CurvedEstimate(part, solver, mesh, shifts.Slowest, Floor);
    }

    /// <summary>A cell's share in the picture of the error is the largest that it has in any goal.</summary>
    private Round Drawn(Round round, CurvedFields fields)
    {
        double[]? largest = shares.Length == 0 ? null : [.. Enumerable.Range(0, 3 * mesh.Count).Select(i => shares.Max(own => own.Errors[i]))];
        MeshEstimate estimate = round.Estimate! with { Shares = largest is null ? null : fields.Spread(largest) };
        return round with { Problem = fields.Problem, Fields = fields, Estimate = estimate };
    }
}
