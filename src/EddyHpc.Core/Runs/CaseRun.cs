using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Results.Exports;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>One run, from the case to the files in its folder. Collective.</summary>
internal sealed class CaseRun
{
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly CaseReader reader;
    private readonly ModelHeader? reused;

    // A case that refines its mesh is on its outline at first.
    private Problem problem;
    private Preparation? prepared;
    private CurrentSpace? space;
    private ModalModel[]? models;
    private MeshEstimate? estimate;
    private MeshErrors? errors;
    private double? predictedBytes;

    /// <summary>Reads and checks everything. Nothing is written yet.</summary>
    public CaseRun(EddyCase eddyCase, RunOptions options, RunLog log)
    {
        (this.options, this.log) = (options, log);
        using RunLog.Phase phase = log.Begin("prepare");
        reader = eddyCase.Open(log, options.Model is not null);
        reader.SavesModel = options.SaveModel is not null;
        using ModelReuse? saved = options.Model is null ? null : new ModelReuse(options.Model, log);
        reused = saved?.Header;
        problem = reader.Bind(saved?.MeshFor(reader) ?? reader.ReadFirstMesh());
        if (problem.Studies.IsEmpty && options.SaveModel is null)
        {
            throw new InputException(problem.Origin, "the case asks for no analysis. Add [modes], [frequency] or [transient].");
        }
        if (saved is not null)
        {
            (models, estimate) = saved.For(problem, new Lazy<CurrentSpace>(() => Space), log, keepsShapes: options.SaveModel is not null || problem.Output.Draws || problem.IsMagnetic);
            // A transient's state means nothing to another model, so a run resumes only with the same one.
            problem = problem with { Fingerprint = $"{problem.Fingerprint} {string.Join(' ', models.Select(model => $"{model.Rates.Length}:{model.Rates.Sum()}"))}" };
        }
        else if (problem.IsInAir)
        {
            models = [AirModel.Of(problem)];
        }
        else
        {
            // The search for contacts is for the warnings, and costs no time here.
            prepared = new Preparation(problem, onRoot: Refines ? null : () => _ = problem.Solid.Contacts);
        }
    }

    /// <summary>Adds to the results on rank 0, before the report is made from them.</summary>
    public Action<Hdf5File>? Addendum { get; init; }

    /// <summary>Files that the caller has read, which the run must leave alone as it does its own inputs.</summary>
    public IEnumerable<string> OtherInputs { get; init; } = [];

    /// <summary>As <see cref="RunRecord.OffersResume"/>.</summary>
    public bool OffersResume { get; init; } = true;

    private bool Refines => reused is null && reader.Plan.Accuracy is not null;

    private CurrentSpace Space => space ??= prepared?.Space ?? new CurrentSpace(problem.Solid);

    /// <summary>Solves the case, and returns the path of its results.</summary>
    public string Execute()
    {
        Method method = prepared is null ? reused?.Method ?? Method.Modal
            : Refines ? MeshSearch.MethodFor(problem, prepared, options.SaveModel is not null)
            : Choose(null);
        using var record = new RunRecord(problem, reader.Files.Paths.Concat(OtherInputs), options, log) { OffersResume = OffersResume };
        if (record.IsAlreadyComplete)
        {
            log.Line($"{record.ResultsPath} is already complete.");
            return record.ResultsPath;
        }
        if (Refines)
        {
            Refine(record, method);
        }
        else
        {
            method = record.ResumedMethod is { } earlier && earlier != method && reused is null ? Choose(earlier) : method;
            Warn(problem);
        }
        record.Start(problem, HeaderFor(method));

        SecondMesh? second = prepared is not null && reader.Plan.Estimates && !Refines ? new(problem, prepared) : null;
        prepared?.Errand = second is null ? null : second.Prepare;
        using (Solver? solver = prepared is null ? null : new Solver(problem, prepared, record.Checkpoint, log))
        {
            models ??= method == Method.Direct ? null : solver!.Models(method);
            record.KeepMessages();
            Judge(method, second);
            if (options.SaveModel is { } path)
            {
                using RunLog.Phase phase = log.Begin("write");
                string? shape = reader.Plan.Accuracy is null || reused?.HoldsMesh == false ? null : reader.ShapeFingerprint();
                ModelFile.Save(path, problem, HeaderFor(method), models!, estimate, shape);
            }
            for (int c = 0; c < problem.Configurations.Length; c++)
            {
                Analyse(record, c, () => models is null ? solver!.Direct(c) : new ModalSolution(problem, models[c]));
            }
        }
        Finish(record);
        return record.ResultsPath;
    }

    private ModelHeader HeaderFor(Method method) => new(method, reused?.Unknowns ?? prepared?.Unknowns ?? 0, problem.PlateSkinDepth) { Order = reused?.Order ?? 1 };

    private void Warn(Problem about)
    {
        if (World.IsRoot)
        {
            CaseWarnings.Report(about, log, checksContacts: reused is null, checksSkin: reader.Plan.Accuracy is null);
            if (Doctor.Mismatch() is { } mismatch)
            {
                log.Warn(mismatch);
            }
        }
    }

    /// <summary>Finds the mesh. Its rounds leave the models too, unless another method is to solve on it.</summary>
    private void Refine(RunRecord record, Method method)
    {
        if (record.ResumedMethod is null)
        {
            record.Start(problem, HeaderFor(method));
        }
        var search = new MeshSearch(reader, problem, method, record.Checkpoint, log);
        Warn(search.First);
        (Trial trial, estimate, errors) = search.Run();
        (problem, prepared) = (trial.Problem, trial.Prepared);
        Choose(method, "on the refined mesh");
        models = method == MethodChoice.ForModel(problem) ? trial.Models : null;
    }

    /// <summary>Estimates the mesh's error in each output, unless refinement has done so.</summary>
    private void Judge(Method method, SecondMesh? second)
    {
        if (!reader.Plan.Estimates || Refines)
        {
            return;
        }
        using RunLog.Phase phase = log.Begin("estimate", reused is null ? "estimating the mesh's error on a second mesh" : null);
        if (reused is null)
        {
            (_, estimate, errors) = FixedMeshEstimate.Of(problem, prepared!, models, second!, reader.Bind, method == Method.Modal && options.SaveModel is not null, log);
        }
        else if (estimate is not null)
        {
            errors = new MeshErrors(problem, models!, estimate);
        }
    }

    /// <param name="resumed">A method that must go on, whatever would be chosen now.</param>
    /// <param name="reason">Why it must.</param>
    private Method Choose(Method? resumed, string reason = "as the interrupted run took")
    {
        bool needsModel = options.SaveModel is not null || problem.NeedsModel;
        Problem asked = resumed is { } method ? problem with { Solver = problem.Solver with { Method = method } } : problem;
        prepared!.Workload.IncludesEstimate = reader.Plan.Estimates;
        var choice = MethodChoice.Fitting(asked, prepared.Workload, needsModel);
        predictedBytes = choice.BytesInRank;
        log.Line(
            $"{problem.Origin}: {Wording.Count(problem.Solid.Cells.Length, "cell")}, {Wording.Count(prepared.Unknowns, "unknown")}, "
            + $"{Wording.Count(problem.Configurations.Length, "configuration")}, on {Wording.Count(World.Size, "rank")} of {Wording.Count(Threads.Count, "thread")}");
        log.Line($"method {choice.Name} ({(resumed is null ? choice.Reason : reason)}); about {Wording.Bytes(choice.BytesInRank)} a rank");
        return choice.Method;
    }

    private void Analyse(RunRecord record, int configuration, Func<Solution> solve)
    {
        (Studies studies, string name) = (problem.Studies, problem.Configurations[configuration].Name);
        (bool IsAsked, string Phase, string? Task, Action<AnalysisContext> Run)[] analyses =
        [
            (studies.ModeCount > 0, "write", null, ModeAnalysis.Run),
            (studies.Hz.Length > 0, "frequency", $"{name}: {(studies.Hz.Length == 1 ? "1 frequency" : $"{studies.Hz.Length:N0} frequencies")}", FrequencyAnalysis.Run),
            (studies.Transient is not null, "step", $"{name}: {Wording.Count(studies.Transient?.Steps ?? 0, "step")}",
                context => TransientAnalysis.Run(context, studies.Transient!, record.ResumedTransient, record.AfterBlock)),
        ];
        void Draw(Snapshot snapshot)
        {
            using RunLog.Phase phase = log.Begin("pictures");
            var field = CellField.Of(snapshot, problem, Space.Share, problem.Configurations[configuration]);
            World.OnRoot(() => record.Checkpoint.Save(configuration, field));
        }
        SaturationWatch? watch = problem.Configurations[configuration].Materials.Length > 0 ? new(problem, Space, problem.Configurations[configuration]) : null;
        Solution? solution = null;
        try
        {
            foreach ((_, string phaseName, string? task, Action<AnalysisContext> run) in analyses.Where(analysis => analysis.IsAsked))
            {
                record.Once(() =>
                {
                    solution ??= solve();
                    using RunLog.Phase phase = log.Begin(phaseName, task);
                    run(new AnalysisContext(solution, name, record.Results, Draw, log) { Saturation = watch, Background = models is null ? null : new ModalSolution(problem, models[0]) });
                });
            }
        }
        finally
        {
            solution?.Dispose();
        }
    }

    private void Finish(RunRecord record)
    {
        Hdf5File? file = record.Results;
        using (log.Begin("pictures"))
        {
            World.OnRoot(() => WriteSideFiles(file!, record));
        }
        // Each rank has the same phases, but for the parts that only an owner runs.
        string[] names = World.Broadcast(string.Join('\n', log.Phases.Keys)).Split('\n');
        OrderedDictionary<string, PhaseCost> costs = new(names.Select(name => KeyValuePair.Create(
            name, log.Phases.GetValueOrDefault(name) with { PeakBytes = World.Max(log.Phases.GetValueOrDefault(name).PeakBytes) })));
        double peak = World.Max(ProcessMemory.Peak()), allRanks = World.Sum(ProcessMemory.Peak());
        World.OnRoot(() =>
        {
            var results = new ResultsFile(file!);
            file!.SetAttribute("/memory", "all_ranks", allRanks);
            record.WriteMessages();
            void WriteCosts()
            {
                costs["total"] = new PhaseCost(log.Seconds, peak);
                ResultsWriter.WriteCosts(file, costs);
            }
            WriteCosts();
            if (problem.Output.WritesReport)
            {
                double start = log.Seconds;
                ReportPage.Write(results, Path.Combine(record.Staged, ReportPage.FileName), isFinishing: true);
                costs.Insert(costs.Count - 1, "report", new PhaseCost(log.Seconds - start, peak));
                WriteCosts();
            }
            var summary = new Summary(results, log);
            summary.PrintResults();
            summary.PrintCosts(costs);
            record.Commit();
        });
        log.Line();
        log.Line($"Results are in {record.ResultsPath}{(problem.Output.WritesReport ? $", and pictures in {ReportPage.FileName} beside it" : "")}.");
    }

    private void WriteSideFiles(Hdf5File file, RunRecord record)
    {
        if (predictedBytes is { } predicted)
        {
            file.SetAttribute("/memory", "predicted", predicted);
        }
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(models ?? []))
        {
            file.SetAttribute($"/{configuration.Name}", "modes", model.Rates.Length);
            file.SetAttribute("/", "estimated_error", model.Truncation?.Error ?? 0);
            if (problem.Terminals > 0)
            {
                SpiceCircuit.Write(problem, configuration.Name, model, Path.Combine(record.Staged, "circuits"));
            }
        }
        var results = new ResultsFile(file);
        Scene.Write(file, problem);
        Indication.WriteCalibration(results, problem);
        if (reader.Plan.Estimates)
        {
            ErrorReport.Write(file, problem, reader.Plan, estimate, errors, isFromModel: reused is not null, log);
        }
        if (record.Checkpoint.Fields(0).Any() && (problem.Output.WritesFields || problem.Output.WritesReport))
        {
            FieldFiles.Write(problem, record.Checkpoint.Fields, file, Path.Combine(record.Staged, "fields"));
        }
        Tables.Write(results, Path.Combine(record.Staged, "tables"));
        Addendum?.Invoke(file);
        DimensionScales.Attach(file, []);
        Touchstone.Write(results, Path.Combine(record.Staged, "circuits"));
    }
}
