using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>A solved mesh, and what is known of its error.</summary>
internal sealed record Judged(Trial Trial, MeshEstimate? Estimate, MeshErrors? Errors);

/// <summary>How far refinement has got: the round, its coarser mesh, and the roughness that each goal is allowed.</summary>
internal sealed record AdaptationState(int Round, Mesh Coarse, Targets Targets);

/// <summary>Where refinement keeps its progress, so that a resumed run can go on. Collective.</summary>
internal interface IAdaptationStore
{
    AdaptationState? LoadAdaptation(string source, double accuracy);

    void Save(AdaptationState state);

    IModelStore For(Mesh mesh);
}

/// <summary>
/// Refines a mesh until the outputs are within an accuracy. Each round shapes a coarse mesh with cheap pilot solutions,
/// halves all its edges, and solves the case on both. Their difference gives the error, and corrects the pilots' aim. Collective.
/// </summary>
/// <param name="bind">Puts the case on a mesh.</param>
/// <param name="accuracy">The relative error to reach.</param>
/// <param name="method">The method that the final mesh must fit in memory with.</param>
/// <param name="store">Where progress is kept, if anywhere.</param>
/// <param name="log">Where each round is told.</param>
internal sealed class Adaptation(Func<Mesh, Problem> bind, double accuracy, Method method, IAdaptationStore? store, RunLog log)
{
    private const int MostRounds = 8, MostPilots = 24;

    // A user's own mesh with more cells than this is tried as it is, before it is halved.
    private const int LargeMesh = 4000;

    // What a rank takes before any work, and the least that a cell of the finer mesh adds over all ranks.
    private const double IdleBytes = 1.3e8, BytesInCell = 2.5e4;

    // Two rounds must bring the error below this share of what it was.
    private const double Stall = 0.8;

    private readonly List<Stage> stages = [];
    private Mesh? judged;
    private Judged? best;
    private bool isLimited;

    private Mesh Coarse => stages[^1].Mesh;

    private bool IsMet => best?.Errors?.Worst <= accuracy;

    public static double MostCoarseCells => Math.Max(MemoryBudget.OfRank - IdleBytes, 0) / (8 * Math.Max(BytesInCell / World.Size, MemoryBudget.BytesInCell));

    private double CompanionTolerance => Math.Min(FixedMeshEstimate.Tolerance, accuracy / 10);

    /// <param name="outline">The curved cells that the case gives.</param>
    /// <param name="start">The first coarse mesh.</param>
    /// <param name="hasOwnCells">Whether the outline is a user's mesh.</param>
    public Judged Run(Mesh outline, Mesh start, bool hasOwnCells)
    {
        AdaptationState? resumed = store?.LoadAdaptation(outline.Source, accuracy);
        log.Line($"[{log.Seconds,7:F1} s] refining the mesh until the outputs are within {Percent.Of(accuracy)}");
        Push(resumed?.Coarse ?? start);
        if (resumed is null && hasOwnCells && outline.Cells.Length > LargeMesh && Coarse.Cells.Length >= outline.Cells.Length)
        {
            best = Alone(outline, round: 0);
        }
        Targets targets = resumed?.Targets ?? new Targets(accuracy);
        List<double> errors = [];
        for (int round = resumed?.Round ?? 1; !IsMet && round <= MostRounds && !(errors is [.., var older, _, var last] && last > Stall * older); round++)
        {
            // Rounds with ideal conductors are dense and dear, so the first takes the starting mesh as it is.
            if (round != resumed?.Round && (round > 1 || !bind(Coarse).HasIdealConductors))
            {
                Shape(targets);
            }
            if (!TryHalved(round, targets))
            {
                break;
            }
            errors.Add(best!.Errors!.Worst);
            if (!IsMet)
            {
                using RunLog.Phase phase = log.Begin("adapt");
                targets.Correct(stages[^1].Pilot.Value.Goals, best.Errors.Judged, everyKind: errors.Count > 2);
            }
        }
        best ??= Alone(stages.Select(stage => stage.Mesh).LastOrDefault(mesh => Fitting(bind(mesh)) is not null) ?? outline, round: 1);
        if (!IsMet)
        {
            WarnOfShortfall(best);
        }
        return best;
    }

    private void Push(Mesh coarse) => stages.Add(new Stage(coarse, new Lazy<Pilot>(() => new Pilot(coarse, bind, method))));

    /// <summary>Refines the coarse mesh until its roughness meets the targets, or its half would not fit.</summary>
    private void Shape(Targets targets)
    {
        using RunLog.Phase phase = log.Begin("adapt");
        for (int pass = 0; pass < MostPilots && !isLimited; pass++)
        {
            isLimited = Coarse.Cells.Length > MostCoarseCells || !MayBeHalved(stages[^1].Pilot.Value);
            if (isLimited)
            {
                return;
            }
            (Goal[] goals, SlotClasses classes) = (stages[^1].Pilot.Value.Goals, stages[^1].Pilot.Value.Classes);
            int[] marked = World.Broadcast(World.OnRoot(() => new Marking(classes).Choose(goals.Select(goal => (goal, targets.For(goal))))));
            if (marked.Length == 0)
            {
                return;
            }
            Push(Bisection.Of(classes.Edges, marked));
        }
    }

    /// <summary>A lenient test: eight times the cells take over four times the memory, and with a dense method over sixteen times.</summary>
    private bool MayBeHalved(Pilot pilot) => IdleBytes + (method == Method.Krylov ? 4 : 16) * (pilot.BytesInRank - IdleBytes) <= MemoryBudget.OfRank;

    private Preparation? Fitting(Problem problem)
    {
        var prepared = new Preparation(problem);
        bool Holds(Method own) => prepared.Workload.Fits(own, World.Size, MemoryBudget.OfRank);
        return Holds(method) && Holds(MethodChoice.ForModel(problem)) ? prepared : null;
    }

    /// <summary>Solves on the finest coarse mesh whose half fits, and on that half. False if that is no finer than the best so far.</summary>
    private bool TryHalved(int round, Targets targets)
    {
        for (; Coarse != judged; stages.RemoveAt(stages.Count - 1))
        {
            if (HalfIfItFits() is var (fine, problem, prepared))
            {
                (best, judged) = (null, Coarse);
                store?.Save(new AdaptationState(round, Coarse, targets));
                Trial companion = Companion();
                Trial trial = Solved(Expecting(problem, companion.Magnification), prepared, round) with { Bulges = fine.Curvature.Value };
                using RunLog.Phase phase = log.Begin("estimate");
                best = Told(trial, MeshEstimate.Of(trial, companion, companionIsFiner: false, floor: 0), round);
                return true;
            }
            isLimited = true;
            if (stages.Count == 1)
            {
                break;
            }
        }
        return false;
    }

    private static Problem Expecting(Problem problem, double magnification) => problem with { Solver = problem.Solver with { Magnification = magnification } };

    /// <summary>The whole case on the coarse mesh.</summary>
    private Trial Companion()
    {
        using RunLog.Phase phase = log.Begin("estimate");
        Problem problem = Expecting(bind(NodeMoves.KeepingVolume(Coarse)), stages[^1].Pilot.Value.Magnification);
        return Trial.Roughly(problem, CompanionTolerance) with { Bulges = Coarse.Curvature.Value };
    }

    private (Mesh Fine, Problem Problem, Preparation Prepared)? HalfIfItFits()
    {
        if (Coarse.Cells.Length > MostCoarseCells)
        {
            return null;
        }
        using RunLog.Phase phase = log.Begin("adapt");
        Mesh fine = Halving.Of(Coarse);
        Problem problem = bind(NodeMoves.KeepingVolume(fine));
        return Fitting(problem) is { } prepared ? (fine, problem, prepared) : null;
    }

    /// <summary>Solves on one mesh, and judges it as if it were fixed.</summary>
    private Judged Alone(Mesh curved, int round)
    {
        Problem problem = bind(NodeMoves.KeepingVolume(curved));
        var prepared = new Preparation(problem);
        Problem asked = problem with { Solver = problem.Solver with { Method = method } };
        MethodChoice.Fitting(asked, prepared.Workload, needsModel: false);
        var second = new SecondMesh(problem, prepared);
        prepared.Errand = second.Prepare;
        Trial trial = Solved(problem, prepared, round);
        using RunLog.Phase phase = log.Begin("estimate");
        return Told(trial, FixedMeshEstimate.Of(trial, second, bind, keepsAllModes: false, log), round);
    }

    private Trial Solved(Problem problem, Preparation prepared, int round)
    {
        log.Line($"[{log.Seconds,7:F1} s] round {round}: {Wording.Count(problem.Solid.Cells.Length, "cell")}, {Wording.Count(prepared.Unknowns, "unknown")}");
        return Trial.Solve(problem, prepared, MethodChoice.ForModel(problem), store?.For(problem.Solid.Mesh) ?? IModelStore.None, log);
    }

    private Judged Told(Trial trial, MeshEstimate? estimate, int round)
    {
        MeshErrors? errors = estimate is null ? null : new MeshErrors(trial.Problem, trial.Models, estimate);
        if (errors?.WorstFinding is { } worst)
        {
            log.Line($"[{log.Seconds,7:F1} s] round {round}: the mesh leaves an error of {Percent.Of(worst.Relative)}, in {worst.Output}");
        }
        return new Judged(trial, estimate, errors);
    }

    private void WarnOfShortfall(Judged result)
    {
        string reached = result.Errors is { } errors ? $"an estimated error of {Percent.Of(errors.Worst)}" : "an unknown error";
        log.Warn(
            $"the accuracy of {Percent.Of(accuracy)} was not reached. These results, from {Wording.Count(result.Trial.Unknowns, "unknown")}, have {reached}. "
            + (isLimited
                ? $"A finer mesh would not fit in the {Wording.Bytes(MemoryBudget.OfRank)} that a rank has. Use more memory or hosts, or ask for less."
                : "Refining no longer lessens it. Look for a sensor or a winding on an edge, or for electrodes that touch."));
    }

    /// <summary>A coarse mesh, and its pilot solution once that is needed.</summary>
    private sealed record Stage(Mesh Mesh, Lazy<Pilot> Pilot);
}
