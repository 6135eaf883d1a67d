using System.Numerics;

namespace EddyHpc.Tests;

/// <summary>Each example against its reference. docs/validation gives the sources.</summary>
public class ExampleTests : Sandbox
{
    [TestCase("1", 2500, 3500, 0.2)]
    [TestCase("1.33", 7500, 8500, 0.1)]
    public void Tube(string refinement, int fewest, int most, double tolerance)
    {
        ResultsFile results = Solve(With(EddyCase.Example("tube"), $"mesh.tube.refinement={refinement}", "transient.keep=10", "modes.count=1"));
        Assert.That(results.Unknowns, Is.InRange(fewest, most));
        Assert.That(results.Read("/background/modes/tau")[0], Is.EqualTo(1.40e-4).Within(5).Percent);
        double[] hz = results.Read("/outer/transient/hz");
        foreach (var tone in Reference("tube.csv").GroupBy(row => (Flaw: row[0], Hz: Shell.Numbers(row[1])[0])))
        {
            int f = Array.FindIndex(hz, value => Math.Abs(value - tone.Key.Hz) < 1e-6);
            Complex[] signature = results.ReadComplex($"/{tone.Key.Flaw}/transient/signature/ring", f..(f + 1));
            double[][] rows = [.. tone.Select(row => Shell.Numbers(string.Join(' ', row[2..])))];
            Assert.That(
                Compare.Error(rows.Select(row => 1e9 * signature[150 + (int)Math.Round(row[0] / 0.6)]), rows.Select(row => new Complex(row[1], row[2]))),
                Is.LessThan(tolerance));
        }
    }

    [Test]
    public void TheFullTubeHasThePapersSize()
    {
        string findings = Check(EddyCase.Example("tube-full"), ranks: 49);
        Assert.That(Shell.Numbers(findings.Split("unknowns")[1].Split('(')[0])[0], Is.GreaterThanOrEqualTo(100_676));
        Assert.That(findings, Does.Match(@"direct +[\d.]+ GB a rank\n +modal +[\d.]+ GB a rank\n +krylov"));
    }

    /// <summary>Thin strips of height b at a distance d push with k μ0 I₁I₂/2πd, where k = 2x atan(1/x) − x² ln(1 + 1/x²) and x = d/b, after Dwight.</summary>
    [Test]
    public void ThreePhase()
    {
        static double Push(double x) => (2 * x * Math.Atan(1 / x) - x * x * Math.Log(1 + 1 / (x * x))) * 2e-7 / (0.05 * x);
        ResultsFile results = Solve(With(EddyCase.Example("three-phase"), "mesh.accuracy=0.3", "frequency.hz=[1]", "output.fields=false"));
        Assert.That(results.ReadComplex("/background/frequency/drive").Select(current => current.Magnitude), Is.All.EqualTo(325 / (0.1 + 1 / (5.8e7 * 5e-4))).Within(0.01).Percent);
        double[] forces = [.. ((string[])["left", "middle", "right"]).Select(name => results.Read($"/background/frequency/force/{name}")[0])];
        // The mean of I₁I₂ is −I²/4. Bars of 1 m lose about their distance from that length.
        Assert.That(forces[2], Is.EqualTo(3249.0 * 3249 / 4 * (0.97 * Push(0.6) + 0.94 * Push(1.2))).Within(2).Percent);
        Assert.That(Math.Abs(forces.Sum()), Is.LessThan(1e-3 * forces[2]));
    }

    /// <summary>On a coarser mesh than the example's, and from nearer. The benchmark's part studies runs it as it is.</summary>
    [Test]
    public void Sizing()
    {
        string[] quick = ["mesh.plate.refinement=0.55", "mesh.estimate=false", "parameters.depth=0.0045", "parameters.length=0.0115", "output.fields=false"];
        ResultsFile results = Open(Simulation.Fit(With(EddyCase.Example("sizing"), quick), new RunOptions { OutputDirectory = PathOf("fit") }));
        Assert.That(new[] { results.Read("/fit/depth")[0], results.Read("/fit/length")[0] }, Is.EqualTo((double[])[0.005, 0.0126]).Within(8).Percent);
        Assert.That(File.ReadAllText(PathOf("fit/report.html")), Does.Contain("The fit over the data"));
    }

    /// <summary>A shallower flaw on the outside lies deeper under the probe, so its signal is smaller and lags more.</summary>
    [Test]
    public void HeatExchanger()
    {
        string[] quick = ["mesh.accuracy=", "mesh.estimate=false", "mesh.tube.refinement=0.8", "sweep.depth=[0.4, 0.7, 1]"];
        ResultsFile results = Open(Simulation.Sweep(With(EddyCase.Example("heat-exchanger"), quick), new RunOptions { OutputDirectory = PathOf("sweep") }));
        Complex[] read = [.. results.ReadComplex("/hole/frequency/scan_signature/bobbin").Chunk(25).Zip(results.ReadComplex("/calibration/bobbin"), (trace, gain) => gain * EddyHpc.Results.Indication.Of(trace))];
        Assert.That(Compare.Error(read[2], Complex.FromPolarCoordinates(4, double.DegreesToRadians(40))), Is.LessThan(1e-3));
        Assert.That(read.Select(value => value.Magnitude), Is.Ordered);
        Assert.That(read.Select(value => (value / read[2]).Phase), Is.Ordered.And.All.AtMost(0));
    }

    [Test]
    public void Sphere()
    {
        ResultsFile results = Solve(EddyCase.Example("sphere"));
        Assert.That(results.Read("/background/modes/tau"), Is.All.EqualTo(3.18310e-3).Within(2).Percent);
        Assert.That(results.ReadComplex("/background/frequency/B/axis").Zip([new(-0.002975, -0.015862), new Complex(-0.065094, -0.040909)], Compare.Error), Is.All.LessThan(0.02));
        double[] decay = results.Read("/background/transient/B/axis");
        Assert.That(new[] { decay[10], decay[30], decay[100] }, Is.EqualTo(new[] { 0.061443, 0.030050, 0.0032839 }).Within(2).Percent);
        // At first the sphere keeps its flux, which on an infinitely fine mesh would give (a/r)³.
        Assert.That(decay[0], Is.InRange(0.11, 0.125));
    }

    [Test]
    public void CoilOverAPlate()
    {
        Complex[] z = Solve(EddyCase.Example("coil-plate")).ReadComplex("/background/frequency/Z");
        Assert.That(Compare.Error(z[1] - 1e6 * z[0].Imaginary * Complex.ImaginaryOne, new Complex(0.053625, -0.033982)), Is.LessThan(0.01));
        Assert.That(Compare.Error(z[2] - 1e7 * z[0].Imaginary * Complex.ImaginaryOne, new Complex(0.38328, -1.38553)), Is.LessThan(0.01));
    }

    [Test]
    public void Busbar()
    {
        ResultsFile results = Solve(EddyCase.Example("busbar"));
        Complex[] z = results.ReadComplex("/background/frequency/Z");
        Assert.That(new[] { z[0].Real, z[0].Imaginary }, Is.EqualTo(new[] { 3.4e-5, 3.93061e-7 }).Within(0.01).Percent);
        Assert.That(new[] { z[3].Real, z[3].Imaginary, z[5].Real, z[5].Imaginary }, Is.EqualTo(new[] { 42.028e-6, 388.47e-6, 110.76e-6, 3719.9e-6 }).Within(1).Percent);
        Assert.That(results.Read("/background/transient/current/middle")[30], Is.EqualTo(100).Within(1e-8));
        Assert.That(results.Read("/background/transient/loss")[^1], Is.LessThan(1e-9));
    }

    [Test]
    public void Team4()
    {
        ResultsFile results = Solve(EddyCase.Example("team4"));
        (double[] current, double[] loss) = (results.Read("/background/transient/current/circulating"), results.Read("/background/transient/loss"));
        Assert.That(new[] { results.Read("/background/modes/tau")[0], current.Max(), loss.Max() }, Is.EqualTo(new[] { 9.42e-3, 3470, 116 }).Within(1.5).Percent);
        Assert.That(new[] { Array.IndexOf(current, current.Max()), Array.IndexOf(loss, loss.Max()) }, Is.EqualTo(new[] { 108, 98 }).Within(1));
    }

    [Test]
    public void Team7()
    {
        ResultsFile results = Solve(EddyCase.Example("team7"));
        double[][] measured = [.. Reference("team7.csv").Select(row => Shell.Numbers(string.Join(' ', row[4..])))];
        double Error(int f)
        {
            Complex[] expected = [.. measured.Select(row => 1e-4 * new Complex(row[2 * f], -row[2 * f + 1]))];
            IEnumerable<Complex> computed = ((string[])["A1B1", "A2B2"])
                .SelectMany(line => results.ReadComplex($"/background/frequency/B/{line}", f..(f + 1))).Where((_, i) => i % 3 == 2);
            return Math.Sqrt(computed.Zip(expected, (a, b) => Math.Pow((a - b).Magnitude, 2)).Sum() / expected.Sum(value => Math.Pow(value.Magnitude, 2)));
        }
        Assert.That(results.Unknowns, Is.AtMost(5000));
        Assert.That(Error(0), Is.LessThan(0.035));
        Assert.That(Error(1), Is.LessThan(0.065));
        Assert.That(results.Read("/background/frequency/loss"), Is.EqualTo(new[] { 4.72, 9.6 }).Within(3).Percent);
    }

    [Test]
    public void Team15()
    {
        ResultsFile results = Solve(EddyCase.Example("team15"));
        IEnumerable<Complex> measured = Reference("team15.csv").Select(row => Shell.Numbers(string.Join(' ', row)))
            .Where(row => double.IsInteger(row[0])).Select(row => new Complex(row[2], Math.Tau * 900e-6 * row[1]));
        IEnumerable<Complex> change = results.ReadComplex("/slot/frequency/scan/probe").Zip(results.ReadComplex("/background/frequency/scan/probe"), (a, b) => a - b);
        Assert.That(Compare.Error(change, measured), Is.LessThan(0.08));
    }

    private static IEnumerable<string[]> Reference(string file) => File.ReadLines(Path.Combine(Repository, "tests", "reference", file)).Skip(1).Select(line => line.Split(','));
}
