using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Results.Exports;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>The end of a run whose analyses are written: the errors, the files beside the results, the costs and the summary.</summary>
/// <param name="answer">The solved case.</param>
/// <param name="plan">What it wants done about its mesh's error.</param>
/// <param name="record">Its files.</param>
/// <param name="addendum">As <see cref="CaseRun.Addendum"/>.</param>
/// <param name="log">Where the summary goes.</param>
internal sealed class RunFinish(Answer answer, MeshPlan plan, RunRecord record, Action<Hdf5File>? addendum, RunLog log)
{
    private readonly Problem problem = answer.Problem;

    /// <summary>Collective.</summary>
    public void Run()
    {
        using (log.Begin("pictures"))
        {
            World.OnRoot(() => WriteSideFiles(record.Results!));
        }
        // Each rank has the same phases, but for the parts that only an owner runs.
        string[] names = World.Broadcast(string.Join('\n', log.Phases.Keys)).Split('\n');
        static PhaseCost OfAllRanks(PhaseCost own) => own with { PeakBytes = World.Max(own.PeakBytes) };
        OrderedDictionary<string, PhaseCost> costs =
            new(names.Select(name => KeyValuePair.Create(name, OfAllRanks(log.Phases.GetValueOrDefault(name)))));
        double peak = World.Max(ProcessMemory.Peak()), allRanks = World.Sum(ProcessMemory.Peak());
        World.OnRoot(() => Close(record.Results!, costs, peak, allRanks));
        string pictures = problem.Output.WritesReport ? $", and pictures in {ReportPage.FileName} beside it" : "";
        log.Line();
        log.Line($"Results are in {record.ResultsPath}{pictures}.");
    }

    private void Close(Hdf5File file, OrderedDictionary<string, PhaseCost> costs, double peak, double allRanks)
    {
        var results = new ResultsFile(file);
        file.SetAttribute("/memory", "all_ranks", allRanks);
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
    }

    private void WriteSideFiles(Hdf5File file)
    {
        if (answer.PredictedBytes is { } predicted)
        {
            file.SetAttribute("/memory", "predicted", predicted);
        }
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(answer.Models ?? []))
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
        if (plan.Estimates)
        {
            ErrorReport.Write(file, problem, plan, answer.Estimate, answer.Errors, answer.IsFromModel, log);
        }
        if (record.Checkpoint.Fields(0).Any() && (problem.Output.WritesFields || problem.Output.WritesReport))
        {
            FieldFiles.Write(problem, record.Checkpoint.Fields, file, Path.Combine(record.Staged, "fields"));
        }
        Tables.Write(results, Path.Combine(record.Staged, "tables"));
        addendum?.Invoke(file);
        DimensionScales.Attach(file, []);
        Touchstone.Write(results, Path.Combine(record.Staged, "circuits"));
    }
}
