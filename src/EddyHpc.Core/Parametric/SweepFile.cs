using EddyHpc.Analyses;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Parametric;

/// <summary>sweep.h5: the datasets of the points' results, with a leading axis for each parameter. It runs on rank 0.</summary>
internal static class SweepFile
{
    public const string Name = "sweep.h5";

    private static readonly string[] SharedAttributes = ["format_version", "origin", "case", "method", "configurations", "inputs", "unknowns", "circuit_elements"];

    public static void RequirePlaces(string path, string page)
    {
        OwnFiles.RequirePlace(page, FileKind.Page);
        try
        {
            using ResultsFile? earlier = File.Exists(path) ? ResultsFile.Open(path) : null;
        }
        catch (InputException)
        {
            throw new InputException(path, "this file is no sweep's, and would be replaced. Move it, or choose another folder with --out.");
        }
    }

    public static void Write(string path, SweepPlan plan, Func<int, string> folderOf, RunLog log) => SafeFiles.WriteHdf5(path, file =>
    {
        OrderedDictionary<string, Dataset?> datasets = [];
        double[] errors = new double[plan.Count];
        for (int point = 0; point < plan.Count; point++)
        {
            using var results = ResultsFile.Open(folderOf(point));
            foreach (Dataset own in results.File.Children("/").Where(group => group != "view").SelectMany(group => results.File.Datasets($"/{group}")).Select(results.File.Describe))
            {
                datasets[own.Path] = datasets.GetValueOrDefault(own.Path, own)?.Shape.SequenceEqual(own.Shape) == true ? own : null;
            }
            foreach (string name in SharedAttributes.Where(name => point == 0 && results.File.Attribute("/", name) is not null))
            {
                file.SetAttribute("/", name, results.File.Attribute("/", name) is double number ? (int)number : results.File.Attribute("/", name)!);
            }
            errors[point] = results.Attribute("/", "mesh_error") ?? double.NaN;
            Array.ForEach([.. results.Warnings], warning => log.Warn($"at {plan.Describe(point)}: {warning}"));
        }
        if (datasets.FirstOrDefault(entry => entry.Value is null).Key is { } uneven)
        {
            log.Warn($"{uneven} and any others whose shape changes from point to point are not in {Name}. Each point's folder has them.");
        }
        Join(file, plan, folderOf, [.. datasets.Values.OfType<Dataset>()]);
        foreach ((string name, double[] values) in plan.Names.Zip(plan.Values))
        {
            file.Write($"/parameters/{name}", values, "as in the case");
        }
        file.SetAttribute("/", "swept", string.Join('\n', plan.Names));
        file.SetAttribute("/", "warnings", string.Join('\n', log.Warnings));
        if (!errors.Any(double.IsNaN))
        {
            file.SetAttribute("/", "mesh_error", errors.Max());
        }
        DimensionScales.Attach(file, plan.Names);
        file.SetAttribute("/", "complete", true);
    });

    /// <summary>A dataset that a point lacks is NaN there.</summary>
    private static void Join(Hdf5File file, SweepPlan plan, Func<int, string> folderOf, Dataset[] datasets)
    {
        for (int point = 0; point < plan.Count; point++)
        {
            using var results = ResultsFile.Open(folderOf(point));
            int[] place = plan.PlaceOf(point);
            foreach (Dataset own in datasets)
            {
                int length = own.Shape.Aggregate(own.IsComplex ? 2 : 1, (a, b) => a * b);
                file.WriteAt(own with { Shape = [.. plan.Shape, .. own.Shape] }, place, results.Contains(own.Path) ? results.File.Read(own.Path) : [.. Enumerable.Repeat(double.NaN, length)]);
            }
        }
    }
}
