using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Runs;

namespace EddyHpc.Parametric;

/// <summary>Runs a case for each point of its sweep, each in a folder of its own, and joins the results. Collective.</summary>
internal sealed class Sweep
{
    private const string Stamp = "sweep_point";

    private readonly EddyCase eddyCase;
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly CaseReader reader;
    private readonly SweepPlan plan;

    public Sweep(EddyCase eddyCase, RunOptions options, RunLog log)
    {
        (this.eddyCase, this.options, this.log, reader) = (eddyCase, options, log, eddyCase.Open(log));
        plan = new SweepPlan(reader);
    }

    private string ModelPath => Path.Combine(options.OutputDirectory, "points", "model.h5");

    /// <summary>Returns the path of sweep.h5.</summary>
    public string Execute()
    {
        (string path, string page) = (Path.Combine(options.OutputDirectory, SweepFile.Name), Path.Combine(options.OutputDirectory, SweepCharts.PageName));
        World.OnRoot(() => SweepFile.RequirePlaces(path, page));
        string[] stamps = [.. Enumerable.Range(0, plan.Count).Select(Checked)];
        int done = 0;
        using (log.Begin("sweep", $"sweeping {Wording.Count(plan.Count, "point")}"))
        {
            foreach (int[] group in plan.Groups)
            {
                bool hasModel = false;
                foreach (int point in group)
                {
                    string how = options.Resume && IsFinished(point, stamps[point]) ? "was finished"
                        : hasModel && TryModel(point, stamps[point]) ? "from the last model"
                        : Solve(point, stamps[point], savesModel: hasModel = point != group[^1] && !reader.IsDirect);
                    log.Line($"[{log.Seconds,7:F1} s] {++done} of {plan.Count}, {plan.Describe(point)}: {how}");
                    log.Progress((double)done / plan.Count);
                }
            }
        }
        World.OnRoot(() =>
        {
            SafeFiles.Guard(ModelPath, () => File.Delete(ModelPath));
            SweepFile.Write(path, plan, FolderOf, log);
            using var results = ResultsFile.Open(path);
            new SweepCharts(results).Write(page);
        });
        log.Line();
        log.Line($"Results are in {path}, and pictures in {SweepCharts.PageName} beside it.");
        return path;
    }

    private string FolderOf(int point) => Path.Combine(options.OutputDirectory, "points", $"{point + 1:D4}");

    private EddyCase CaseAt(int point) => eddyCase.WithParameters(plan.Names, plan.At(point)).With("output", "{ report = false, fields = false }");

    /// <summary>Finds a value that the case cannot take before any long work, and returns what tells the point from others.</summary>
    private string Checked(int point) => Named(point, () =>
    {
        CaseReader own = CaseAt(point).Open(RunLog.Silent);
        string stamp = own.Files.Fingerprint(own.Document.ToDocument(except: "sweep") + own.ShapeFingerprint());
        _ = own.Plan.IsGenerated ? own.ReadOutline() : null;
        return stamp;
    });

    private T Named<T>(int point, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Message} This is at {plan.Describe(point)} of the sweep.");
        }
    }

    private bool IsFinished(int point, string stamp) => World.Any(World.OnRoot(() =>
    {
        try
        {
            using var results = ResultsFile.Open(FolderOf(point));
            return results.IsComplete && results.File.Attribute("/", Stamp) as string == stamp;
        }
        catch (InputException)
        {
            return false;
        }
    }));

    private string Run(int point, string stamp, RunOptions own) =>
        new CaseRun(CaseAt(point), own with { OutputDirectory = FolderOf(point) }, RunLog.Silent) { Addendum = file => file.SetAttribute("/", Stamp, stamp) }.Execute();

    private string Solve(int point, string stamp, bool savesModel)
    {
        Named(point, () => Run(point, stamp, new RunOptions { SaveModel = savesModel ? ModelPath : null }));
        return "solved";
    }

    /// <summary>False if the point is beyond the model's range, or its mesh misses the accuracy there.</summary>
    private bool TryModel(int point, string stamp)
    {
        try
        {
            string path = Run(point, stamp, new RunOptions { Model = ModelPath });
            return !World.Any(World.OnRoot(() =>
            {
                using var results = ResultsFile.Open(path);
                return results.Attribute("/", "mesh_error") > reader.Plan.Accuracy;
            }));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
