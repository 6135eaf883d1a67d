using System.Numerics;

namespace EddyHpc.Tests;

/// <summary>Sources against closed forms. The conductor is a single distant cell, which carries no current.</summary>
public class SourceTests : Sandbox
{
    private const double Mu0 = 4e-7 * Math.PI, Omega = Math.Tau * 1000;
    private const string Air = SampleCases.Part + "frequency.hz = [1000]\n";

    [SetUp]
    public void WriteMesh() => Write("part.msh", TestMeshes.Grid([5000, 5001], [0, 1], [0, 1]));

    [TestCase(0.005)]
    [TestCase(0)]
    public void AThickSolenoidHasItsFieldOnAnyAxis(double inner)
    {
        const double Outer = 0.01, Height = 0.008, Along = 0.007;
        double End(double z) => z * Math.Log((Outer + double.Hypot(Outer, z)) / (inner + double.Hypot(inner, z)));
        double field = Mu0 * 50 * 2 / (2 * Height * (Outer - inner)) * (End(Along + Height / 2) - End(Along - Height / 2));
        ResultsFile results = Solve(Air + $$"""
            coil = [{ name = "c", center = [1, 2, 3], axis = [0, -3, 4], inner_radius = {{inner}}, outer_radius = 0.01, height = 0.008, turns = 50, current = 2 }]
            sensor = [{ name = "s", points = [[1, 1.9958, 3.0056]] }]
            """);
        Assert.That(Compare.Error(results.ReadComplex("/background/frequency/B/s"), [0, -0.6 * field, 0.8 * field]), Is.LessThan(1e-5));
    }

    [Test]
    public void TheCoilOfTeam15HasItsInductanceInAir() => Assert.That(
        Solve(Air + "coil = [{ name = 'c', center = [0, 0, 0], inner_radius = 6.15e-3, outer_radius = 12.4e-3, height = 6.15e-3, turns = 3790 }]")
            .ReadComplex("/background/frequency/Z")[0].Imaginary / Omega,
        Is.EqualTo(0.22599).Within(0.01).Percent);

    [Test]
    public void ASquareLoopHasItsFieldAndInductance()
    {
        const double Side = 0.2, Radius = 1e-4;
        ResultsFile results = Solve(Air + """
            coil = [{ name = "c", shape = "polyline", points = [[0, 0, 0], [0.2, 0, 0], [0.2, 0.2, 0], [0, 0.2, 0]], turns = 3, wire_radius = 1e-4 }]
            sensor = [{ name = "s", points = [[0.1, 0.1, 0], [1000, 0, 0]], component = "z" }]
            """);
        Complex[] field = results.ReadComplex("/background/frequency/B/s");
        Assert.That(field[0].Real, Is.EqualTo(3 * 2 * Math.Sqrt(2) * Mu0 / (Math.PI * Side)).Within(1e-8).Percent);
        Assert.That(field[1].Real, Is.EqualTo(-1e-7 * 3 * Side * Side / 1e9).Within(0.1).Percent, "far away, on the line of a wire");
        Assert.That(
            results.ReadComplex("/background/frequency/Z")[0].Imaginary / Omega,
            Is.EqualTo(9 * 2 * Mu0 * Side / Math.PI * (Math.Log(Side / Radius) - 0.524)).Within(0.02).Percent);
    }

    [Test]
    public void APickUpCoilObeysFaradaysLaw([Values(0, 0.03)] double straight)
    {
        // The mean area of a racetrack's turns, with radii a to b and straight sides p and q.
        double area = Math.PI * (0.01 * 0.01 + 0.01 * 0.02 + 0.02 * 0.02) / 3 + (0.01 + 0.02) * (straight + 0.05) + straight * 0.05;
        ResultsFile results = Solve(Air + $$"""
            coil = [{ name = "c", shape = "racetrack", center = [0, 1, 0], axis = [1, 0, 0], straight = [{{straight}}, 0.05], inner_radius = 0.01, outer_radius = 0.02, height = 0.01, turns = 7, current = 0 }]
            field = [{ name = "f", uniform = [-0.2, 5, 1], waveform = "w" }]
            waveform.w = { type = "exponential", tau = 0.01 }
            transient = { step = 0.01, steps = 1 }
            """);
        Assert.That(Compare.Error(results.ReadComplex("/background/frequency/voltage")[0], Complex.ImaginaryOne * Omega * 7 * area * -0.2), Is.LessThan(1e-5));
        Assert.That(results.Read("/background/transient/voltage")[1], Is.EqualTo(7 * area * 0.2 / 0.01 / Math.E).Within(1e-3).Percent);
    }

    [Test]
    public void ALeadClosesItsPortsCircuit()
    {
        // A thin square bar and its lead make a square loop. The lead's radius gives it the bar's geometric mean distance, 0.44705 of its side.
        Write("part.msh", TestMeshes.Grid([-0.5, 0.5], [-0.5, 0.5], [0, 300, 1000]));
        double radius = 0.44705e-3 * Math.Exp(0.25);
        ResultsFile results = Solve(Air + $$"""
            port = [{ name = "p", from = "bottom", to = "top", lead = [[1, 0, 1], [1, 0, 0]], lead_radius = {{radius}} }]
            sensor = [{ name = "s", points = [[0.5, 0, 0.5]], component = "y" }, { name = "own", points = [[0.5, 0, 0.5]], component = "azimuthal", field = "conductor" }]
            """);
        double field = 2 * Math.Sqrt(2) * Mu0 / Math.PI;
        Assert.That(results.ReadComplex("/background/frequency/B/s")[0].Real, Is.EqualTo(field).Within(1e-3).Percent);
        Assert.That(results.ReadComplex("/background/frequency/B/own")[0].Real, Is.EqualTo(field / 4).Within(1e-3).Percent);
        Assert.That(results.ReadComplex("/background/frequency/Z")[0].Imaginary / Omega, Is.EqualTo(2 * Mu0 / Math.PI * (Math.Log(1 / radius) - 0.524)).Within(0.05).Percent);
    }

    [Test]
    public void AmperesLawHoldsOnAPathInsideAndOnAConductor([Values] Cells kind)
    {
        // The circle touches the long bar's faces, and crosses those between its cells.
        Write("part.msh", TestMeshes.Grid([-5, 0, 5], [-5, 0, 5], [-3000, -10, 0, 10, 3000]).Split(kind));
        ResultsFile results = Solve(SampleCases.Part + """
            port = [{ name = "p", from = "bottom", to = "top", current = 4 }]
            sensor = [{ name = "s", arc = { radius = 0.005, from = 0, to = 355, count = 72 }, component = "azimuthal" }]
            frequency.hz = [0]
            """);
        Assert.That(results.ReadComplex("/background/frequency/B/s").Average(value => value.Real) * Math.Tau * 0.005, Is.EqualTo(Mu0 * Math.PI).Within(0.01).Percent);
    }

    [Test]
    public void EachPositionOfARasterIsTheCaseWithBothCoilsMovedThere()
    {
        const string Coils = """
            mesh.plate = { from = [0, 0, -0.003], to = [0.04, 0.03, 0], refinement = 0.3, skin_depth = 1 }
            conductor = [{ region = "plate", resistivity = 1e-7 }]
            coil = [
              { name = "driver", center = [0.01, 0.01, 0.005], inner_radius = 0.003, outer_radius = 0.005, height = 0.004, turns = 20 },
              { name = "sense", shape = "polyline", points = [[0.016, 0.01, 0.002], [0.02, 0.01, 0.002], [0.02, 0.014, 0.002]], current = 0 },
            ]
            frequency.hz = [5000]
            """;
        EddyCase scan = Case(Coils, "coil.driver.scan={ to = [0.02, 0.01, 0.005], count = 3, across = [0.01, 0.018, 0.005], rows = 2, pickup = 'sense' }");
        Simulation.WriteMesh(scan, PathOf("plate.msh"));
        ResultsFile scanned = Solve(scan);
        Complex[] z = Solve(
            Coils, "mesh.file=plate.msh", "mesh.unit=m", "coil.driver.center=[0.015, 0.018, 0.005]",
            "coil.sense.points=[[0.021, 0.018, 0.002], [0.025, 0.018, 0.002], [0.025, 0.022, 0.002]]")
            .ReadComplex("/background/frequency/Z");
        Assert.That(scanned.Shape("/background/frequency/scan/sense"), Is.EqualTo(new[] { 1, 2, 3 }));
        Assert.That(Compare.Error(scanned.ReadComplex("/background/frequency/scan/driver")[4], z[0]), Is.LessThan(1e-5));
        Assert.That(Compare.Error(scanned.ReadComplex("/background/frequency/scan/sense")[4], z[2]), Is.LessThan(1e-4));
    }
}
