using System.Globalization;
using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Trial;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>Seeded cases with true values from elsewhere, three of each kind.</summary>
internal static class VariationRuns
{
    public const string WriteCommand = "write-variations";

    private const double Asked = 0.01;

    public static void Run(Workbench bench)
    {
        Heading("Seeded cases refined to 1%, on 2 ranks");
        List<(Variation Case, Trial Trial)> all = [];
        foreach (Variation variation in Seeds(null).Select(seed => Variation.Of(seed)))
        {
            variation.WriteTo(Path.Combine(bench.Folder, variation.Name));
            all.Add((variation, Solve(bench, variation.Name, variation.Truth, $"output.fields=false {WholePart}")));
        }
        Judge("the worst true error in %", 100 * all.Max(entry => entry.Trial.TrueError), most: 100 * Asked);
        JudgeStatedErrors("values", all.SelectMany(entry => entry.Trial.Verdicts));
        JudgeStatedErrors(
            "values of cracks",
            all.SelectMany(entry => entry.Trial.Verdicts.Where((_, index) => entry.Case.Truth[index].IsOfCrack)));
        foreach (var kind in all.GroupBy(entry => entry.Case.Kind, entry => entry.Trial))
        {
            Verdict[] verdicts = [.. kind.SelectMany(trial => trial.Verdicts)];
            Console.WriteLine(
                $"  {kind.Key,-16}covered {verdicts.Count(verdict => verdict.IsCovered),2} of {verdicts.Length,2}  "
                + $"stated over true {Median(verdicts.Select(verdict => verdict.Ratio)),5:G2}  "
                + $"longest {kind.Max(trial => trial.Seconds),5:F1} s");
        }
    }

    /// <summary>Writes each case and its truth.csv into a subfolder, and runs none.</summary>
    public static int Write(string[] arguments)
    {
        if (arguments.Length is not (1 or 2) || (arguments is [_, string first] && !int.TryParse(first, out _)))
        {
            Console.Error.WriteLine($"error: write {WriteCommand} FOLDER [SEED], where the first seed is a whole number.");
            return 2;
        }
        foreach (Variation variation in Seeds(arguments.ElementAtOrDefault(1)).Select(seed => Variation.Of(seed)))
        {
            string folder = Path.GetFullPath(Path.Combine(arguments[0], variation.Name));
            variation.WriteTo(folder);
            Console.WriteLine(folder);
        }
        return 0;
    }

    private static IEnumerable<int> Seeds(string? first)
    {
        static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
        first ??= Environment.GetEnvironmentVariable("EDDYHPC_SEED") ?? "1001";
        return Only?.Select(Number) ?? Enumerable.Range(Number(first), 3 * Variation.KindCount);
    }
}
