using System.Numerics;
using EddyHpc.Benchmarks.Truth;

namespace EddyHpc.Tests;

/// <summary>Refined meshes against true values. The benchmark has the larger cases, and all at their own accuracy.</summary>
public class AccuracyTests : Sandbox
{
    private const string Bar = """
        mesh.plate = { from = [0, 0, 0], to = [0.1, 0.01, 0.005] }
        conductor = [{ region = "plate", resistivity = 1.7e-8 }]
        port = [{ name = "feed", from = "xmin", to = "xmax" }]
        frequency.hz = [1000]
        output.fields = false

        """;

    [TestCase("wire", 0.01)]
    [TestCase("trace", 0.01)]
    [TestCase("vessel", 0.01)]
    [TestCase("pancake", 0.04)]
    [TestCase("pulsed", 0.05)]
    [TestCase("bobbin", 0.05)]
    [TestCase("curved-cells", 0.04)]
    [TestCase("pot-core", 0.01)]
    [TestCase("ferrite-probe", 0.04)]
    [TestCase("remote-field", 0.05)]
    [TestCase("team28", 0.01)]
    [TestCase("discharge", 0.01)]
    [TestCase("gapped-core", 0.01)]
    [TestCase("steel-shell", 0.01)]
    [TestCase("solids/insulated-wall", 0.02)]
    public void ACaseMeetsItsAccuracyAndCoversItsError(string name, double accuracy)
    {
        string folder = Path.Combine(Repository, "tests", "accuracy", name);
        EddyCase own = Examples.All.ContainsKey(name) ? EddyCase.Example(name) : EddyCase.Load(Path.Combine(folder, "case.toml"));
        ResultsFile results = Solve(With(own, $"mesh.accuracy={accuracy}", "output.fields=false"));
        AssertHonest(results, TrueValue.Read(Path.Combine(folder, "truth.csv")), accuracy, truthError: name is "trace" or "vessel" or "solids/insulated-wall" ? 3e-3 : 1e-3);
        if (name == "bobbin")
        {
            Complex[] scan = results.ReadComplex("/background/frequency/scan/probe", ^1..);
            Assert.That(scan.Select(z => (z - scan[0]).Magnitude), Is.All.LessThan(accuracy * results.ReadComplex("/background/frequency/dZ")[1].Magnitude));
        }
    }

    /// <summary>A port's potential along the tube is fifty times its resistive drop, so a rough error in L shows as streaks of current.</summary>
    [Test]
    public void TheLooseToleranceOfARefinedMeshKeepsASignatureSymmetric()
    {
        ResultsFile results = Solve(With(
            EddyCase.Example("tube"), "mesh.tube.refinement=", "mesh.accuracy=0.35", "solver.tolerance=1e-3", "transient=", "frequency.hz=[1e4]",
            "flaw=[{ name = 'outer', region = 'outer_slot' }]", "output={ report = false, fields = false }"));
        Complex[] signature = results.ReadComplex("/outer/frequency/signature/ring");
        Assert.That(Compare.Error(Enumerable.Reverse(signature), signature), Is.LessThan(1.5e-3));
    }

    [TestCase(3, 0.3)]
    [TestCase(4, 2)]
    public void ARandomCaseMeetsItsClosedForm(int seed, double skinDepth)
    {
        var variation = Variation.Of(seed, skinDepth);
        variation.WriteTo(Folder);
        AssertHonest(Solve(With(EddyCase.Load(PathOf("case.toml")), "mesh.accuracy=0.04", "output.fields=false")), variation.Truth, 0.04, 1e-3);
    }

    /// <summary>Against the published values for a plate, and those of cubic finite elements for a tube.</summary>
    [Test]
    public void TheClosedFormsGiveKnownValues()
    {
        Assert.That(Compare.Error(ExactSolutions.OverLayers(new Coil(5e-3, 10e-3, 5e-3, 100), 2e-3, [(1e-3, 1e7), (1e-3, 1e7)], 1e4), new(0.38328, -1.38553)), Is.LessThan(1e-4));
        Assert.That(Compare.Error(ExactSolutions.InTube(new Coil(7.5e-3, 9e-3, 1.5e-3, 100), 9.83e-3, 1.27e-3, 1e6, 1e5), new(20.554, -51.591)), Is.LessThan(1e-3));
    }

    [Test]
    public void AnIdealBarHasLessInductanceThanCopperAtAMegahertz()
    {
        ResultsFile results = Solve(Bar, "mesh.plate.to=[0.06, 0.006, 0.006]", "conductor.resistivity=0");
        Assert.That(results.ReadComplex("/background/frequency/Z")[0].Imaginary / (Math.Tau * 1000), Is.InRange(30.5e-9, 31.28e-9));
    }

    [Test]
    public void ACrackAlongTheCurrentHasNoSignatureAndOneAcrossItHas()
    {
        ResultsFile results = Solve(
            Bar,
            "mesh.accuracy=0.05",
            "sensor=[{ name = 'above', points = [[0.05, 0.005, 0.007]] }]",
            "mesh.plate.slot=[{ name = 'idle', from = [0, 0.005, 0], to = [0.1, 0.005, 0.005] }, "
                + "{ name = 'across', from = [0.05, 0, 0.003], to = [0.05, 0.01, 0.005] }]",
            "flaw=[{ name = 'idle', region = 'idle' }, { name = 'across', region = 'across' }]");
        double Peak(string path) => results.ReadComplex(path).Max(value => value.Magnitude);
        Assert.That(results.Warnings, Is.Empty);
        Assert.That(Printed, Does.Contain("of order 3"));
        Assert.That(Peak("/idle/frequency/signature/above"), Is.LessThan(0.01 * Peak("/across/frequency/signature/above")));
        Assert.That(Peak("/error/across/frequency/signature/above"), Is.LessThan(0.05 * Peak("/across/frequency/signature/above")));
    }

    /// <summary>The sensor on the crack makes this a case of order 1.</summary>
    [Test]
    [Category("Slow")]
    public void OutputsThatSymmetrySilencesDriveNoRefinement()
    {
        int plain = Solve(Bar, "mesh.order=1").Unknowns;
        ResultsFile results = Solve(
            Bar,
            "sensor=[{ name = 'middle', points = [[0.05, 0.005, 0.0025]] }, { name = 'along', points = [[0.05, 0.005, 0.02]], component = 'x' }]",
            "mesh.plate.slot=[{ name = 'idle', from = [0, 0.005, 0], to = [0.1, 0.005, 0.005] }]",
            "flaw=[{ name = 'idle', region = 'idle' }]");
        Assert.That(results.Warnings, Is.Empty);
        Assert.That(results.Unknowns, Is.AtMost(2 * plain));
    }

    [Test]
    public void WhenMemoryRunsOutTheBestResultSaysHowFarItGot()
    {
        Write("case.toml", Bar);
        Shell.Run(Folder, [.. Shell.Program, "run", "case.toml", "--set", "mesh.accuracy=1e-4", "frequency.hz=[1e5]"], ("EDDYHPC_MEMORY_GB", "0.4")).Succeeded();
        ResultsFile results = Open("results");
        Assert.That(results.Warnings, Has.One.Match("accuracy of 0.01% was not reached.* estimated error of .*%.*would not fit"));
        Assert.That(results.Attribute("/memory", "all_ranks"), Is.LessThan(0.5e9));
    }

    [Test]
    public void RanksMethodsAndTheWrittenMeshAgree()
    {
        Write("case.toml", Bar);
        ResultsFile alone = Solve(Bar);
        Shell.Run(Folder, [.. Shell.OnRanks(3), "run", "case.toml"]).Succeeded();
        Simulation.WriteMesh(Case(Bar), PathOf("bar.msh"));
        Compare.AssertSame(Solve(Bar, "mesh={ file = 'bar.msh', unit = 'm' }"), Solve(Bar, "mesh.order=1"), 1e-3);
        foreach (ResultsFile other in new[] { Open("results"), Solve(Bar, "solver.method=direct") })
        {
            Assert.That(other.Unknowns, Is.EqualTo(alone.Unknowns));
            Compare.AssertSame(other, alone, 1e-3);
        }
        Assert.That(Check(Case(Bar)), Does.Contain("refines it until the outputs are within 1%"));
    }

    [Test]
    public void ASavedModelKeepsItsMeshAndKnowsItsErrors()
    {
        const string Sensor = "sensor=[{ name = 'above', points = [[0.05, 0.005, 0.01]] }]";
        ResultsFile fresh = Solve(Case(Bar, "solver.method=modal", "mesh.accuracy=0.03"), new RunOptions { SaveModel = PathOf("model.h5") });
        ResultsFile Again(params string[] changes) => Solve(Case(Bar, changes), new RunOptions { Model = PathOf("model.h5") });
        ResultsFile again = Again("mesh.accuracy=0.03");
        Compare.AssertSame(again, fresh, 1e-9);
        Assert.That(again.Attribute("/", "mesh_error"), Is.EqualTo(fresh.Attribute("/", "mesh_error")).Within(10).Percent);
        Assert.That(Again("frequency.hz=[1e5]").Warnings, Has.One.Contains("Solve this case without --model"));
        Assert.That(Again(Sensor).Contains("/error/background/frequency/B/above"), Is.False);
        Assert.That(Printed, Does.Contain("only at the sensors"));
        Assert.That(Assert.Throws<InputException>(() => Again("mesh.plate.to=[0.1, 0.01, 0.006]")).Message, Does.Contain("differs in the mesh or shape"));
    }

    [Test]
    public void AKilledRunGoesOnFromItsLastRound()
    {
        string pancake = Path.Combine(Repository, "tests", "accuracy", "pancake");
        File.Copy(Path.Combine(pancake, "part.geo"), PathOf("part.geo"));
        Write("case.toml", File.ReadAllText(Path.Combine(pancake, "case.toml")).Replace("accuracy = 0.01", "accuracy = 0.001", StringComparison.Ordinal));
        using (var run = new Shell(Folder, ["bash", "-c", "exec \"$@\" >log", "logged", .. Shell.Program, "run", "case.toml"]))
        {
            run.WaitUntil(() => File.Exists(PathOf("log")) && File.ReadAllText(PathOf("log")).Contains("round 2", StringComparison.Ordinal));
        }
        Assert.That(Shell.Run(Folder, [.. Shell.OnRanks(2), "run", "case.toml", "--resume"]).Succeeded(), Does.Contain("round 2").And.Not.Contain("round 1"));
        Compare.AssertSame(Open("results"), Solve(EddyCase.Load(PathOf("case.toml"))), 1e-4);
    }

    private static void AssertHonest(ResultsFile results, TrueValue[] truth, double accuracy, double truthError)
    {
        Verdict[] verdicts = Array.ConvertAll(truth, value => value.Judge(results));
        Assert.That(verdicts.Select(verdict => verdict.True), Is.All.AtMost(accuracy));
        Assert.That(verdicts.Select(verdict => verdict.True - 1.3 * verdict.Stated), Is.All.AtMost(truthError));
        Assert.That(results.Attribute("/", "mesh_error"), Is.AtMost(accuracy));
        Assert.That(results.Warnings, Is.Empty);
    }
}
