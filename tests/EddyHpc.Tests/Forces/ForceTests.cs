using System.Numerics;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

public class ForceTests : Sandbox
{
    // Two blocks apart along x. The second is of steel.
    private const string TwoBlocks = """
        parameters = { shift = 0, turn = 0 }
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "left", conductivity = 3e7 }, { region = "right", conductivity = 2e6, permeability = 40 }]
        force = [
          { name = "left", region = "left", about = [0, 0, 0] },
          { name = "right", region = "right", about = [0, 0, 0] },
          { name = "winding", coil = "winding", about = [0, 0, 0] },
          { name = "loop", coil = "loop", about = [0, 0, 0] },
        ]
        frequency.hz = [0, 2000]
        output = { report = false, fields = false }

        [[coil]]
        name = "winding"
        center = ["0.013 * cos(turn) + shift", "0.013 * sin(turn)", 0.011]
        inner_radius = 0.003
        outer_radius = 0.007
        height = 0.004
        turns = 50
        current = 2

        [[coil]]
        name = "loop"
        shape = "loop"
        center = [0.008, 0.006, -0.004]
        axis = [0.2, 0, 1]
        radius = 0.008
        current = 60
        phase = 40

        """;

    private const string Ring = """
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        port = [{ name = "ring", cut = "cut", current = 100 }]
        force = [{ name = "corner", region = "corner", about = [0, 0, 0] }, { name = "rest", region = "rest", about = [0, 0, 0] }]
        frequency.hz = [0, 3000]

        [mesh.plate]
        from = [0, 0, 0]
        to = [0.03, 0.02, 0.004]
        refinement = 0.3
        skin_depth = 1
        hole = [{ center = [0.015, 0.01], size = [0.02, 0.01] }]
        cut = [{ name = "cut", from = [0.02, 0, 0], to = [0.02, 0.005, 0.004] }]
        slot = [
          { name = "corner", from = [0, 0, 0], to = [0.01, 0.01, 0.004] },
          { name = "rest", from = [0.01, 0, 0], to = [0.03, 0.02, 0.004] },
          { name = "rest", from = [0, 0.01, 0], to = [0.01, 0.02, 0.004] },
        ]
        """;

    private static readonly string[] Bodies = ["left", "right", "winding", "loop"];

    [Test]
    public void ForcesAndTorquesSumToZero([Values(Cells.Hexahedra, Cells.Mixed)] Cells kind)
    {
        WriteBlocks(kind);
        ResultsFile results = Solve(TwoBlocks);
        foreach (string quantity in (string[])["force", "torque"])
        {
            double[][] all = [.. Bodies.Select(body => results.Read($"/background/frequency/{quantity}/{body}"))];
            Assert.That(Enumerable.Range(0, 6).Select(i => Math.Abs(all.Sum(own => own[i]))), Is.All.LessThan(2e-4 * all.Max(own => own.Max(Math.Abs))), quantity);
        }
    }

    [Test]
    public void AForceAndATorqueAreDerivativesOfTheEnergy()
    {
        WriteBlocks(Cells.Hexahedra);
        string[] still = ["conductor.0.conductivity=1", "conductor.1.conductivity=1", "frequency.hz=[0, 1]", "coil.loop.phase=0", "solver.tolerance=1e-6"];
        double Energy(string moved)
        {
            Complex[] z = Solve(TwoBlocks, [.. still, "force=", moved]).ReadComplex("/background/frequency/Z", 1..);
            return (4 * z[0] + 2 * 2 * 60 * z[1] + 3600 * z[3]).Imaginary / (2 * Math.Tau);
        }
        ResultsFile results = Solve(TwoBlocks, still);
        double force = (Energy("parameters.shift=5e-5") - Energy("parameters.shift=-5e-5")) / 1e-4;
        double torque = (Energy("parameters.turn=0.25") - Energy("parameters.turn=-0.25")) / double.DegreesToRadians(0.5);
        Assert.That(results.Read("/background/frequency/force/winding")[0], Is.EqualTo(force).Within(0.3).Percent);
        Assert.That(results.Read("/background/frequency/torque/winding")[2], Is.EqualTo(torque).Within(0.3).Percent);
    }

    /// <summary>The density is that at each cell's centre, so on these coarse cells its integral is a few percent off.</summary>
    [Test]
    public void TheForceDensityIntegratesToTheForce([Values(1, 2)] int ranks)
    {
        WriteBlocks(Cells.Hexahedra);
        const string InTime = "transient={ step = 2e-5, steps = 4 }", Rising = "waveform.up={ type = 'pulse', rise = 1e-4, width = 1 }";
        string[] changes = [InTime, Rising, "coil.winding.waveform=up", "output={ report = false, times = [6e-5] }"];
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", TwoBlocks), "--set", .. changes]).Succeeded();
        foreach ((string file, string analysis, int row) in new[] { ("frequency_1", "frequency", 1), ("time_3", "transient", 3) })
        {
            double[] integral = Shell.Numbers(
                Shell.Python(Folder, "tests/EddyHpc.Tests/Scripts/read_vtk.py", $"results/fields/background_{file}.vtu", "force_density"))[2..];
            double[] force = Open("results").Read($"/background/{analysis}/force/left", row..(row + 1));
            Assert.That(Compare.Error(integral, force), Is.LessThan(analysis == "frequency" ? 0.01 : 0.08), file);
        }
    }

    /// <summary>Far apart, coaxial loops have M = μ0 π a² b² / (2 s³), with s² = z² + a² + b².</summary>
    [Test]
    public void CoilsAloneHaveTheirMutualInductanceAndForce()
    {
        const string Loops = """
            coil = [
              { name = "low", shape = "loop", center = [0, 0, 0], radius = 0.01, current = 3 },
              { name = "high", shape = "loop", center = [0, 0, 0.2], radius = 0.02, current = 5 },
            ]
            force = [{ name = "pull", coil = "high" }]
            frequency.hz = [0, 1]
            """;
        double squared = 0.04 + 1e-4 + 4e-4, mutual = Physics.Mu0 * Math.PI * 1e-4 * 4e-4 / (2 * Math.Pow(squared, 1.5));
        Assert.That(Check(Case(Loops)), Does.Contain("in air"));
        ResultsFile results = Solve(Loops);
        Assert.That(results.ReadComplex("/background/frequency/Z", 1..)[1].Imaginary, Is.EqualTo(Math.Tau * mutual).Within(0.05).Percent);
        Assert.That(results.Read("/background/frequency/force/pull")[2], Is.EqualTo(-15 * 3 * 0.2 * mutual / squared).Within(0.05).Percent);
    }

    /// <summary>A closed circuit cannot push itself. Here current enters the parts, so their own fields count.</summary>
    [Test]
    public void ThePartsOfARingBalance()
    {
        ResultsFile results = Solve(Ring);
        foreach (string path in (string[])["/background/frequency/force", "/background/frequency/torque"])
        {
            Assert.That(Compare.Error(results.Read($"{path}/corner").Select(value => -value), results.Read($"{path}/rest")), Is.LessThan(2e-3), path);
        }
        Assert.That(results.Read("/background/frequency/force/corner")[..2], Is.All.Negative);
    }

    [Test]
    public void TheForceOnAPartOfAMagneticBodyIsRefused() =>
        Assert.That(Refusal(Case(Ring, "conductor.permeability=30")), Does.Contain("only a part of a magnetic body"));

    /// <summary>Parallel wires of length l at a distance d attract with μ0 I² (√(l² + d²) − d) / (2π d).</summary>
    [Test]
    public void ABarAndAnOpenWireAttract()
    {
        ResultsFile results = Solve("""
            mesh = { estimate = false, plate = { from = [0, -0.0005, -0.0005], to = [0.2, 0.0005, 0.0005], refinement = 0.3 } }
            conductor = [{ region = "plate", resistivity = 1e-7 }]
            port = [{ name = "bar", from = "xmin", to = "xmax", current = 100 }]
            coil = [{ name = "wire", shape = "wire", points = [[0, 0.02, 0], [0.2, 0.02, 0]], current = 100 }]
            force = [{ name = "bar", region = "plate" }, { name = "wire", coil = "wire" }]
            frequency.hz = [0]
            """);
        double expected = 2e-7 * 1e4 * (double.Hypot(0.2, 0.02) - 0.02) / 0.02;
        Assert.That(Compare.Error(results.Read("/background/frequency/force/bar"), new[] { 0, expected, 0 }), Is.LessThan(1e-3));
        Assert.That(Compare.Error(results.Read("/background/frequency/force/wire"), new[] { 0, -expected, 0 }), Is.LessThan(1e-3));
    }

    [Test]
    public void MethodsRanksAndSavedModelsAgree()
    {
        WriteBlocks(Cells.Hexahedra);
        const string InTime = "\n[transient]\nstep = 2e-5\nsteps = 20\ntheta = 0.5\n[waveform.up]\ntype = 'pulse'\nrise = 1e-4\nwidth = 1\n";
        string text = TwoBlocks.Replace("current = 2", "voltage = 2\nresistance = 1\nwaveform = 'up'", StringComparison.Ordinal) + InTime;
        ResultsFile modal = Solve(text, "solver.method=modal");
        Compare.AssertSame(Solve(text, "solver.method=direct"), modal, 1e-5);
        Solve(Case(text, "force=", "solver.method=modal"), new RunOptions { SaveModel = PathOf("m.h5") });
        Compare.AssertSame(Solve(Case(text), new RunOptions { Model = PathOf("m.h5") }), modal, 1e-8);
        Shell.Run(Folder, [.. Shell.OnRanks(3), "run", Write("case.toml", text), "--out", "three", "--set", "solver.method=krylov"]).Succeeded();
        Compare.AssertSame(Open("three"), modal, 5e-4);
    }

    private void WriteBlocks(Cells kind)
    {
        Mesh mesh = TestMeshes.Grid([0, 3, 6, 9, 11, 14, 17, 20], [-2, 2, 6, 10], [0, 2, 4, 6], keeps: p => p.X is < 9 or > 11, addRegions: grid =>
        {
            grid.AddVolume("left", p => p.X < 10);
            grid.AddVolume("right", p => p.X > 10);
        });
        Write("part.msh", mesh.Split(kind));
    }
}
