using System.Globalization;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

/// <summary>Magnetic bodies against closed forms and laws, on every kind of cell.</summary>
public class CoreTests : Sandbox
{
    private const double Mu0 = 4e-7 * Math.PI;

    private const string Core = """
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        core = [{ region = "part", permeability = 1000 }]
        frequency.hz = [0]
        output = { report = false, fields = false }

        """;

    private const string Applied = "field = [{ name = 'applied', uniform = [0, 0, 0.1] }]\n";

    [Test]
    public void ABallHasTheFieldsOfTheClosedForm([Values(2, 100, 100_000)] double permeability, [Values("direct", "krylov")] string method)
    {
        Write("part.msh", TestMeshes.Ball(50, 6));
        ResultsFile results = Solve(
            Core + Applied + "sensor = [{ name = 'axis', points = [[0.003, 0.004, 0.005], [0, 0, 0.1]], component = 'z' }]", Set("core.permeability", permeability), $"solver.method={method}");
        double[] field = [.. results.ReadComplex("/background/frequency/B/axis").Select(value => value.Real / 0.1)];
        Assert.That(field[0], Is.EqualTo(3 * permeability / (permeability + 2)).Within(2).Percent);
        // Flat faces cut 5% from this ball's volume.
        Assert.That(field[1] - 1, Is.EqualTo(0.95 * 2 * (permeability - 1) / (permeability + 2) / 8).Within(2.5).Percent);
    }

    [Test]
    public void TheReportColoursACoreByItsFluxDensity()
    {
        Write("part.msh", TestMeshes.Ball(50, 4));
        ResultsFile results = Solve(Core + Applied, "output.report=true");
        Assert.That(results.Read("/view/flux_density/background").Average(), Is.EqualTo(0.3).Within(5).Percent);
        Assert.That(results.Contains("/view/current/background"), Is.False);
    }

    [Test]
    public void TheRunWarnsAboveSaturation()
    {
        Write("part.msh", TestMeshes.Ball(50, 4));
        ResultsFile results = Solve(Core + Applied, "core.saturation=0.5");
        Assert.That(results.Read("/background/frequency/largest_B/part")[0], Is.EqualTo(0.3).Within(15).Percent);
        Assert.That(Printed, Does.Not.Contain("saturat"));
        Solve(Core + Applied, "core.saturation=0.25");
        Assert.That(Printed, Does.Match("warning:.*saturat"));
    }

    /// <summary>With a round wire on its axis, H in a ring is I / 2πr whatever the permeability, so the ring adds μ0 χ h ln(b/a) / 2π to the inductance.</summary>
    [Test]
    public void ARingRoundAWireObeysAmperesLaw([Values] Cells kind, [Values(30, 100_000)] double permeability)
    {
        const double Inner = 10, Outer = 12, Height = 3, Middle = 0.011;
        Write("part.msh", Ring(Inner, Outer, Height).Split(kind));
        ResultsFile SolveRing(double own) => Solve(
            Core + "coil = [{ name = 'wire', shape = 'polyline', points = [[0, 0, -1], [0, 0, 1], [2, 0, 1], [2, 0, -1]] }]\n"
                + $"sensor = [{{ name = 'round', arc = {{ center = [0, 0, 0.0013], radius = {Middle}, from = 1, to = 351, count = 36 }}, component = 'azimuthal' }}]",
            Set("core.permeability", own), "frequency.hz=[1]");
        ResultsFile results = SolveRing(permeability);
        double added = (results.ReadComplex("/background/frequency/Z")[0] - SolveRing(2).ReadComplex("/background/frequency/Z")[0]).Imaginary / (2 * Math.PI);
        Assert.That(added, Is.EqualTo(Mu0 * (permeability - 2) * 1e-3 * Height * Math.Log(Outer / Inner) / (2 * Math.PI)).Within(2).Percent);
        double circulation = 2 * Math.PI * Middle * results.ReadComplex("/background/frequency/B/round").Average(value => value.Real) / (Mu0 * permeability);
        Assert.That(circulation, Is.EqualTo(1).Within(3).Percent);
    }

    [Test]
    public void RaisingAPermeabilityLowersNoInductanceOrTimeConstant([Values] Cells kind)
    {
        var random = new Random(100 + (int)kind);
        Mesh block = TestMeshes.Grid([0, 3, 5, 9], [0, 2, 6], [0, 4, 7, 12], addRegions: grid =>
        {
            grid.AddVolume("near", point => point.X < 5);
            grid.AddVolume("far", point => point.X > 5);
        });
        Write("part.msh", block.Split(kind).Moved(point => point + 0.3 * new Vec3(Math.Sin(point.Y + point.Z), Math.Sin(0.7 * point.Z + point.X), 0)));
        const string Halves = """
            mesh = { file = "part.msh", unit = "mm", estimate = false }
            conductor = [{ region = "near", resistivity = 1e-7, permeability = 1.5 }]
            core = [{ region = "far", permeability = 1.5 }]
            coil = [{ name = "coil", center = [0.004, 0.003, 0.016], axis = [0.2, 0.1, 1], inner_radius = 0.002, outer_radius = 0.004, height = 0.002 }]
            modes.count = 3
            frequency.hz = [1e-6]
            solver.method = "modal"
            output = { report = false, fields = false }
            """;
        double[] permeabilities = [1.5, 1.4], before = [0, 0, 0, 0];
        for (int raise = 0; raise < 6; raise++)
        {
            // The two stay unequal: equal ones have no charges between them, which moves the mesh's error a little.
            permeabilities[raise % 2] = raise >= 4 ? 100_004 - raise : permeabilities[raise % 2] * (2 + 100 * random.NextDouble());
            ResultsFile results = Solve(Halves, Set("conductor.permeability", permeabilities[0]), Set("core.permeability", permeabilities[1]));
            double[] after = [results.ReadComplex("/background/frequency/Z")[0].Imaginary, .. results.Read("/background/modes/tau")];
            Assert.That(after.Zip(before, (now, then) => now / then), Is.All.GreaterThan(1 - 1e-7));
            before = after;
        }
    }

    /// <summary>The field of a round wire's own current never leaves it, so steel adds μ0 χ / 8π a metre.</summary>
    [Test]
    public void ASteelWireHasItsInternalInductance()
    {
        double[] across = [.. TestMeshes.Even(2, 16).Select(value => value - 1)];
        static Vec3 Rounded(Vec3 p) => new(p.X * Math.Sqrt(1 - p.Y * p.Y / 2), p.Y * Math.Sqrt(1 - p.X * p.X / 2), p.Z);
        Write("part.msh", TestMeshes.Grid(across, across, TestMeshes.Even(40, 3), map: Rounded));
        double Inductance(double permeability) =>
            Solve(SampleCases.Part + "port = [{ name = 'feed', from = 'bottom', to = 'top', lead = [[0, 0, 1], [1, 0, 1], [1, 0, -1], [0, 0, -1]] }]",
                "frequency.hz=[1e-3]", Set("conductor.permeability", permeability)).ReadComplex("/background/frequency/Z")[0].Imaginary / (2e-3 * Math.PI);
        Assert.That(Inductance(501) - Inductance(1), Is.EqualTo(500 * Mu0 / (8 * Math.PI) * 0.04).Within(1.5).Percent);
    }

    private static string Set(string key, double value) => $"{key}={value.ToString("R", CultureInfo.InvariantCulture)}";

    /// <summary>A square frame drawn out to a ring.</summary>
    private static Mesh Ring(double inner, double outer, double height)
    {
        double[] lines = [-1.2, .. TestMeshes.Even(2, 8).Select(value => value - 1), 1.2];
        Vec3 Rounded(Vec3 p)
        {
            double frame = Math.Max(Math.Abs(p.X), Math.Abs(p.Y));
            double scale = (inner + (outer - inner) * (frame - 1) / 0.2) / Math.Max(1e-9, double.Hypot(p.X, p.Y));
            return new Vec3(scale * p.X, scale * p.Y, p.Z);
        }
        return TestMeshes.Grid(lines, lines, [0, height], p => Math.Max(Math.Abs(p.X), Math.Abs(p.Y)) > 1, Rounded);
    }
}
