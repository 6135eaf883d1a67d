using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>A case that was solved on 2 ranks and compared with its true values. One that failed misses every target.</summary>
internal sealed record Trial(string Name, Measured? Run, Verdict[] Verdicts)
{
    /// <summary>The targets are for the whole part, in three dimensions.</summary>
    public const string WholePart = "mesh.symmetry=false";

    /// <summary>The names or seeds that EDDYHPC_CASES picks, if it is set.</summary>
    public static string[]? Only =>
        Environment.GetEnvironmentVariable("EDDYHPC_CASES")?.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    public double Seconds => Run?.Wall ?? double.PositiveInfinity;

    public double TrueError => Verdicts.Max(verdict => verdict.True);

    public static IEnumerable<string> Chosen(IEnumerable<string> names) => names.Where(name => Only?.Contains(name) != false);

    /// <summary>Solves the case in a subfolder of the bench, and prints a line of its errors and its cost.</summary>
    public static Trial Solve(Workbench bench, string name, TrueValue[] truth, string words)
    {
        try
        {
            Measured run = bench.Run(name, 2, words);
            using ResultsFile results = bench.Open("results");
            var trial = new Trial(name, run, Array.ConvertAll(truth, value => value.Judge(results)));
            Console.WriteLine(
                $"{name,-22}true {trial.TrueError,7:P2}  stated {trial.Verdicts.Max(verdict => verdict.Stated),7:P2}  "
                + $"in any output {results.Attribute("/", "mesh_error"),7:P2}  "
                + $"covered {trial.Verdicts.Count(verdict => verdict.IsCovered),2} of {truth.Length,2}  "
                + $"stated over true {Median(trial.Verdicts.Select(verdict => verdict.Ratio)),5:G2}"
                + $"{run.Unknowns,9:N0} unknowns{run.Wall,7:F1} s{run.Memory["all_ranks"] / 1e9,6:F2} GB");
            return trial;
        }
        catch (Exception failure) when (failure is InvalidOperationException or InputException)
        {
            Console.WriteLine($"{name,-22}FAILED: {failure.Message}");
            return new Trial(name, null, Array.ConvertAll(truth, _ => new Verdict(double.PositiveInfinity, 0)));
        }
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted is [] ? double.NaN : (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>Stated errors should cover nine true ones of ten, without being far larger.</summary>
    public static void JudgeStatedErrors(string what, IEnumerable<Verdict> verdicts)
    {
        Verdict[] all = [.. verdicts];
        if (all.Length > 0)
        {
            double covered = all.Average(verdict => verdict.IsCovered ? 1.0 : 0);
            Judge($"{all.Length} {what}: share that the stated error covers", covered, least: 0.9);
            Judge($"{all.Length} {what}: median of stated over true", Median(all.Select(verdict => verdict.Ratio)), most: 3);
        }
    }

    public void JudgeError(double allowed) => Judge($"  {Name}: true error in %", 100 * TrueError, most: 100 * allowed);

    public void JudgeTime(Measured unit, double most) => Judge($"  {Name}: time over U", Seconds / unit.Wall, most: most);

    public void JudgeMemory(double gigabytes) =>
        Judge($"  {Name}: GB over both ranks", Run?.Memory["all_ranks"] / 1e9 ?? double.NaN, most: gigabytes);
}
