using System.Numerics;
using EddyHpc.Benchmarks.Truth;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>Fits, sweeps and rasters.</summary>
internal static class StudyRuns
{
    private const string Raster = """
        conductor = [{ region = "plate", conductivity = 1.9e7 }]
        flaw = [{ name = "crack", region = "crack" }]
        frequency.hz = [1e5]

        [mesh.plate]
        refinement = 1
        from = [-0.025, -0.025, -0.002]
        to = [0.025, 0.025, 0]
        hole = [{ center = [0, 0], diameter = 0.005 }]
        slot = [{ name = "crack", from = [0.0025, 0, -0.002], to = [0.0045, 0, 0] }]

        [[coil]]
        name = "p"
        center = [-0.00975, -0.00975, 0.0007]
        inner_radius = 0.0005
        outer_radius = 0.0015
        height = 0.001
        turns = 50
        scan = { to = [0.00975, -0.00975, 0.0007], count = 40, across = [-0.00975, 0.00975, 0.0007], rows = 40, absolute = false }
        """;

    private const string OverPlate = """
        parameters = { thickness = 0.0012, lift = 0.0012 }
        fit = { dataset = "/background/frequency/dZ", file = "data.csv", vary = { thickness = [0.0003, 0.004], lift = [0.0002, 0.003] } }
        mesh.plate = { from = [-0.04, -0.04, "-thickness"], to = [0.04, 0.04, 0], refinement = 0.7 }
        conductor = [{ region = "plate", conductivity = 2e7 }]
        coil = [{ name = "c", center = [0, 0, "lift + 0.0015"], inner_radius = 0.003, outer_radius = 0.006, height = 0.003, turns = 100 }]
        frequency.hz = [300, 700, 1500, 3000, 7000, 15000]
        output = { report = false, fields = false }
        """;

    public static void Times(Workbench bench)
    {
        Heading("A fit, a raster and a sweep, on 2 ranks");
        double release = bench.Run("tube-full", 2, release: FirstRelease).Wall;
        bench.Program(1, "example", "sizing");
        Judge($"sizing, over T = {release:F1} s", Time(() => bench.Program(2, "fit", "sizing/case.toml", "--out", "fit")) / release, most: 3);
        using (ResultsFile fit = bench.Open("fit"))
        {
            Judge("its larger error in depth and length", Math.Max(Math.Abs(fit.Read("/fit/depth")[0] / 0.005 - 1), Math.Abs(fit.Read("/fit/length")[0] / 0.0126 - 1)), most: 0.06);
        }
        RasterOf1600(bench, release);

        double one = bench.Run("sizing", 2, "parameters.depth=0.005").Wall;
        double twenty = Time(() => bench.Program(2, "sweep", "sizing/case.toml", "--out", "sweep", "--set", "sweep.depth={from=0.00225,to=0.007,step=0.00025}"));
        Judge("20 depths of its slot over one", twenty / one, most: 5);
    }

    public static void Coverage(Workbench bench)
    {
        Heading("20 fits of a thickness and a lift-off to Dodd and Deeds's values with 1% of noise");
        bench.WriteCase("noisy", OverPlate);
        Complex[] exact = [.. ((double[])[300, 700, 1500, 3000, 7000, 15000]).Select(hz => ExactSolutions.OverLayers(new Coil(0.003, 0.006, 0.003, 100), 0.001, [(0.0015, 2e7)], hz))];
        (var random, int covered) = (new Random(11), 0);
        for (int trial = 0; trial < 20; trial++)
        {
            double Noise() => 0.01 * (Enumerable.Range(0, 12).Sum(_ => random.NextDouble()) - 6);
            IEnumerable<Complex> data = exact.Select(value => value + value.Magnitude * new Complex(Noise(), Noise()));
            File.WriteAllLines(Path.Combine(bench.Folder, "noisy", "data.csv"), ["real,imaginary", .. data.Select(value => FormattableString.Invariant($"{value.Real:R},{value.Imaginary:R}"))]);
            bench.Program(2, "fit", "noisy/case.toml", "--out", "fit");
            using ResultsFile fit = bench.Open("fit");
            double Sigmas(string name, double truth) => (fit.Read($"/fit/{name}")[0] - truth) / fit.Attribute($"/fit/{name}", "sigma")!.Value;
            Console.WriteLine($"off by {Sigmas("thickness", 0.0015):F1} and {Sigmas("lift", 0.001):F1} sigma");
            covered += Math.Max(Math.Abs(Sigmas("thickness", 0.0015)), Math.Abs(Sigmas("lift", 0.001))) <= 2 ? 1 : 0;
        }
        Judge("fits with both within two sigma", covered, least: 17);
    }

    /// <summary>The five positions lie in the raster's row 21, over the crack.</summary>
    private static void RasterOf1600(Workbench bench, double release)
    {
        const string Path = "/crack/frequency/scan_signature/p";
        bench.WriteCase("raster", Raster);
        Measured raster = bench.Run("raster", 2, output: "all");
        Console.WriteLine($"the raster, {raster.Wall:F1} s: {raster.Profile}\n{raster.Prediction}");
        Judge("the raster of 1,600 positions, over T", raster.Wall / release, most: 2);
        Judge("its GB over both ranks", raster.Memory["all_ranks"] / 1e9, most: 6);
        bench.Program(1, "mesh", "raster/case.toml", "--out", "raster/part.msh");
        bench.Run("raster", 2, "mesh={file='part.msh',unit='m',estimate=false} coil.center=[0.00025,0.00025,0.0007] coil.scan={to=[0.00625,0.00025,0.0007],count=5}");
        using ResultsFile all = bench.Open("all"), five = bench.Open("results");
        Complex[] sketched = all.ReadComplex(Path);
        double error = five.ReadComplex(Path).Select((value, i) => (value - sketched[20 * 40 + 20 + 3 * i]).Magnitude).Max() / sketched.Max(value => value.Magnitude);
        Judge("its difference from an ordinary scan, over the tolerance", error / 1e-4, most: 1);
    }
}
