using System.Numerics;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

public class ProbeTests : Sandbox
{
    private const string Bobbin = """
        parameters.z = 0.017
        conductor = [{ region = "tube", conductivity = 1e6 }]
        flaw = [{ name = "hole", region = "hole" }]
        coil = [
          { name = "a", center = [0, 0, "z - 0.0015"], inner_radius = 0.006, outer_radius = 0.0075, height = 0.0015, turns = 70, resistance = 2 },
          { name = "b", center = [0, 0, "z + 0.0015"], inner_radius = 0.006, outer_radius = 0.0075, height = 0.0015, turns = 70, resistance = 3 },
        ]
        sensor = [{ name = "hall", points = [[0.008, 0, "z"]], component = "z" }]
        probe = [{ name = "bobbin", coils = ["a", "b"], read = "differential", sensors = "hall", scan = { to = [0, 0, 0.023], count = 5 } }]
        calibration = { flaw = "hole", amplitude = 4, phase = 40 }
        frequency.hz = [2e5]
        solver.tolerance = 1e-5
        output.fields = false
        mesh.estimate = false
        mesh.tube = { outer_diameter = 0.019, wall = 0.001, length = 0.04, refinement = 0.6, pit = [{ name = "hole", z = 0.02, diameter = 0.002 }] }
        """;

    private const string Pencil = """
        parameters = { x = -0.003, y = -0.003 }
        conductor = [{ region = "plate", conductivity = 2e7 }]
        flaw = [{ name = "crack", region = "crack" }]
        frequency.hz = [2e4]
        output = { report = false, fields = false }
        mesh.estimate = false

        [mesh.plate]
        from = [-0.01, -0.01, -0.001]
        to = [0.01, 0.01, 0]
        refinement = 0.35
        slot = [{ name = "crack", from = [-0.001, 0, -0.0005], to = [0.001, 0, 0] }]

        [[coil]]
        name = "pencil"
        center = ["x", "y", 0.0012]
        inner_radius = 0.001
        outer_radius = 0.002
        height = 0.001
        turns = 50
        scan = { to = [0.003, -0.003, 0.0012], count = 9, across = [-0.003, 0.003, 0.0012], rows = 9 }
        """;

    private const string Cored = """
        parameters.x = 0
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "plate", conductivity = 3e7 }, { region = "shield", conductivity = 5e7 }]
        core = [{ region = "rod", permeability = 500 }]
        flaw = [{ name = "slot", region = "slot" }]
        frequency.hz = [5000]
        output = { report = false, fields = false }

        [[coil]]
        name = "probe"
        center = ["x", 0, 0.003]
        inner_radius = 0.0016
        outer_radius = 0.003
        height = 0.003
        turns = 100
        scan = { to = [0.004, 0, 0.003], count = 3, carries = ["rod", "shield"] }
        """;

    [Test]
    public void ADifferentialBobbinIsAntisymmetricAndFormedFromZ()
    {
        ResultsFile results = Solve(Bobbin), moved = Solve(Bobbin, "parameters.z=0.0185", "probe=", "calibration=");
        Complex[] signal = results.ReadComplex("/hole/frequency/scan_signature/bobbin"), z = moved.ReadComplex("/hole/frequency/Z");
        Assert.That(Compare.Error(Enumerable.Reverse(signal).Select(value => -value), signal), Is.LessThan(1e-3));
        Assert.That(Compare.Error(results.ReadComplex("/hole/frequency/scan/bobbin")[1], z[0] + z[1] - z[2] - z[3]), Is.LessThan(1e-3));
        foreach ((string scanned, string standing) in new[] { ("scan", "B"), ("scan_signature", "signature") })
        {
            Assert.That(Compare.Error(results.ReadComplex($"/hole/frequency/{scanned}/hall")[1], moved.ReadComplex($"/hole/frequency/{standing}/hall")[0]), Is.LessThan(3e-3));
        }
        int first = signal[..2].Index().MaxBy(point => point.Item.Magnitude).Index;
        Complex calibrated = results.ReadComplex("/calibration/bobbin")[0] * (signal[first] - signal[^(first + 1)]);
        Assert.That(Compare.Error(calibrated, Complex.FromPolarCoordinates(4, double.DegreesToRadians(40))), Is.LessThan(1e-9));
    }

    [Test]
    public void AProbeTurnsOnAHelix()
    {
        string[] pancake = ["probe=", "calibration=", "coil.a.inner_radius=0.001", "coil.a.outer_radius=0.002"];
        ResultsFile results = Solve(
            Bobbin, [.. pancake, "coil.a.center=[0, -0.007, 0.018]", "coil.a.axis=[0, -1, 0]", "coil.a.scan={ around = [0, 0, 0], angle = 180, rise = 0.004, count = 3 }"]);
        ResultsFile standing = Solve(Bobbin, [.. pancake, "coil.a.center=[0.007, 0, 0.02]", "coil.a.axis=[1, 0, 0]"]);
        Complex change = standing.ReadComplex("/hole/frequency/Z")[0] - standing.ReadComplex("/background/frequency/Z")[0];
        Assert.That(Compare.Error(results.ReadComplex("/hole/frequency/scan_signature/a")[1], change), Is.LessThan(1e-3));
    }

    [Test]
    public void ASketchedRasterMatchesTheWholeOne([Values(1, 2)] int ranks)
    {
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", Pencil), "--set", "coil.scan.absolute=false"]).Succeeded();
        const string Path = "/crack/frequency/scan_signature/pencil";
        ResultsFile sketched = Open("results");
        Assert.That(Compare.Error(sketched.ReadComplex(Path), Solve(Pencil, "solver.tolerance=1e-5").ReadComplex(Path)), Is.LessThan(2e-4));
        Assert.That(sketched.Contains("/background/frequency/scan"), Is.False);
        Assert.That(Solve(Pencil, "coil.scan.absolute=false", "coil.scan.directions=4").Warnings, Has.One.Contains("Set directions = 8"));
    }

    [Test]
    public void ACarriedCoreAndShieldMatchSeparateRuns([Values("krylov", "direct")] string method)
    {
        WriteProbe(0);
        ResultsFile scanned = Solve(Case(Cored, $"solver.method={method}"), new RunOptions { SaveModel = method == "krylov" ? PathOf("m.h5") : null });
        if (method == "krylov")
        {
            Compare.AssertSame(Solve(Case(Cored), new RunOptions { Model = PathOf("m.h5") }), scanned, 1e-12);
        }
        Assert.That(Refusal(Case(Cored, "coil.scan.to=[0, 0, 0.0005]")), Does.Contain("runs into the part").And.Contain("in position 2"));
        WriteProbe(4);
        ResultsFile moved = Solve(Cored, "parameters.x=0.004", "coil.scan=");
        Complex change = moved.ReadComplex("/slot/frequency/Z")[0] - moved.ReadComplex("/background/frequency/Z")[0];
        Assert.That(Compare.Error(scanned.ReadComplex("/background/frequency/scan/probe")[2], moved.ReadComplex("/background/frequency/Z")[0]), Is.LessThan(1e-5));
        Assert.That(Compare.Error(scanned.ReadComplex("/slot/frequency/scan_signature/probe")[2], change), Is.LessThan(1e-3));
    }

    [TestCase(1, 1, "to = [0.004, 0, 0.003]")]
    [TestCase(2, 1, "around = [0.002, 0, 0], angle = 180")]
    [TestCase(1, 20, "to = [0.004, 0, 0.003]")]
    public void CarriedCoresShareThePartsOperatorsAndMatchSeparateRuns(int ranks, int permeability, string path)
    {
        string[] cores =
        [
            $"conductor=[{{ region = 'plate', conductivity = 3e7, permeability = {permeability} }}]",
            "core=[{ region = 'rod', permeability = 500 }, { region = 'shield', permeability = 80 }]",
            "solver.method=krylov",
        ];
        WriteProbe(0);
        string scan = $"coil.scan={{ {path}, count = 3, carries = ['rod', 'shield'] }}";
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", Cored), "--set", scan, .. cores]).Succeeded();
        ResultsFile scanned = Open("results");
        WriteProbe(4, isTurned: path.StartsWith("around", StringComparison.Ordinal));
        ResultsFile moved = Solve(Cored, [.. cores, "parameters.x=0.004", "coil.scan="]);
        Complex change = moved.ReadComplex("/slot/frequency/Z")[0] - moved.ReadComplex("/background/frequency/Z")[0];
        Assert.That(Compare.Error(scanned.ReadComplex("/background/frequency/scan/probe")[2], moved.ReadComplex("/background/frequency/Z")[0]), Is.LessThan(3e-5));
        Assert.That(Compare.Error(scanned.ReadComplex("/slot/frequency/scan_signature/probe")[2], change), Is.LessThan(1e-3));
    }

    private void WriteProbe(double x, bool isTurned = false)
    {
        Mesh mesh = TestMeshes.Grid(
            [-8, -4, -1, 1, 2, 4, 8], [-8, -4, -1, 1, 4, 8], [-2, -1, 0, 0.5, 3, 5, 6, 7],
            keeps: p => p.Z < 0 || (Math.Abs(p.X) < 1 && Math.Abs(p.Y) < 1 && p.Z is > 0.5 and < 5) || (Math.Abs(p.X) < 4 && Math.Abs(p.Y) < 4 && p.Z > 6),
            addRegions: grid =>
            {
                grid.AddVolume("plate", p => p.Z < 0);
                grid.AddVolume("slot", p => p is { X: > 1 and < 2, Z: > -1 and < 0 } && Math.Abs(p.Y) < 4);
                grid.AddVolume("rod", p => p.Z is > 0 and < 5);
                grid.AddVolume("shield", p => p.Z > 6);
            });
        Write("part.msh", mesh.Moved(p => p.Z > 0.1 ? (isTurned ? new Vec3(-p.X, -p.Y, p.Z) : p) + new Vec3(x, 0, 0) : p));
    }
}
