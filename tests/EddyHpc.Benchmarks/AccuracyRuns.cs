using System.Globalization;
using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Trial;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>True errors beside stated ones: on refined meshes, and on meshes that may not change.</summary>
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
        Measured unit = bench.Unit();
        List<Trial> trials = [];
        foreach (string name in Chosen(Coarse.Select(entry => entry.Name)))
        {
            Trial trial = Solve(bench, name, Prepare(bench, name), WholePart);
            trial.JudgeError(name == "shield" ? 3 * Asked : Asked);
            trial.JudgeTime(unit, 0.5);
            trial.JudgeMemory(6);
            trials.Add(trial);
        }
        Judge("the median time over U", Median(trials.Select(trial => trial.Seconds)) / unit.Wall, most: 1 / 8.0);
        if (Chosen(["tube"]).Any())
        {
            // The run with no arguments.
            trials.Add(Solve(bench, "tube", TubeTruth(), $"mesh.accuracy={Asked} transient.keep=3000 {WholePart}"));
            trials[^1].JudgeError(Asked);
            trials[^1].JudgeTime(unit, 1.5);
        }
        JudgeStatedErrors("values", trials.SelectMany(trial => trial.Verdicts));
        if (Chosen(["tube-full"]).Any())
        {
            Measured today = bench.Run("tube-full", 2, WholePart);
            Judge("tube-full: time over U", today.Wall / unit.Wall, most: 1);
            Judge("tube-full: memory over the release's", today.Memory["all_ranks"] / unit.Memory["all_ranks"], most: 1);
        }
    }

    public static void Fine(Workbench bench)
    {
        const double Accuracy = 0.001;
        Heading("Smooth cases refined to 0.1%, on 2 ranks");
        Measured unit = bench.Unit();
        foreach (string name in Chosen(["steel-sphere", "pancake"]))
        {
            Trial trial = Solve(bench, name, Prepare(bench, name), $"mesh.accuracy={Accuracy} {WholePart}");
            trial.JudgeError(Accuracy);
            trial.JudgeTime(unit, 0.25);
        }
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
        Measured unit = bench.Unit();
        List<Verdict> all = [];
        foreach ((string name, string words, TrueValue[]? own, double allowed) in cases.Where(entry => Chosen([entry.Name]).Any()))
        {
            TrueValue[] truth = Prepare(bench, name);
            Trial trial = Solve(bench, name, own ?? truth, $"{words} {WholePart}") with { Name = $"{name} {words}".Trim() };
            trial.JudgeError(allowed);
            if (name == "steel-plate")
            {
                trial.JudgeTime(unit, 1);
            }
            if (name == "remote-field")
            {
                trial.JudgeTime(unit, 2);
                trial.JudgeMemory(4);
            }
            all.AddRange(trial.Verdicts);
        }
        JudgeStatedErrors("values", all);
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

    private static void JudgeFixed(Workbench bench, string name, TrueValue[] truth, string words)
    {
        if (Solve(bench, name, truth, words) is not (_, Measured run, Verdict[] verdicts))
        {
            return;
        }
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
