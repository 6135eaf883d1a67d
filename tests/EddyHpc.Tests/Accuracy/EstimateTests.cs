using System.Numerics;
using EddyHpc.Benchmarks.Truth;
using EddyHpc.Results;

namespace EddyHpc.Tests;

/// <summary>The estimate on meshes that may not change, and how values are given with it.</summary>
public class EstimateTests : Sandbox
{
    [TestCase("krylov")]
    [TestCase("modal")]
    [TestCase("direct")]
    public void EveryMethodStatesAboutTheTrueError(string method)
    {
        ResultsFile results = Solve(With(EddyCase.Example("coil-plate"), "mesh.plate.refinement=0.7", $"solver.method={method}", "frequency.hz=[1, 1000, 10000]"));
        Assert.That(Verdicts(results, "coil-plate").Select(verdict => verdict.Stated / verdict.True), Is.All.InRange(0.5, 4));
    }

    [Test]
    public void ACoarseMeshWarnsWithThePlaceAndTheKey()
    {
        ResultsFile results = Solve(With(EddyCase.Load(Path.Combine(Repository, "tests", "accuracy", "shield", "case.toml")), "mesh.accuracy=", "mesh.tube.refinement=1"));
        Assert.That(results.Attribute("/", "mesh_error"), Is.GreaterThan(0.25));
        Assert.That(results.Warnings, Has.One.Match(@"estimated error of \d+% in B at the sensor ""centre"".* near \(.*mesh.accuracy"));
        Assert.That(results.Read("/view/error"), Has.Length.EqualTo(results.Shape("/view/part/conductor")[0]));
    }

    [Test]
    public void AMutualImpedanceBehindAWallIsJudgedAgainstItself()
    {
        ResultsFile results = Solve("""
            mesh.plate = { from = [-0.05, -0.05, -0.002], to = [0.05, 0.05, 0], refinement = 0.5 }
            conductor = [{ region = "plate", conductivity = 3.5e7 }]
            coil = [
              { name = "drive", center = [0, 0, 0.004], inner_radius = 0.005, outer_radius = 0.01, height = 0.004 },
              { name = "sense", center = [0, 0, -0.006], inner_radius = 0.005, outer_radius = 0.01, height = 0.004, current = 0 },
            ]
            frequency.hz = [1e4]
            output = { report = false, fields = false }
            """);
        Assert.That(results.Warnings, Has.One.Contains("% in Z between \"drive\" and \"sense\""));
    }

    [Test]
    public void FacetsThatNoMeshFollowsAreCounted()
    {
        Write("part.geo", "SetFactory(\"OpenCASCADE\");\nCylinder(1) = {0, 0, 0, 0, 0, 20, 0.5};\nMesh.MeshSizeMax = 1;\n");
        Shell.Run(Folder, ["gmsh", "-3", "part.geo", "-o", "part.msh"]).Succeeded();
        ResultsFile results = Solve(SampleCases.Part, "mesh.estimate=true", "conductor.region=1", "port=[{ name = 'p', from = 2, to = 3 }]", "frequency.hz=[0]");
        double error = results.Read("/background/frequency/loss")[0] - 1e-7 * 0.02 / (Math.PI * 0.25e-6);
        Assert.That(results.Read("/error/background/frequency/loss")[0] / error, Is.InRange(0.25, 4));
    }

    [Test]
    public void AKeyTurnsTheEstimateOff()
    {
        ResultsFile results = Solve(With(EddyCase.Example("team7"), "mesh.estimate=false"));
        Assert.That(results.Contains("/error") || results.Attribute("/", "mesh_error") is not null, Is.False);
        Assert.That(Printed, Does.Contain("is not known").And.Not.Contain("±"));
        Assert.That(Refusal(With(EddyCase.Example("wire"), "mesh.estimate=false")), Does.Contain("needs the estimate"));
    }

    [TestCase(20.5541, 0.143, "20.55 ± 0.14", 20.55)]
    [TestCase(-51.591, 0.52, "-51.6 ± 0.5", -51.59)]
    [TestCase(1.36652e-4, 4.6e-7, "(1.367 ± 0.005)e-4", 1.3665e-4)]
    [TestCase(8.18261e6, 2.2e5, "(8.18 ± 0.22)e6", 8.18e6)]
    [TestCase(-1e-9, 0.5, "0.0 ± 0.5", 0)]
    public void AValueHasOnlyTheDigitsThatItsErrorLeaves(double value, double error, string text, double rounded)
    {
        Assert.That(Uncertain.Text(value, error), Is.EqualTo(text));
        Assert.That(Uncertain.Rounded(value, error), Is.EqualTo(rounded));
    }

    [Test]
    public void ListedTimesGiveWhatStepsDoAndReachTheTable()
    {
        string[] common = ["mesh.estimate=true", "flaw=", "modes=", "frequency=", "solver.method=modal", "waveform.drive={ type = 'pulse', rise = 0, width = 3e-5, fall = 5e-5 }"];
        ResultsFile stepped = Solve(SampleCases.Everything, [.. common, "transient={ step = 1e-5, steps = 16 }"]);
        ResultsFile listed = Solve(SampleCases.Everything, [.. common, "transient={ times = { from = 1e-5, to = 16e-5, count = 5 } }"]);
        Assert.That(listed.Read("/background/transient/time"), Is.EqualTo(new[] { 1e-5, 2e-5, 4e-5, 8e-5, 16e-5 }));
        foreach (string path in stepped.File.Datasets("/background/transient"))
        {
            double[] expected = [.. new[] { 1, 2, 4, 8, 16 }.SelectMany(step => stepped.Read(path, step..(step + 1)))];
            Assert.That(Compare.Error(listed.Read(path), expected), Is.LessThan(1e-9), path);
        }
        string[][] table = [.. File.ReadLines(Path.Combine(FolderOf(listed), "tables", "transient_of_background.csv")).Select(line => line.Split(','))];
        int loss = Array.IndexOf(table[0], "loss (W)");
        (double written, double error) = (Shell.Numbers(table[3][loss])[0], Shell.Numbers(table[3][loss + 1])[0]);
        Assert.That(error, Is.EqualTo(listed.Read("/error/background/transient/loss")[2]).Within(5).Percent);
        Assert.That(written, Is.EqualTo(listed.Read("/background/transient/loss")[2]).Within(error / 10));
    }

    [Test]
    public void FrequenciesGoInEqualRatiosAndDZLeavesOutTheCoilInAir()
    {
        ResultsFile results = Solve(With(EddyCase.Example("coil-plate"), "mesh.plate.refinement=0.5", "frequency.hz={ from = 1e-3, to = 1e4, count = 8 }"));
        Assert.That(results.Read("/background/frequency/hz"), Is.EqualTo(new[] { 1e-3, 1e-2, 0.1, 1, 10, 100, 1e3, 1e4 }));
        Complex[] z = results.ReadComplex("/background/frequency/Z");
        Assert.That(Compare.Error(results.ReadComplex("/background/frequency/dZ")[7], z[7] - new Complex(0, 1e7 * z[0].Imaginary)), Is.LessThan(1e-9));
    }

    [TestCase("transient={ times = [2e-3, 1e-3] }", "ascending order")]
    [TestCase("transient={ times = [1e-3], step = 1e-3 }", "step does not apply")]
    [TestCase("frequency.hz={ from = 0, to = 10, count = 3 }", "equal ratios")]
    [TestCase("mesh.accuracy=1", "accuracy in [mesh] must be")]
    public void ABadSeriesOrAccuracyIsRefused(string change, string message) =>
        Assert.That(Refusal(With(EddyCase.Example("busbar"), change)), Does.Contain(message));

    private static Verdict[] Verdicts(ResultsFile results, string name) =>
        Array.ConvertAll(TrueValue.Read(Path.Combine(Repository, "tests", "accuracy", name, "truth.csv")), value => value.Judge(results));
}
