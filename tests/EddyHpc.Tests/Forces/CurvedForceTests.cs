using System.Numerics;

namespace EddyHpc.Tests;

/// <summary>Forces on cells of high order.</summary>
public class CurvedForceTests : Sandbox
{
    private const double Radius = 0.01, LoopRadius = 0.012, Height = 0.016, Current = 100;

    private const string Sphere = """
        mesh = { file = "part.geo", unit = "mm", accuracy = 0.01 }
        conductor = [{ region = "ball", conductivity = 2e6 }]
        coil = [{ name = "loop", shape = "loop", center = [0, 0, 0.016], radius = 0.012, current = 100 }]
        force = [{ name = "ball", region = "ball", about = [0.02, 0, 0] }, { name = "loop", coil = "loop", about = [0.02, 0, 0] }]
        output = { report = false, fields = false }
        """;

    private const string Blocks = """
        mesh = { file = "part.msh", unit = "mm", accuracy = 0.03 }
        conductor = [{ region = "left", conductivity = 3e7 }, { region = "right", conductivity = 2e6, permeability = 40 }]
        coil = [{ name = "loop", shape = "loop", center = [0.011, 0.006, -0.005], axis = [0.2, 0, 1], radius = 0.008, current = 60 }]
        force = [
          { name = "left", region = "left", about = [0, 0, 0] },
          { name = "right", region = "right", about = [0, 0, 0] },
          { name = "loop", coil = "loop", about = [0, 0, 0] },
        ]
        frequency.hz = [1000]
        output = { report = false, fields = false }
        """;

    private const string Bar = """
        mesh = { accuracy = 0.01, plate = { from = [0, -0.0005, -0.0005], to = [0.2, 0.0005, 0.0005] } }
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        port = [{ name = "bar", from = "xmin", to = "xmax", current = 100 }]
        coil = [{ name = "wire", shape = "wire", points = [[0, 0.02, 0], [0.2, 0.02, 0]], current = 100 }]
        force = [{ name = "bar", region = "plate" }, { name = "wire", coil = "wire" }]
        frequency.hz = [0]
        output = { report = false, fields = false }
        """;

    /// <summary>The mean force is ¼ I² ∂L/∂z, and twice that at DC.</summary>
    [TestCase(1, 10_000)]
    [TestCase(30, 0)]
    [TestCase(30, 1000)]
    public void ASphereUnderALoopFeelsTheSlopeOfTheInductance(double permeability, double hz)
    {
        Write("part.geo", "SetFactory(\"OpenCASCADE\");\nSphere(1) = {0, 0, 0, 10};\nPhysical Volume(\"ball\") = {1};\n");
        ResultsFile results = Solve(Sphere, $"conductor.0.permeability={permeability}", $"frequency.hz=[{hz}]");
        double slope = (AddedInductance(Height + 1e-6, permeability, hz) - AddedInductance(Height - 1e-6, permeability, hz)) / 2e-6;
        double onLoop = (hz > 0 ? 0.25 : 0.5) * Current * Current * slope;
        foreach ((string body, double force) in new[] { ("loop", onLoop), ("ball", -onLoop) })
        {
            Assert.That(Compare.Error(Read(results, "force", body), new[] { 0, 0, force }), Is.LessThan(5e-3), body);
            Assert.That(Compare.Error(Read(results, "torque", body), new[] { 0, 0.02 * force, 0 }), Is.LessThan(5e-3), body);
        }
    }

    [Test]
    public void ForcesAndTorquesSumToZero([Values(0, 2)] double gap)
    {
        WriteBlocks(gap);
        ResultsFile results = Solve(Blocks);
        foreach (string quantity in (string[])["force", "torque"])
        {
            IEnumerable<double> reaction = Read(results, quantity, "left").Zip(Read(results, quantity, "right"), (left, right) => -left - right);
            Assert.That(Compare.Error(reaction, Read(results, quantity, "loop")), Is.LessThan(5e-3), quantity);
        }
    }

    /// <summary>It takes the steel's force from its sheet current to its charges. An open wire's field has a curl, which tells those apart.</summary>
    [Test]
    public void FillingTheGapWithAPoorConductorChangesNoForce()
    {
        string[] open = ["coil=[{ name = 'loop', shape = 'wire', points = [[0.005, -0.004, -0.004], [0.016, 0.004, -0.005]], current = 60 }]"];
        string filled = Blocks.Replace("permeability = 40 }", "permeability = 40 }, { region = 'gap', conductivity = 10 }", StringComparison.Ordinal);
        WriteBlocks(2);
        ResultsFile apart = Solve(Blocks, [.. open, "mesh.accuracy=0.01"]), joined = Solve(filled, [.. open, "mesh.accuracy=0.01"]);
        foreach (string body in (string[])["left", "right", "loop"])
        {
            Assert.That(Compare.Error(Read(joined, "force", body), Read(apart, "force", body)), Is.LessThan(0.01), body);
            Assert.That(Compare.Error(Read(joined, "torque", body), Read(apart, "torque", body)), Is.LessThan(0.01), body);
        }
    }

    /// <summary>Parallel wires of length l at a distance d attract with μ0 I² (√(l² + d²) − d) / (2π d).</summary>
    [Test]
    public void AFedBarAndAnOpenWireAttract()
    {
        ResultsFile results = Solve(Bar);
        double expected = 2e-7 * 1e4 * (double.Hypot(0.2, 0.02) - 0.02) / 0.02;
        Assert.That(Compare.Error(Read(results, "force", "bar"), new[] { 0, expected, 0 }), Is.LessThan(2e-3));
        Assert.That(Compare.Error(Read(results, "force", "wire"), new[] { 0, -expected, 0 }), Is.LessThan(2e-3));
    }

    [Test]
    public void TheForceDensityIntegratesToTheForce([Values(1, 2)] int ranks)
    {
        WriteBlocks(2);
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", Blocks), "--set", "output.fields=true"]).Succeeded();
        string integral = Shell.Python(Folder, "tests/EddyHpc.Tests/Scripts/read_vtk.py", "results/fields/background_frequency_0.vtu", "force_density");
        Assert.That(Compare.Error(Shell.Numbers(integral)[2..], Read(Open("results"), "force", "left")), Is.LessThan(0.02));
    }

    private static double[] Read(ResultsFile results, string quantity, string body)
    {
        Assert.That(results.Attribute("/", "order"), Is.GreaterThan(1));
        return results.Read($"/background/frequency/{quantity}/{body}");
    }

    /// <summary>
    /// Re μ0 π r sin²θ Σ Γₙ Pₙ¹(cos θ)² (a/r)²ⁿ⁺¹ / n(n + 1) for a loop at r and θ, where Γₙ = ((n + 1) μ − g) / (n μ + g)
    /// and g = (x jₙ)′ / jₙ at x = ka.
    /// </summary>
    private static double AddedInductance(double height, double permeability, double hz)
    {
        double distance = double.Hypot(height, LoopRadius), sine = LoopRadius / distance, cosine = height / distance;
        var squared = new Complex(0, -Math.Tau * hz * Physics.Mu0 * permeability * 2e6 * Radius * Radius);
        double sum = 0, previous = 0, legendre = sine;
        for (int n = 1; n < 30; n++)
        {
            // x jₙ₋₁ / jₙ, as a continued fraction.
            Complex g = Enumerable.Range(n, 60).Reverse().Aggregate(Complex.One, (tail, m) => 2 * m + 1 - squared / tail) - n;
            double reflection = (((n + 1) * permeability - g) / (n * permeability + g)).Real;
            sum += reflection * legendre * legendre * Math.Pow(Radius / distance, 2 * n + 1) / (n * (n + 1));
            (previous, legendre) = (legendre, ((2 * n + 1) * cosine * legendre - (n + 1) * previous) / n);
        }
        return Physics.Mu0 * Math.PI * distance * sine * sine * sum;
    }

    private void WriteBlocks(double gap)
    {
        double[] along = gap > 0 ? [0, 10 - gap / 2, 10 + gap / 2, 20] : [0, 10, 20];
        Write("part.msh", TestMeshes.Grid(along, [-2, 10], [0, 6], addRegions: grid =>
        {
            grid.AddVolume("left", p => p.X < 10 - gap / 2);
            grid.AddVolume("right", p => p.X > 10 + gap / 2);
            if (gap > 0)
            {
                grid.AddVolume("gap", p => Math.Abs(p.X - 10) < gap / 2);
            }
        }));
    }
}
