using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The smaller examples.</summary>
internal static class ExampleRuns
{
    private static readonly (string Name, string Words)[] Small =
    [
        ("tube", "transient.keep=3000"), ("tube", "waveform.drive={type='step_off'} transient.steps=300 frequency="), ("tube", "flaw.outer.resistivity=1.1e-6 transient="),
        ("busbar", ""), ("team4", ""), ("team7", ""), ("coil-plate", ""),
    ];

    public static void Times(Workbench bench)
    {
        Heading("The examples, from launch to exit, on 2 ranks");
        string[] refined = ["bobbin", "pulsed", "wire", "pot-core", "ferrite-probe", "remote-field", "team28", "discharge", "three-phase", "heat-exchanger"];
        Dictionary<string, Measured> runs = Examples.All.Keys.Except(["tube-full", .. refined]).ToDictionary(name => name, name => bench.Run(name, 2));
        foreach ((string name, Measured run) in runs)
        {
            Console.WriteLine($"{name,-12}{run.Unknowns,8:N0} unknowns{run.Wall,7:F1} s   {run.Prediction}");
        }
        Judge("team15's 23 positions over one", runs["team15"].Wall / bench.Run("team15", 2, "coil.scan.count=1").Wall, most: 4);
    }

    public static void KrylovOnSmallExamples(Workbench bench) => KrylovAgainstModal(bench, Small);

    /// <summary>Finding every mode of these takes half an hour, and 20 GB.</summary>
    public static void KrylovOnLargeExamples(Workbench bench) => KrylovAgainstModal(bench, [("team15", ""), ("sphere", "")]);

    private static void KrylovAgainstModal(Workbench bench, (string Name, string Words)[] cases)
    {
        Heading("The Krylov method's largest error in any dataset, against the modal method, over the tolerance");
        foreach ((string name, string words) in cases)
        {
            int unknowns = bench.Run(name, 2, $"{words} solver.method=modal solver.eigensolver=pdsyevd", "modal").Unknowns;
            foreach (double tolerance in (double[])[1e-3, 1e-5])
            {
                bench.Run(name, 2, $"{words} solver.method=krylov solver.tolerance={tolerance}");
                using ResultsFile modal = bench.Open("modal"), krylov = bench.Open("results");
                (double error, string path) = modal.Configurations.SelectMany(configuration => modal.File.Datasets($"/{configuration}"))
                    .Max(dataset => (Error(krylov, modal, dataset), dataset));
                Judge($"{name} {words.Split(' ')[0]}, {unknowns}, {tolerance:g1}: {path}", error / tolerance, most: 1);
            }
        }
    }

    private static double Error(ResultsFile found, ResultsFile expected, string path)
    {
        double[] reference = expected.File.Read(path);
        double[] errors = [.. found.File.Read(path).Zip(reference, (a, b) => Math.Abs(a - b))];
        double peak = reference.Select(Math.Abs).Append(double.Epsilon).Max();
        return errors.Any(double.IsNaN) ? double.PositiveInfinity : errors.DefaultIfEmpty().Max() / peak;
    }
}
