using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>The check command.</summary>
internal static class CaseCheck
{
    private const int MostRanks = 1_000_000;

    public static void Run(CaseReader reader, CheckOptions options, RunLog log)
    {
        int ranks = options.Ranks ?? World.Size;
        if (ranks is < 1 or > MostRanks)
        {
            throw new InputException("--ranks", $"the number of ranks must be from 1 to {MostRanks:N0}; found {ranks}.");
        }
        Problem problem = reader.Bind(reader.ReadFirstMesh());
        CurvedPlan? curved = problem.IsInAir ? null : CurvedPlan.For(reader, problem, MethodChoice.OnAnyMesh(problem, problem.NeedsModel), log);
        if (curved is not null)
        {
            problem = curved.Part.Problem;
        }
        else if (reader.Plan.Accuracy is not null)
        {
            problem = new MeshSearch(reader, problem, Method.Krylov, null, log).FirstHalved();
        }
        reader.Files.RequireNotRead(options.View);
        if (problem.IsInAir)
        {
            log.Line("part      none: the coils are in air");
        }
        else if (curved is not null)
        {
            ReportCurvedPart(curved, reader.Plan, ranks, log);
        }
        else
        {
            ReportPart(problem, reader.Plan, ranks, log);
        }
        World.OnRoot(() => ReportDisk(problem, log));
        CaseWarnings.Report(problem, log, checksSkin: reader.Plan.Accuracy is null, order: reader.Plan.FixedOrder);
        if (problem.Studies.Transient is { } transient)
        {
            // Only its warnings are wanted. The time that the start-up takes is not known before solving.
            _ = ToneFit.For(problem, transient, () => 0, log);
        }
        if (problem.Studies.IsEmpty)
        {
            log.Notice("the case asks for no analysis yet. Add [modes], [frequency] or [transient] before you run it.");
        }
        if (options.View is { } view)
        {
            World.OnRoot(() =>
            {
                OwnFiles.RequirePlace(view, FileKind.Page);
                ReportPage.WriteView(problem, log, view);
            });
            log.Line($"view      {view}");
        }
    }

    private static void ReportPart(Problem problem, MeshPlan plan, int ranks, RunLog log)
    {
        var prepared = new Preparation(problem);
        prepared.Workload.IncludesEstimate = plan.Estimates;
        prepared.Workload.Economize(ranks, BudgetOn(ranks));
        var choice = MethodChoice.For(problem, prepared.Workload, ranks, BudgetOn(ranks), problem.NeedsModel);
        ReportShape(problem, plan, problem.Solid.Cells, prepared.Loops.Pattern.Rings, log);
        log.Line("order     1");
        log.Line($"unknowns  {InEach(problem, prepared.Loops.Counts)}");
        ReportMethods(choice, prepared.Workload, ranks, log);
    }

    private static void ReportCurvedPart(CurvedPlan curved, MeshPlan plan, int ranks, RunLog log)
    {
        (Problem problem, CurvedWorkload work) = (curved.Part.Problem, curved.Workload);
        Cell[] roots = Array.ConvertAll(curved.Mesh.Cells, leaf => problem.Solid.Cells[leaf.Root]);
        ReportShape(problem, plan, roots, new WholeLoops(problem, null).Pattern.Rings, log);
        log.Line($"order     {curved.Order}");
        log.Line($"unknowns  {InEach(problem, work.Unknowns)}");
        log.Line($"loops     {InEach(problem, work.Loops)}, for the dense methods");
        ReportMethods(MethodChoice.For(problem, work, ranks, problem.NeedsModel), work, ranks, log);
    }

    /// <summary>Ranks that are only planned for are taken to fill hosts like this one.</summary>
    private static double BudgetOn(int ranks) => MemoryBudget.OfRank
        * (ranks == World.Size ? 1 : (double)Placement.Current.RanksOnHost / Math.Min(ranks, Math.Max(Environment.ProcessorCount, World.Size)));

    /// <summary>The background's count, and then the flaws'.</summary>
    private static string InEach(Problem problem, IEnumerable<int> counts)
    {
        string flaws = string.Join(", ", problem.Configurations.Zip(counts, (flaw, count) => $"{count} with {flaw.Name}").Skip(1));
        return $"{counts.First()}{(flaws == "" ? "" : $" ({flaws})")}";
    }

    /// <summary>A cell that is cut from a larger one is counted as of that one's kind.</summary>
    private static void ReportShape(Problem problem, MeshPlan plan, Cell[] cells, EdgeRings rings, RunLog log)
    {
        (int parts, int holes, int cavities) = Topology.Of(problem.Solid, rings, problem.Configurations[0]);
        Vec3 size = problem.Solid.Bounds.Size;
        IEnumerable<string> kinds = cells.CountBy(cell => cell.Kind).Select(kind => $"{kind.Value} {(kind.Value == 1 ? kind.Key.Name : kind.Key.Plural)}");
        if (plan.Accuracy is { } accuracy)
        {
            log.Line($"mesh      the first of a run, which refines it until the outputs are within {Percent.Of(accuracy)}, or memory is full");
        }
        log.Line($"size      {size.X:g5} x {size.Y:g5} x {size.Z:g5} m, from {problem.Solid.Bounds.Low} to {problem.Solid.Bounds.High}");
        log.Line($"cells     {cells.Length} ({string.Join(", ", kinds)})");
        log.Line($"parts     {parts}");
        log.Line($"holes     {holes}");
        log.Line($"cavities  {cavities}");
    }

    private static void ReportMethods(MethodChoice choice, IWorkload work, int ranks, RunLog log)
    {
        log.Line($"method    {choice.Name} ({choice.Reason})");
        log.Line(
            $"memory    {Wording.Bytes(choice.BytesInRank)} a rank on {Wording.Count(ranks, "rank")}, "
            + $"where a rank has {Wording.Bytes(BudgetOn(ranks))} here{MemoryBudget.Cause}");
        foreach (Method method in (Method[])[Method.Direct, Method.Modal, Method.Krylov])
        {
            string overflow = work.Fits(method, ranks, double.PositiveInfinity) ? "" : ", too much for ScaLAPACK's 32-bit sizes";
            log.Line($"  {SolverSettings.NameOf(method),-8}{Wording.Bytes(work.BytesInRank(method, ranks))} a rank{overflow}");
        }
    }

    /// <summary>The output folder is not known yet, so the working folder's disk stands in for it.</summary>
    private static void ReportDisk(Problem problem, RunLog log)
    {
        double needed = PlannedFiles.Bytes(problem), free = new DriveInfo(Environment.CurrentDirectory).AvailableFreeSpace;
        log.Line($"disk      {Wording.Bytes(needed)} for the output folder");
        if (needed > free)
        {
            log.Warn(
                $"the run would write {Wording.Bytes(needed)}, and the disk of the working folder has {Wording.Bytes(free)} free. "
                + "Give run a larger disk with --out, set transient.keep, or use fewer sensor points.");
        }
    }
}
