using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>The method for a run, why it was taken, and its predicted memory on the rank that needs most.</summary>
internal sealed record MethodChoice(Method Method, string Reason, double BytesInRank)
{
    private const string AsAsked = "as the case asks";

    private static readonly Method[] Methods = [Method.Direct, Method.Modal, Method.Krylov];

    public string Name => SolverSettings.NameOf(Method);

    /// <summary>The method that the case names, or else the fastest that suits it and fits; if none fits, the smallest.</summary>
    public static MethodChoice For(Problem problem, Workload work, int ranks, double budget, bool needsModel)
    {
        MethodChoice Choice(Method method, string reason) => new(method, reason, work.BytesInRank(method, ranks));
        if (problem.Solver.Method != Method.Auto)
        {
            return Choice(OnAnyMesh(problem, needsModel), AsAsked);
        }
        string? Obstacle(Method method) => Objection(problem, method, needsModel, isChosen: false) ?? (work.Fits(method, ranks, budget) ? null : "does not fit");
        Method[] open = [.. Methods.Where(method => Obstacle(method) is null).OrderBy(work.Seconds)];
        if (open is not [var best, ..])
        {
            IEnumerable<Method> possible = Methods.Where(method => Objection(problem, method, needsModel, isChosen: false) is null);
            return Choice(possible.MinBy(method => work.BytesInRank(method, ranks)), "the smallest, though none fits here");
        }
        string Versus(Method other) =>
            $"{SolverSettings.NameOf(other)} {Obstacle(other) ?? $"would take about {Times(work.Seconds(other) / Math.Max(work.Seconds(best), 1e-9))} as long"}";
        return Choice(best, $"the fastest: {string.Join("; ", Methods.Where(other => other != best).Select(Versus))}");
    }

    /// <summary>The same at orders 2 and 3, where the Krylov method is always the fastest.</summary>
    public static MethodChoice For(Problem problem, CurvedWorkload work, int ranks, bool needsModel)
    {
        Method method = OnAnyMesh(problem, needsModel);
        string reason = problem.Solver.Method != Method.Auto ? AsAsked
            : method == Method.Krylov ? "the fastest at this order"
            : $"krylov {Objection(problem, Method.Krylov, needsModel, isChosen: false)}";
        return new MethodChoice(method, reason, work.BytesInRank(method, ranks));
    }

    /// <summary>The method that the case names, or else the one that suits a mesh of any size. An unsuitable one is refused.</summary>
    public static Method OnAnyMesh(Problem problem, bool needsModel)
    {
        Method asked = problem.Solver.Method;
        if (asked == Method.Auto)
        {
            return problem.Solver.Tolerance < ErrorMonitor.TightestCompression ? Method.Modal : ForModel(problem);
        }
        return Objection(problem, asked, needsModel, isChosen: true) is { } objection
            ? throw new InputException(problem.Origin, $"the {SolverSettings.NameOf(asked)} method {objection}. Set solver.method to \"modal\" or \"auto\".")
            : asked;
    }

    /// <summary>The choice at order 1 for this job, which is refused if it would not fit.</summary>
    public static MethodChoice Fitting(Problem problem, Workload work, bool needsModel)
    {
        MethodChoice choice = For(problem, work, World.Size, MemoryBudget.OfRank, needsModel);
        choice.RequireFit(problem, work, World.Size, MemoryBudget.OfRank, needsModel);
        return choice;
    }

    /// <summary>The quickest method that gives a model of a large mesh.</summary>
    public static Method ForModel(Problem problem) => problem.HasIdealConductors ? Method.Modal : Method.Krylov;

    /// <summary>Refuses a run that would not fit, and names what would.</summary>
    public void RequireFit(Problem problem, IWorkload work, int ranks, double budget, bool needsModel)
    {
        if (work.Fits(Method, ranks, budget))
        {
            return;
        }
        var outputs = new OutputMemory(problem);
        List<string> remedies =
        [
            .. Methods.Where(other => Objection(problem, other, needsModel, isChosen: false) is null && work.Fits(other, ranks, budget))
                .Select(other => $"set solver.method = \"{SolverSettings.NameOf(other)}\", which needs {Wording.Bytes(work.BytesInRank(other, ranks))} a rank"),
            .. Enumerable.Range(1, 400).SelectMany(n => new[] { n, n * n }).Order().Where(more => more > ranks && work.Fits(Method, more, budget)).Take(1)
                .Select(more => $"run {more:N0} ranks with {Wording.Bytes(work.BytesInRank(Method, more))} each, on more hosts"),
            outputs.Watched(ranks) + outputs.Spectra > BytesInRank / 3 ? "use fewer sensor points or tones" : "use a coarser mesh",
        ];
        string cause = BytesInRank > budget
            ? $"needs {Wording.Bytes(BytesInRank)} of memory a rank, and each has {Wording.Bytes(budget)}{MemoryBudget.Cause}"
            : "would overflow ScaLAPACK's 32-bit workspace";
        throw new CapacityException($"{problem.Origin}: on {Wording.Count(ranks, "rank")} the {Name} method {cause}. To make it fit, {string.Join("; or ", remedies)}.");
    }

    private static string Times(double ratio) => ratio < 10 ? $"{ratio:F1} times" : $"{ratio:N0} times";

    private static string? Objection(Problem problem, Method method, bool needsModel, bool isChosen) => method switch
    {
        Method.Direct when needsModel => "makes no modal model",
        Method.Direct when problem.Studies.Transient is { Theta: null } => "has no exact integrator",
        Method.Krylov when problem.HasIdealConductors => "cannot hold ideal conductors",
        Method.Direct or Method.Modal when !isChosen && problem.IsMagnetic && !problem.HasIdealConductors && problem.Solver.Tolerance >= ErrorMonitor.TightestCompression =>
            "would have to magnetise every loop by itself",
        Method.Krylov when !isChosen && problem.Solver.Tolerance < ErrorMonitor.TightestCompression => "cannot promise this tolerance",
        _ => null,
    };
}
