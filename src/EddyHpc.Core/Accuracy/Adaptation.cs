using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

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
/// <param name="reader">The case.</param>
/// <param name="outline">The curved cells that it gives.</param>
/// <param name="start">The first coarse mesh.</param>
/// <param name="method">The method that the final mesh must fit in memory with.</param>
/// <param name="store">Where progress is kept, if anywhere.</param>
/// <param name="log">Where each round is told.</param>
internal sealed class Adaptation(CaseReader reader, Mesh outline, Mesh start, Method method, IAdaptationStore? store, RunLog log) : IRefinement
{
    private const int MostPilots = 24;

    // After this many rounds have missed, an output's own goals are no longer trusted.
    private const int TrustedRounds = 2;

    // A user's own mesh with more cells than this is tried as it is, before it is halved.
    private const int LargeMesh = 4000;

    // What a rank takes before any work, and the least that a cell of the finer mesh adds over all ranks.
    private const double IdleBytes = 1.3e8, BytesInCell = 2.5e4;

    private readonly Func<Mesh, Problem> bind = reader.Bind;
    private readonly double accuracy = reader.Plan.Accuracy!.Value;
    private readonly List<Stage> stages = [];
    private Targets targets = new(reader.Plan.Accuracy!.Value);
    private AdaptationState? resumed;
    private Mesh? judged;
    private int round = 1, halvedRounds;

    // The most cells of a coarse mesh that there is time for.
    private double affordableCells = double.PositiveInfinity;
    private bool isLimited, isHurried, isSpent;

    public int MostRounds => 8;

    public int Patience => 2;

    public StopReason Obstacle => isLimited ? StopReason.Memory : isHurried ? StopReason.Time : StopReason.Stalled;

    private Mesh Coarse => stages[^1].Mesh;

    public static double MostCoarseCells => Math.Max(MemoryBudget.OfRank - IdleBytes, 0) / (8 * Math.Max(BytesInCell / World.Size, MemoryBudget.BytesInCell));

    private double CompanionTolerance => Math.Min(FixedMeshEstimate.Tolerance, accuracy / 10);

    public Round? Next(RoundHistory history)
    {
        if (history.Count == 0 && Begin() is { } asGiven)
        {
            return asGiven;
        }
        if (isSpent)
        {
            return null;
        }
        Aim(history);
        // Rounds with ideal conductors are dense and dear, so the first takes the starting mesh as it is.
        // So it does under a limit of time, since nothing predicts its own.
        if (round != resumed?.Round && (round > 1 || (reader.Plan.Seconds is null && !bind(Coarse).HasIdealConductors)))
        {
            Shape();
        }
        if (Halved(history) is { } halved)
        {
            (round, halvedRounds) = (round + 1, halvedRounds + 1);
            return halved;
        }
        isSpent = true;
        return history.Count > 0 ? null : Alone(FinestThatFits(), number: 1);
    }

    /// <summary>Takes up the first mesh, or the interrupted run's. A large mesh of the user's own is a round by itself.</summary>
    private Round? Begin()
    {
        resumed = store?.LoadAdaptation(outline.Source, accuracy);
        (round, targets) = (resumed?.Round ?? round, resumed?.Targets ?? targets);
        Push(resumed?.Coarse ?? start);
        bool isLarge = outline.Cells.Length > LargeMesh && Coarse.Cells.Length >= outline.Cells.Length;
        return resumed is null && reader.Plan.HasOwnCells && isLarge ? Alone(outline, number: 0) : null;
    }

    /// <summary>Corrects the targets by the last round's errors, and limits the cells to those that there is time for.</summary>
    private void Aim(RoundHistory history)
    {
        const double CellsInHalved = 8;
        if (history.Last is not { } last)
        {
            return;
        }
        affordableCells = history.AffordableGrowth * (judged?.Cells.Length ?? last.Cells / CellsInHalved);
        if (halvedRounds > 0)
        {
            using RunLog.Phase phase = log.Begin("adapt");
            targets.Correct(stages[^1].Pilot.Value.Goals, last.Errors!.Judged, everyKind: halvedRounds > TrustedRounds);
        }
    }

    private Mesh FinestThatFits() => stages.Select(stage => stage.Mesh).LastOrDefault(mesh => Fitting(bind(mesh)) is not null) ?? outline;

    private void Push(Mesh coarse) => stages.Add(new Stage(coarse, new Lazy<Pilot>(() => new Pilot(coarse, bind, method))));

    /// <summary>Refines the coarse mesh until its roughness meets the targets, or its half would not fit in memory or in time.</summary>
    private void Shape()
    {
        using RunLog.Phase phase = log.Begin("adapt");
        for (int pass = 0; pass < MostPilots && !isLimited && Coarse.Cells.Length <= affordableCells; pass++)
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

    /// <summary>Solves on the finest coarse mesh whose half fits, and on that half. Null if that is no finer than the last round's.</summary>
    private Round? Halved(RoundHistory history)
    {
        for (; Coarse != judged; stages.RemoveAt(stages.Count - 1))
        {
            if (Coarse.Cells.Length > affordableCells)
            {
                isHurried = true;
            }
            else if (HalfIfItFits() is var (fine, problem, prepared))
            {
                history.ReleaseLast();
                judged = Coarse;
                store?.Save(new AdaptationState(round, Coarse, targets));
                Trial companion = Companion();
                Trial trial = Solved(Expecting(problem, companion.Magnification), prepared, round) with { Bulges = fine.Curvature.Value };
                using RunLog.Phase phase = log.Begin("estimate");
                return Judged(trial, MeshEstimate.Of(trial, companion, companionIsFiner: false, floor: 0), round);
            }
            else
            {
                isLimited = true;
            }
            if (stages.Count == 1)
            {
                break;
            }
        }
        return null;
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
    private Round Alone(Mesh curved, int number)
    {
        Problem problem = bind(NodeMoves.KeepingVolume(curved));
        var prepared = new Preparation(problem);
        Problem asked = problem with { Solver = problem.Solver with { Method = method } };
        MethodChoice.Fitting(asked, prepared.Workload, needsModel: false);
        var second = new SecondMesh(problem, prepared);
        prepared.Errand = second.Prepare;
        Trial trial = Solved(problem, prepared, number);
        using RunLog.Phase phase = log.Begin("estimate");
        return Judged(trial, FixedMeshEstimate.Of(trial, second, bind, keepsAllModes: false, log), number);
    }

    private Trial Solved(Problem problem, Preparation prepared, int number)
    {
        log.Line($"[{log.Seconds,7:F1} s] round {number}: {Wording.Count(problem.Solid.Cells.Length, "cell")}, {Wording.Count(prepared.Unknowns, "unknown")}");
        return Trial.Solve(problem, prepared, MethodChoice.ForModel(problem), store?.For(problem.Solid.Mesh) ?? IModelStore.None, log);
    }

    private static Round Judged(Trial trial, MeshEstimate? estimate, int number)
    {
        MeshErrors? errors = estimate is null ? null : new MeshErrors(trial.Problem, trial.Models, estimate);
        var fields = new FaceFields(trial.Problem, trial.Space);
        return new Round(number, trial.Problem, trial.Models, estimate, errors, trial.Unknowns, Order: 1, fields) { Prepared = trial.Prepared };
    }

    /// <summary>A coarse mesh, and its pilot solution once that is needed.</summary>
    private sealed record Stage(Mesh Mesh, Lazy<Pilot> Pilot);
}
