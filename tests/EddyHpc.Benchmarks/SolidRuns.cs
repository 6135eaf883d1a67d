using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Trial;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The ordinary jobs of tests/accuracy/solids, each from the start of its process to the end.</summary>
internal static class SolidRuns
{
    private static readonly Solid[] Jobs =
    [
        new("spiral", 0.01, 1 / 2.0, 0.01),
        new("tetrahedron", 0.01, 1 / 6.0, 0.003),
        new("team7", 0.01, 1 / 12.0, 0.002),
        new("titanium-crack", 0.01, 1, 0.001),
        new("plus-point", 0.01, 1, 0.005),
        new("steel-crack", 0.02, 2, 0.005),
        new("support-plate", 0.02, 2, 0.001),
        new("insulated-wall", 0.02, 2, 0.003),
        new("coating", 0.01, 1 / 2.0, 0.001),
    ];

    public static void Run(Workbench bench)
    {
        Heading("Ordinary jobs refined to their accuracy, on 2 ranks");
        Measured unit = bench.Unit();
        List<(Solid Job, TrueValue Value, Verdict Verdict)> all = [];
        foreach (Solid job in Jobs.Where(job => Chosen([job.Name]).Any()))
        {
            // team7 is also an example's name, so the jobs get a folder of their own.
            string folder = $"solids/{job.Name}";
            Directory.CreateDirectory(Path.Combine(bench.Folder, "solids"));
            bench.Tool("cp", "-r", Path.GetFullPath($"tests/accuracy/{folder}"), "solids");
            TrueValue[] truth = TrueValue.Read(Path.Combine(bench.Folder, folder, "truth.csv"));
            Trial trial = Solve(bench, folder, truth, WholePart);
            trial.JudgeError(job.Accuracy);
            trial.JudgeTime(unit, job.Time);
            trial.JudgeMemory(6);
            Console.WriteLine($"  {trial.Run?.Profile}");
            all.AddRange(truth.Zip(trial.Verdicts, (value, verdict) => (job, value, verdict)));
        }
        JudgeStatedErrors("values", all.Select(entry => entry.Verdict));
        JudgeStatedErrors("values of cracks", all.Where(entry => entry.Value.IsOfCrack).Select(entry => entry.Verdict));
        int doubtful = all.Count(entry =>
            !entry.Verdict.IsCovered && entry.Verdict.True <= entry.Verdict.Stated + entry.Job.TruthError);
        Console.WriteLine($"{doubtful} values are uncovered by less than the true value's own error");
    }

    /// <summary>A job, the accuracy that its case asks, its target in U, and how good its true values are.</summary>
    private sealed record Solid(string Name, double Accuracy, double Time, double TruthError);
}
