using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Runs;

/// <summary>One run, from the case to the files in its folder. A driver for its kind solves it, and the rest is common. Collective.</summary>
internal sealed class CaseRun
{
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly CaseReader reader;
    private readonly RunDriver driver;

    /// <summary>Reads and checks everything. Nothing is written yet.</summary>
    public CaseRun(EddyCase eddyCase, RunOptions options, RunLog log)
    {
        (this.options, this.log) = (options, log);
        using RunLog.Phase phase = log.Begin("prepare");
        reader = eddyCase.Open(log, options.Model is not null);
        reader.SavesModel = options.SaveModel is not null;
        using ModelReuse? saved = options.Model is null ? null : new ModelReuse(options.Model, log);
        Problem problem = reader.Bind(saved?.MeshFor(reader) ?? reader.ReadFirstMesh());
        if (problem.Studies.IsEmpty && options.SaveModel is null)
        {
            throw new InputException(problem.Origin, "the case asks for no analysis. Add [modes], [frequency] or [transient].");
        }
        driver = saved is not null ? new SavedModelRun(reader, problem, saved, options, log)
            : problem.IsInAir ? new AirRun(reader, problem, options, log)
            : reader.Plan.Accuracy is not null ? new RefinedRun(reader, problem, options, log, phase.Start)
            : reader.Plan.FixedOrder > 1 ? new CurvedMeshRun(reader, problem, options, log)
            : new FixedMeshRun(reader, problem, options, log);
    }

    /// <summary>Adds to the results on rank 0, before the report is made from them.</summary>
    public Action<Hdf5File>? Addendum { get; init; }

    /// <summary>Files that the caller has read, which the run must leave alone as it does its own inputs.</summary>
    public IEnumerable<string> OtherInputs { get; init; } = [];

    /// <summary>As <see cref="RunRecord.OffersResume"/>.</summary>
    public bool OffersResume { get; init; } = true;

    /// <summary>Solves the case, and returns the path of its results.</summary>
    public string Execute()
    {
        Method method = driver.ChooseMethod();
        using var record = new RunRecord(driver.Problem, reader.Files.Paths.Concat(OtherInputs), options, log)
        {
            OffersResume = OffersResume,
            HasRounds = driver.Refines,
        };
        if (record.IsAlreadyComplete)
        {
            log.Line($"{record.ResultsPath} is already complete.");
            return record.ResultsPath;
        }
        var kept = new KeptAnswer(reader, record, log);
        Answer? resumed = kept.Load(savesModel: options.SaveModel is not null);
        Answer answer = resumed ?? Reusable(driver.Solve(record, method));
        TellOfUnusedKeys(answer);
        record.KeepMessages();
        if (resumed is null)
        {
            kept.Offer(answer);
        }
        if (options.SaveModel is { } path)
        {
            SaveModel(answer, path);
        }
        using (IDirectMethod? direct = answer.Direct)
        {
            for (int c = 0; c < answer.Problem.Configurations.Length; c++)
            {
                Analyse(answer, record, c, () => direct?.Direct(c) ?? new ModalSolution(answer.Problem, answer.Models![c]));
            }
        }
        new RunFinish(answer, reader.Plan, record, Addendum, log).Run();
        return record.ResultsPath;
    }

    private void TellOfUnusedKeys(Answer answer)
    {
        if (reader.Plan.Order is { } order && order != answer.Header.Order)
        {
            string cause = answer.IsFromModel ? "the model was saved with" : "this case can be solved only with";
            log.Warn($"mesh.order is {order}, but {cause} elements of order {answer.Header.Order}, so these results have that order.");
        }
        if (reader.Plan.Seconds is not null && !driver.Refines && !answer.IsFromModel)
        {
            log.Notice("mesh.seconds limits refinement, and this case fixes its mesh. Give mesh.accuracy to have it refined.");
        }
    }

    /// <summary>Only the last mesh's subspaces are grown until they can serve other cases.</summary>
    private Answer Reusable(Answer answer)
    {
        if (options.SaveModel is null || answer is not { Fields: CurvedFields fields, Header.Method: Method.Krylov, IsFromModel: false })
        {
            return answer;
        }
        using RunLog.Phase phase = log.Begin("factor");
        Problem outline = fields.Operators.Part.Problem;
        ModalModel[] models = new ReusableModels(outline, fields.Tasks).Make(WatchedFrequencies.All(outline));
        var grown = new CurvedFields(fields.Operators, fields.Tasks);
        return answer with { Problem = grown.Problem, Models = models, Fields = grown };
    }

    private void SaveModel(Answer answer, string path)
    {
        using RunLog.Phase phase = log.Begin("write");
        bool holdsMesh = driver.Refines || (answer.Header.HoldsMesh && (reader.Plan.Accuracy is not null || answer.Fields is CurvedFields));
        ModelFile.Save(path, answer.ForSaving(holdsMesh ? reader.ShapeFingerprint() : null));
    }

    private void Analyse(Answer answer, RunRecord record, int index, Func<Solution> solve)
    {
        (Problem problem, Configuration configuration) = (answer.Problem, answer.Problem.Configurations[index]);
        void Draw(Snapshot snapshot)
        {
            using RunLog.Phase phase = log.Begin("pictures");
            CellField field = answer.Fields!.Draw(snapshot, configuration);
            World.OnRoot(() => record.Checkpoint.Save(index, field));
        }
        SaturationWatch? watch = configuration.Materials.Length > 0 ? new(answer.Fields!, configuration) : null;
        Solution? background = answer.Models is null ? null : new ModalSolution(problem, answer.Models[0]), solution = null;
        try
        {
            foreach ((string phaseName, string? task, Action<AnalysisContext> run) in Analyses(problem.Studies, configuration.Name, record))
            {
                record.Once(() =>
                {
                    solution ??= solve();
                    using RunLog.Phase phase = log.Begin(phaseName, task);
                    run(new AnalysisContext(solution, configuration.Name, record.Results, Draw, log) { Saturation = watch, Background = background });
                });
            }
        }
        finally
        {
            solution?.Dispose();
        }
    }

    private static IEnumerable<(string Phase, string? Task, Action<AnalysisContext> Run)> Analyses(Studies studies, string name, RunRecord record)
    {
        if (studies.ModeCount > 0)
        {
            yield return ("write", null, ModeAnalysis.Run);
        }
        if (studies.Hz.Length is > 0 and int count)
        {
            yield return ("frequency", $"{name}: {(count == 1 ? "1 frequency" : $"{count:N0} frequencies")}", FrequencyAnalysis.Run);
        }
        if (studies.Transient is { } transient)
        {
            void Step(AnalysisContext context) => TransientAnalysis.Run(context, transient, record.ResumedTransient, record.AfterBlock);
            yield return ("step", $"{name}: {Wording.Count(transient.Steps, "step")}", Step);
        }
    }
}
