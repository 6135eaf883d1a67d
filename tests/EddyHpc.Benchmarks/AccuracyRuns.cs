using System.Globalization;
using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>True errors beside stated ones: on refined meshes, on meshes that may not change, and on random cases.</summary>
internal static class AccuracyRuns
{
    private const double Asked = 0.01;

    // The true values of the tube are its reference on 102,289 unknowns times this, since their limit lies 1.5 to 2% lower.
    private const double TubeLimit = 0.9825;

    // Each case on a mesh that a newcomer would make: the generator's first, or plain tetrahedra of this size in the shape's unit.
    private static readonly (string Name, string Size)[] Coarse =
    [
        ("bobbin", ""), ("shield", ""), ("pancake", "2"), ("trace", "2.5"), ("vessel", "0.12"), ("pulsed", "7"), ("wire", "0.25"), ("hairpin", "2.5"), ("curved-cells", ""),
    ];

    private static string Cases => Path.GetFullPath("tests/accuracy");

    public static void Refined(Workbench bench)
    {
        Heading("Cases refined to their accuracy, on 2 ranks");
        double unit = bench.Run("tube-full", 2, isRelease: true).Wall;
        Console.WriteLine($"T, the first release's time for tube-full, is {unit:F1} s");
        List<Verdict> all = [];
        List<double> times = [];
        foreach (string name in Chosen(Coarse.Select(entry => entry.Name)))
        {
            (Measured run, Verdict[] verdicts) = Solve(bench, name, Prepare(bench, name), "");
            Judge($"  {name}: true over asked error", verdicts.Max(verdict => verdict.True) / (name == "shield" ? 3 * Asked : Asked), most: 1);
            Judge($"  {name}: time over T", run.Wall / unit, most: 1);
            Judge($"  {name}: GB", run.Memory["all_ranks"] / 1e9, most: 8);
            all.AddRange(verdicts);
            times.Add(run.Wall / unit);
        }
        if (Chosen(["tube"]).Any())
        {
            Verdict[] ofTube = Solve(bench, "tube", TubeTruth(), $"mesh.accuracy={Asked} transient.keep=3000").Verdicts;
            Judge("  tube: true over asked error", ofTube.Max(verdict => verdict.True) / Asked, most: 1);
            all.AddRange(ofTube);
        }
        Judge("the median time over T", times.Order().ElementAtOrDefault(times.Count / 2), most: 0.2);
        Coverage(all);
    }

    /// <summary>Some cases are varied, and then have true values of their own.</summary>
    public static void Magnetic(Workbench bench)
    {
        const string Results = "/background/frequency";
        static TrueValue[] Inductance(double henries) => [new($"{Results}/Z", [0, 0, 0], null, Math.Tau * 1e4 * henries)];
        TrueValue[] inAir =
            [new($"{Results}/dZ", [0, 0, 0], 0.48073, -1.4469), new($"{Results}/dZ", [1, 0, 0], 2.1388, -19.394), .. Inductance(167.17e-6 - 1.4469 / (Math.Tau * 1e4))];
        (string Name, string Words, TrueValue[]? Truth, double Allowed)[] cases =
        [
            ("steel-sphere", "", null, Asked),
            ("steel-sphere", "frequency.hz=[0] sensor.points=[[0,0,0.01]] sensor.field=total", [new($"{Results}/B/axis", [0, 0], 300 / 102.0, 0)], Asked),
            ("steel-shell", "", null, Asked),
            ("steel-shell", "core.permeability=50000", [new($"{Results}/B/inside", [0, 0], 0.00078024, 0)], 3 * Asked),
            ("pot-core", "", null, Asked),
            ("gapped-core", "", null, Asked),
            ("ferrite-probe", "core=", inAir, Asked),
            ("ferrite-probe", "conductor=", Inductance(440.88e-6), Asked),
            ("ferrite-probe", "", null, Asked),
            ("cup-probe", "conductor=", Inductance(1077.7e-6), Asked),
            ("cup-probe", "", null, Asked),
            ("steel-plate", "", null, Asked),
            ("steel-1010", "", null, 6 * Asked),
            ("remote-field", $"mesh.accuracy={Asked}", null, Asked),
        ];
        Heading("Magnetic cases refined to 1%, on 2 ranks");
        foreach ((string name, string words, TrueValue[]? own, double allowed) in cases.Where(entry => Chosen([entry.Name]).Any()))
        {
            TrueValue[] truth = Prepare(bench, name);
            Verdict[] verdicts = Solve(bench, name, own ?? truth, words).Verdicts;
            Judge($"  {name} {words}: true over allowed error", verdicts.Max(verdict => verdict.True) / allowed, most: 1);
        }
    }

    public static void Fixed(Workbench bench)
    {
        Heading("Meshes that may not change: the largest stated error over the largest true one, and the estimate's cost");
        foreach ((string name, string size) in Coarse.Where(entry => Chosen([entry.Name]).Any()))
        {
            TrueValue[] truth = Prepare(bench, name);
            if (size != "")
            {
                bench.Tool("gmsh", "-3", $"{name}/part.geo", "-clmax", size, "-o", $"{name}/part.msh", "-v", "1");
            }
            string mesh = size != "" ? "mesh.file=part.msh" : name == "curved-cells" ? "" : "mesh.tube.refinement=1";
            JudgeFixed(bench, name, truth, $"mesh.accuracy= {mesh}");
        }
        foreach (string name in Chosen(["tube", "tube-full", "sphere", "coil-plate", "busbar", "team4", "team7", "team15"]))
        {
            TrueValue[] truth = name.StartsWith("tube", StringComparison.Ordinal) ? TubeTruth()
                : name == "team15" ? RefinedScan(bench) : TrueValue.Read($"{Cases}/{name}/truth.csv");
            JudgeFixed(bench, name, truth, "");
        }
    }

    public static void Variations(Workbench bench)
    {
        Heading("Random cases with closed forms, refined to 1%, on 1 rank");
        IEnumerable<int> seeds = Only?.Select(seed => int.Parse(seed, CultureInfo.InvariantCulture)) ?? Enumerable.Range(1001, 30);
        List<Verdict> all = [];
        foreach (Variation variation in seeds.Select(seed => Variation.Of(seed)))
        {
            variation.WriteTo(Path.Combine(bench.Folder, variation.Name));
            all.AddRange(Solve(bench, variation.Name, variation.Truth, "output.fields=false", ranks: 1).Verdicts);
        }
        double[] ratios = [.. all.Select(verdict => verdict.Stated / verdict.True).Order()];
        Judge("the worst true over asked error", all.Max(verdict => verdict.True) / Asked, most: 1);
        Console.WriteLine($"stated over true: least {ratios[0]:F2}, tenth {ratios[ratios.Length / 10]:F2}, median {ratios[ratios.Length / 2]:F2}, "
            + $"nine tenths {ratios[9 * ratios.Length / 10]:F2}, most {ratios[^1]:F1}");
        Coverage(all);
    }

    /// <summary>The names or seeds that EDDYHPC_CASES picks, if it is set.</summary>
    private static string[]? Only => Environment.GetEnvironmentVariable("EDDYHPC_CASES")?.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static IEnumerable<string> Chosen(IEnumerable<string> names) => names.Where(name => Only?.Contains(name) != false);

    private static void Coverage(List<Verdict> all) =>
        Judge($"share of the {all.Count} values whose stated error covers the true one", all.Average(verdict => verdict.Stated >= verdict.True ? 1.0 : 0), least: 0.9);

    /// <summary>Puts a case in the bench's folder, unless it is an example, and returns its true values.</summary>
    private static TrueValue[] Prepare(Workbench bench, string name)
    {
        if (!Examples.All.ContainsKey(name))
        {
            bench.Tool("cp", "-r", $"{Cases}/{name}", bench.Folder);
        }
        else if (!Directory.Exists(Path.Combine(bench.Folder, name)))
        {
            bench.Program(1, "example", name);
        }
        return TrueValue.Read($"{Cases}/{name}/truth.csv");
    }

    /// <summary>The ring's points are 0.6° apart, with 0° in the middle, and 1 Hz, 5 kHz and 10 kHz are its tones 0, 19 and 29.</summary>
    private static TrueValue[] TubeTruth() =>
    [
        .. from tone in File.ReadLines("tests/reference/tube.csv").Skip(1).Select(line => line.Split(',')).GroupBy(row => (Flaw: row[0], Hz: row[1]))
           let rows = tone.Select(row => Array.ConvertAll(row[2..], text => double.Parse(text, CultureInfo.InvariantCulture))).ToArray()
           let tesla = 1e-9 * TubeLimit
           from row in rows
           select new TrueValue(
               $"/{tone.Key.Flaw}/frequency/signature/ring",
               [tone.Key.Hz == "1" ? 0 : tone.Key.Hz == "5000" ? 19 : 29, 150 + (int)Math.Round(row[0] / 0.6)],
               tesla * row[1],
               tesla * row[2],
               tesla * rows.Max(other => double.Hypot(other[1], other[2]))),
    ];

    /// <summary>TEAM 15's measurement has the real coil's error in it, so a refined mesh stands in for the truth.</summary>
    private static TrueValue[] RefinedScan(Workbench bench)
    {
        const string Dataset = "/slot/frequency/scan_signature/probe";
        bench.Run("team15", 2, $"mesh.plate.refinement= mesh.accuracy={Asked}");
        using ResultsFile results = bench.Open("results");
        System.Numerics.Complex[] scan = results.ReadComplex(Dataset);
        return [.. scan.Select((value, position) => new TrueValue(Dataset, [0, position], value.Real, value.Imaginary, scan.Max(other => other.Magnitude)))];
    }

    private static (Measured Run, Verdict[] Verdicts) Solve(Workbench bench, string name, TrueValue[] truth, string words, int ranks = 2)
    {
        Measured run = bench.Run(name, ranks, words);
        using ResultsFile results = bench.Open("results");
        Verdict[] verdicts = Array.ConvertAll(truth, value => value.Judge(results));
        Console.WriteLine(
            $"{name,-26}true {verdicts.Max(verdict => verdict.True),7:P2}  stated {verdicts.Max(verdict => verdict.Stated),7:P2}  "
            + $"in any output {results.Attribute("/", "mesh_error"),7:P2}  covered {verdicts.Count(verdict => verdict.Stated >= verdict.True)} of {verdicts.Length}"
            + $"{run.Unknowns,9:N0} unknowns{run.Wall,7:F1} s");
        return (run, verdicts);
    }

    private static void JudgeFixed(Workbench bench, string name, TrueValue[] truth, string words)
    {
        (Measured run, Verdict[] verdicts) = Solve(bench, name, truth, words);
        (double actual, double stated) = (verdicts.Max(verdict => verdict.True), verdicts.Max(verdict => verdict.Stated));
        if (Math.Min(actual, stated) <= 0.25 && Math.Max(actual, stated) >= 0.002)
        {
            Judge($"  {name}: the larger error over the smaller", Math.Max(stated / actual, actual / stated), most: 4);
        }
        if (run.Wall - run.Seconds["estimate"] > 3)
        {
            Judge($"  {name}: the estimate over the rest of the run", run.Seconds["estimate"] / (run.Wall - run.Seconds["estimate"]), most: 0.333);
        }
    }
}
