using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Solvers;
using EddyHpc.Solvers.Dense;

namespace EddyHpc.Runs;

/// <summary>A solved case, ready for its analyses.</summary>
/// <param name="Problem">The case on its final mesh.</param>
/// <param name="Header">How it was solved.</param>
/// <param name="Models">One for each configuration; null for the direct method.</param>
/// <param name="Fields">What draws its currents; null if a saved model has none to draw.</param>
internal sealed record Answer(Problem Problem, ModelHeader Header, ModalModel[]? Models, IFieldSpace? Fields)
{
    /// <summary>What the direct method solves with.</summary>
    public IDirectMethod? Direct { get; init; }

    public MeshEstimate? Estimate { get; init; }
    public MeshErrors? Errors { get; init; }
    public bool IsFromModel { get; init; }

    /// <summary>The memory that a rank was expected to take.</summary>
    public double? PredictedBytes { get; init; }

    /// <summary>What its saved model holds. Collective.</summary>
    /// <param name="shape">As <see cref="ModelContents.Shape"/>.</param>
    public ModelContents ForSaving(string? shape) => new((Fields as CurvedFields)?.Operators.Part.Problem ?? Problem, Header, Models!, shape)
    {
        Estimate = Estimate,
        Findings = Errors?.Findings ?? [],
        Cells = Fields is CurvedFields curved ? ModelCells.Of(curved) : null,
    };
}

/// <summary>One kind of run. Its constructor reads and checks, and writes nothing. Collective.</summary>
internal abstract class RunDriver(CaseReader reader, RunOptions options, RunLog log)
{
    /// <summary>The case on the mesh that the run starts from.</summary>
    public abstract Problem Problem { get; }

    public virtual bool Refines => false;

    protected CaseReader Reader => reader;
    protected RunOptions Options => options;
    protected RunLog Log => log;

    protected bool NeedsModel => options.SaveModel is not null || Problem.NeedsModel;

    /// <summary>Chooses the method, and refuses a case that it cannot solve, before the folder is touched.</summary>
    public abstract Method ChooseMethod();

    /// <summary>Starts the record, and solves.</summary>
    public abstract Answer Solve(RunRecord record, Method method);

    protected void Warn(Problem about)
    {
        if (World.IsRoot)
        {
            CaseWarnings.Report(about, log, checksContacts: options.Model is null, checksSkin: reader.Plan.Accuracy is null, reader.Plan.FixedOrder);
            if (Doctor.Mismatch() is { } mismatch)
            {
                log.Warn(mismatch);
            }
        }
    }

    /// <summary>Chooses a method for a mesh of order 1, and tells of it.</summary>
    /// <param name="problem">The case on that mesh.</param>
    /// <param name="prepared">Its cells and loops.</param>
    /// <param name="forced">A method that must be taken, whatever would be chosen now, and why.</param>
    protected MethodChoice Choose(Problem problem, Preparation prepared, (Method Method, string Reason)? forced = null)
    {
        Problem asked = problem with { Solver = problem.Solver with { Method = forced?.Method ?? problem.Solver.Method } };
        prepared.Workload.IncludesEstimate = reader.Plan.Estimates;
        var choice = MethodChoice.Fitting(asked, prepared.Workload, NeedsModel);
        TellSize(problem.Solid.Cells.Length, prepared.Unknowns);
        log.Line($"method {choice.Name} ({forced?.Reason ?? choice.Reason}); about {Wording.Bytes(choice.BytesInRank)} a rank");
        return choice;
    }

    /// <summary>The same for a mesh of order 2 or 3.</summary>
    protected MethodChoice Choose(CurvedPlan plan)
    {
        MethodChoice choice = RequireFit(plan);
        TellSize(plan.Mesh.Count, plan.Workload.Unknowns[0]);
        string loops = choice.Method == Method.Krylov ? "" : $", with {Wording.Count(plan.Workload.Loops[0], "independent loop")}";
        log.Line($"method {choice.Name} ({choice.Reason}) at order {plan.Order}{loops}; about {Wording.Bytes(choice.BytesInRank)} a rank");
        return choice;
    }

    protected MethodChoice RequireFit(CurvedPlan plan)
    {
        var choice = MethodChoice.For(Problem, plan.Workload, World.Size, NeedsModel);
        choice.RequireFit(Problem, plan.Workload, World.Size, MemoryBudget.OfRank, NeedsModel);
        return choice;
    }

    protected void TellSize(int cells, int unknowns) => log.Line(
        $"{Problem.Origin}: {Wording.Count(cells, "cell")}, {Wording.Count(unknowns, "unknown")}, "
        + $"{Wording.Count(Problem.Configurations.Length, "configuration")}, "
        + $"on {Wording.Count(World.Size, "rank")} of {Wording.Count(Threads.Count, "thread")}");

    /// <summary>Null for the direct method, which solves as it analyses.</summary>
    protected ModalModel[]? ModelsOf(Problem problem, Preparation prepared, Method method, RunRecord record)
    {
        using var solver = new Solver(problem, prepared, record.Checkpoint, log);
        return method == Method.Direct ? null : solver.Models(method);
    }

    /// <summary>Null for the other methods.</summary>
    protected IDirectMethod? DirectFor(Problem problem, Preparation prepared, Method method, RunRecord record) =>
        method == Method.Direct ? new Solver(problem, prepared, record.Checkpoint, log) : null;

    /// <summary>A round's answer. On curved cells a dense method solves its mesh again, and keeps its estimate.</summary>
    protected Answer AnswerOf(Round round, ModelHeader header)
    {
        using (log.Begin("pictures"))
        {
            round = round.Drawn(round);
        }
        Answer answer = round.Operators is { } operators && header.Method != Method.Krylov
            ? ByDenseMethod(operators, header)
            : new Answer(round.Problem, header, round.Models, round.Fields);
        return answer with { Estimate = round.Estimate, Errors = round.Errors };
    }

    protected Answer ByDenseMethod(CurvedOperators operators, ModelHeader header)
    {
        var solver = new CurvedSolver(operators, header.Order, log);
        ModalModel[]? models = header.Method == Method.Direct ? null : solver.Models();
        using RunLog.Phase phase = log.Begin("pictures");
        CurvedFields fields = models is null ? new(operators, solver.Loops) : new(operators, solver);
        return new Answer(fields.Problem, header, models, fields) { Direct = models is null ? solver : null };
    }
}
