using System.Text.RegularExpressions;
using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Runs;

namespace EddyHpc.Parametric;

/// <summary>Runs a case for each point of its sweep, each in a folder of its own, and joins the results. Collective.</summary>
internal sealed partial class Sweep
{
    private const string Stamp = "sweep_point";

    // Later points may be this much larger than the first. So many points at once beat any number of ranks on each in turn.
    private const int MemoryMargin = 2, FewestSideBySide = 4;

    private readonly EddyCase eddyCase;
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly CaseReader reader;
    private readonly SweepPlan plan;
    private string[] stamps = [];
    private int done;

    public Sweep(EddyCase eddyCase, RunOptions options, RunLog log)
    {
        (this.eddyCase, this.options, this.log, reader) = (eddyCase, options, log, eddyCase.Open(log));
        plan = new SweepPlan(reader);
    }

    private enum Outcome
    {
        Open,
        Solved,
        FromModel,
        Kept,
    }

    private string Points => Path.Combine(options.OutputDirectory, "points");

    private string ModelPath => Path.Combine(Points, World.IsAlone ? $"model-{World.RankInJob}.h5" : "model.h5");

    /// <summary>Returns the path of sweep.h5.</summary>
    public string Execute()
    {
        (string path, string page) = (Path.Combine(options.OutputDirectory, SweepFile.Name), Path.Combine(options.OutputDirectory, SweepCharts.PageName));
        World.OnRoot(() => SweepFile.RequirePlaces(path, page));
        stamps = [.. Enumerable.Range(0, plan.Count).Select(Checked)];
        using (log.Begin("sweep", $"sweeping {Wording.Count(plan.Count, "point")}"))
        {
            int[] kept = [.. Enumerable.Range(0, plan.Count).Where(point => options.Resume && IsFinished(point))];
            Array.ForEach(kept, point => Tell(point, Outcome.Kept));
            try
            {
                SolveAll([.. plan.Groups.Select(group => group.Except(kept).ToArray()).Where(group => group.Length > 0)]);
            }
            catch (EddyHpcException)
            {
                RemoveLeftModels();
                throw;
            }
            RemoveLeftModels();
        }
        World.OnRoot(() =>
        {
            SweepFile.Write(path, plan, FolderOf, log);
            using var results = ResultsFile.Open(path);
            new SweepCharts(results).Write(page);
        });
        log.Line();
        log.Line($"Results are in {path}, and pictures in {SweepCharts.PageName} beside it.");
        return path;
    }

    [GeneratedRegex(@"^model(-[0-9]+)?\.h5(\.eddyhpc-draft)?$")]
    private static partial Regex ModelName();

    /// <summary>A group that fails or is interrupted leaves its model, which no later group need replace.</summary>
    private void RemoveLeftModels() => World.OnRoot(() => SafeFiles.Guard(Points, () =>
    {
        foreach (string path in Directory.Exists(Points) ? Directory.GetFiles(Points) : [])
        {
            if (ModelName().IsMatch(Path.GetFileName(path)) && OwnFiles.IsReplaceable(path, FileKind.Model))
            {
                File.Delete(path);
            }
        }
    }));

    /// <summary>Small cases gain little from many ranks. So once the first has shown their size, each rank takes groups of its own.</summary>
    private void SolveAll(int[][] groups)
    {
        Array.ForEach(groups[..Math.Min(1, groups.Length)], group => SolveGroup(group, Tell));
        bool divides = groups.Length > 2 && World.Size > 1 && FitsOneRank(groups[0][0]) && AllRanksSee(groups[0][0]);
        foreach (int[][] round in groups.Skip(1).Chunk(divides ? World.Size : 1))
        {
            bool isWorthIt = divides && (2 * round.Length > World.Size || round.Length >= FewestSideBySide);
            Array.ForEach(isWorthIt ? SideBySide(round) : round, group => SolveGroup(group, Tell));
        }
    }

    private bool FitsOneRank(int point) => Holds(point, results => MemoryMargin * results.Attribute("/memory", "all_ranks") < MemoryBudget.OfRank);

    /// <summary>Whether every rank reads the same input files, and finds a finished point's results.</summary>
    private bool AllRanksSee(int point) => !World.Any(World.Alone(() =>
    {
        try
        {
            return Checked(point) != stamps[point] || !IsFinished(point);
        }
        catch (EddyHpcException)
        {
            return true;
        }
    }));

    /// <summary>Returns the points that are left for all ranks: those that failed, or that missed the accuracy in one rank's memory.</summary>
    private int[][] SideBySide(int[][] groups)
    {
        int[] own = groups.ElementAtOrDefault(World.Rank) ?? [], outcomes = new int[own.Length];
        World.Alone(() =>
        {
            try
            {
                SolveGroup(own, (point, outcome) => outcomes[Array.IndexOf(own, point)] = (int)(IsAccurate(point) ? outcome : Outcome.Open));
            }
            catch (EddyHpcException)
            {
                // All ranks will meet it again, and tell of it.
            }
            return 0;
        });
        Dictionary<int, Outcome> all = groups.SelectMany(group => group).Zip(World.Concatenate(outcomes)).ToDictionary(pair => pair.First, pair => (Outcome)pair.Second);
        foreach ((int point, Outcome outcome) in all.Where(pair => pair.Value != Outcome.Open))
        {
            Tell(point, outcome);
        }
        return Array.ConvertAll(groups, group => Array.FindAll(group, point => all[point] == Outcome.Open));
    }

    private void SolveGroup(int[] group, Action<int, Outcome> tell)
    {
        bool hasModel = false;
        foreach (int point in group)
        {
            if (hasModel && TryModel(point))
            {
                tell(point, Outcome.FromModel);
                continue;
            }
            hasModel = point != group[^1] && !reader.IsDirect;
            Named(point, () => Run(point, new RunOptions { SaveModel = hasModel ? ModelPath : null }));
            tell(point, Outcome.Solved);
        }
        World.OnRoot(() => SafeFiles.Guard(ModelPath, () => File.Delete(ModelPath)));
    }

    private void Tell(int point, Outcome outcome)
    {
        string how = outcome switch { Outcome.Kept => "was finished", Outcome.FromModel => "from the last model", _ => "solved" };
        log.Line($"[{log.Seconds,7:F1} s] {++done} of {plan.Count}, {plan.Describe(point)}: {how}");
        log.Progress((double)done / plan.Count);
    }

    private string FolderOf(int point) => Path.Combine(Points, $"{point + 1:D4}");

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

    /// <summary>False too if the point's results cannot be read.</summary>
    private bool Holds(int point, Func<ResultsFile, bool> condition) => World.Any(World.OnRoot(() =>
    {
        try
        {
            using var results = ResultsFile.Open(FolderOf(point));
            return condition(results);
        }
        catch (InputException)
        {
            return false;
        }
    }));

    private bool IsFinished(int point) => Holds(point, results => results.IsComplete && results.File.Attribute("/", Stamp) as string == stamps[point]);

    private bool IsAccurate(int point) => Holds(point, results => !(results.Attribute("/", "mesh_error") > reader.Plan.Accuracy));

    private string Run(int point, RunOptions own) =>
        new CaseRun(CaseAt(point), own with { OutputDirectory = FolderOf(point) }, RunLog.Silent) { Addendum = file => file.SetAttribute("/", Stamp, stamps[point]) }.Execute();

    /// <summary>False if the point is beyond the model's range, or its mesh misses the accuracy there.</summary>
    private bool TryModel(int point)
    {
        try
        {
            Run(point, new RunOptions { Model = ModelPath });
            return IsAccurate(point);
        }
        catch (InputException)
        {
            return false;
        }
    }
}
