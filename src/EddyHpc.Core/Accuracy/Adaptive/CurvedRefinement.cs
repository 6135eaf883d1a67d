using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Refines curved cells of high order: solve, estimate, mark and cut. Collective.</summary>
internal sealed class CurvedRefinement(CurvedPart part, int order, double accuracy, RunLog log) : IRefinement
{
    // Each round aims at this share of the accuracy, since missing it narrowly costs a whole round.
    private const double Aim = 0.6;

    private readonly Problem problem = part.Problem;
    private readonly Shifts shifts = new(part.Problem, WatchedFrequencies.All(part.Problem));
    private RefinedMesh? mesh;
    private (Metric, Exterior)? kept;
    private double[][] shares = [];

    public int MostRounds => 30;

    public int Patience => 4;

    public StopReason Obstacle { get; private set; }

    public Round? Next(RoundHistory history)
    {
        using (log.Begin("adapt"))
        {
            RefinedMesh next = mesh is null ? FirstMesh.Of(part, 5000) : mesh.Cut(World.Broadcast(World.OnRoot(() => BulkMarking.Choose(mesh, shares, Aim * accuracy))));
            if (next.Count == mesh?.Count)
            {
                Obstacle = StopReason.Stalled;
                return null;
            }
            mesh = next;
        }
        history.ReleaseLast();
        ProcessMemory.Collect();
        return Solve(mesh, history.Count + 1);
    }

    private Round Solve(RefinedMesh cells, int number)
    {
        CurvedOperators operators;
        double t0 = log.Seconds;
        using (log.Begin("assemble"))
        {
            operators = new CurvedOperators(part, cells, kept);
            kept = (operators.Metric, operators.Exterior);
        }
        double t1 = log.Seconds;
        SubspaceSolver solver;
        using (log.Begin("factor"))
        {
            solver = new SubspaceSolver(operators, [order, order - 1], shifts);
        }
        double t2 = log.Seconds;
        using RunLog.Phase phase = log.Begin("estimate");
        var estimate = new CurvedEstimate(problem, solver, cells.Count, shifts.Slowest, 0);
        shares = [.. estimate.Shares];
        if (Environment.GetEnvironmentVariable("DBG") is not null && World.IsRoot)
        {
            Davidson d = solver.TaskOf(0).Solver;
            Console.WriteLine($"   cells {cells.Count} panels {operators.Exterior.Surface.Panels.Length} tangled {operators.Metric.Tangled.Length} vectors {d.Space.Count} steps {d.Steps} shifts {shifts.Values.Length} "
                + (d.Steps > 0 ? $"nnz {d.Preconditioner.Tree.Entries:g3} flops {d.Preconditioner.Tree.Operations:g3}" : "") + $" err {solver.Models[0][0].Truncation!.Error:g2} times {t1 - t0:F2} {t2 - t1:F2} {log.Seconds - t2:F2}");
        }
        var drawing = new Lazy<CurvedFields>(() => new CurvedFields(operators, solver));
        return new Round(number, problem, solver.Models[0], estimate.Estimate, estimate.Errors, solver.Unknowns, order, null!)
        {
            Cells = cells.Count,
            Drawn = round => round with
            {
                Problem = drawing.Value.Problem,
                Fields = drawing.Value,
                Estimate = round.Estimate! with { Shares = World.IsRoot && shares.Length > 0 ? drawing.Value.Spread(shares.Aggregate((most, own) => [.. most.Zip(own, Math.Max)])) : null },
            },
        };
    }
}
