using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Benchmarks.Truth;
using EddyHpc.Cases.Text;
using EddyHpc.Parametric;

namespace EddyHpc.Tests;

public class ParameterTests : Sandbox
{
    private const string OverPlate = """
        parameters = { thickness = 0.001, lift = 0.001, sigma = 2e7, amperes = 1 }
        mesh = { estimate = false, plate = { from = [-0.025, -0.025, "-thickness"], to = [0.025, 0.025, 0], refinement = 0.4, layers = 2 } }
        conductor = [{ region = "plate", conductivity = "sigma" }]
        coil = [{ name = "c", center = [0, 0, "lift + 0.0015"], inner_radius = 0.003, outer_radius = 0.006, height = 0.003, turns = 100, current = "amperes" }]
        frequency.hz = [1000, 3000, 10000]
        output = { report = false, fields = false }

        """;

    private const string Loops = """
        parameters = { distance = 0.08, amperes = 1 }
        fit = { dataset = "/background/frequency/B/axis", file = "data.csv", vary = { distance = [0.01, 1] } }
        coil = [{ name = "c", shape = "loop", center = [0, 0, "-distance"], radius = 0.02, current = "amperes" }]
        sensor = [{ name = "axis", points = [[0, 0, 0]], component = "z", field = "total" }]
        frequency.hz = [50]
        """;

    [TestCase("-2^2 + 3 * (1 - .5e1) / 4", -7)]
    [TestCase("2 ** -1 ^ 2 + x", 3.5)]
    [TestCase("sqrt(x * 3) * cos(60) - 1. - -pi", 0.5 + Math.PI)]
    public void AFormulaIsArithmetic(string text, double value) => Assert.That(Formula.Evaluate(text, "", _ => 3), Is.EqualTo(value).Within(1e-14));

    [TestCase("parameters.lift='system(1)'", "\"system\" is not arithmetic")]
    [TestCase("parameters.lift='2 * lift'", "depends on itself")]
    [TestCase("parameters.lift='1 / 0'", "not finite")]
    [TestCase("coil.height='3 mm'", "a number takes no unit")]
    [TestCase("coil.height='thicknes'", "Did you mean \"thickness\"")]
    [TestCase("coil.height='-thickness'", "found -0.001")]
    public void ABadFormulaIsRefused(string change, string message) => Assert.That(Refusal(Case(OverPlate, change)), Does.Contain(message));

    [Test]
    public void AShapeGetsTheParameters()
    {
        const string Shape = "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, side, 2, 3};\n";
        EddyCase box = Case("parameters.side = 7\nmesh = { file = 'part.geo', unit = 'm' }\nconductor = [{ region = 1, resistivity = 1e-7 }]\nmodes.count = 1");
        Write("part.geo", Shape);
        Assert.That(Check(box), Does.Contain("size      7 x 2 x 3 m"));
        Write("part.geo", "side = 5;\n" + Shape);
        Assert.That(Refusal(box), Does.Contain("sets side itself"));
    }

    [Test]
    public void ASweepMatchesSeparateRunsReusesItsModelsAndResumes()
    {
        EddyCase swept = Case(OverPlate + "sweep = { thickness = { from = 0.001, to = 0.002, step = 0.001 }, amperes = [1, 2, 3] }");
        using var log = new StringWriter();
        ResultsFile results = Open(Simulation.Sweep(swept, new RunOptions { OutputDirectory = PathOf("all"), Log = log }));
        Assert.That(log.ToString().Split("from the last model"), Has.Length.EqualTo(5));
        Assert.That(results.Shape("/background/frequency/loss"), Is.EqualTo((int[])[2, 3, 3]));
        Assert.That(results.Read("/parameters/thickness"), Is.EqualTo((double[])[0.001, 0.002]));
        double[] alone = Solve(OverPlate, "parameters.thickness=0.002", "parameters.amperes=2").Read("/background/frequency/loss");
        Assert.That(Compare.Error(results.Read("/background/frequency/loss")[12..15], alone), Is.LessThan(1e-4));

        CloseResults();
        File.Delete(PathOf("all/points/0002/results.h5"));
        using var again = new StringWriter();
        Simulation.Sweep(swept, new RunOptions { OutputDirectory = PathOf("all"), Log = again, Resume = true });
        Assert.That(again.ToString().Split("was finished"), Has.Length.EqualTo(6));
        Assert.That(() => Simulation.Sweep(With(swept, "parameters.spare=1", "sweep.spare=[1, 2]")), Throws.TypeOf<InputException>().With.Message.Contains("nothing in the case uses spare"));
    }

    [Test]
    public void ARefinedSweepReusesModelsOfHighOrderOnSingleRanks()
    {
        string swept = Write("case.toml", OverPlate + "sweep = { thickness = [0.001, 0.0015, 0.002], amperes = [1, 2] }");
        string[] changes = ["mesh.accuracy=0.1", "mesh.estimate=true", "mesh.plate.refinement=", "mesh.plate.layers=", "frequency.hz=[1000]"];
        string printed = Shell.Run(Folder, [.. Shell.OnRanks(2), "sweep", swept, "--out", "all", "--set", .. changes]).Succeeded();
        Assert.That(printed.Split("from the last model"), Has.Length.EqualTo(4));
        double[] loss = Open("all/sweep.h5").Read("/background/frequency/loss");
        Assert.That(loss.Chunk(2).Select(pair => pair[1] / pair[0]), Is.All.EqualTo(4).Within(1e-9));
        Assert.That(Open("all/points/0006").Attribute("/", "order"), Is.GreaterThan(1));
        Assert.That(Open("all/points/0006").Attribute("/", "ranks"), Is.EqualTo(1));
    }

    /// <summary>The first point takes all ranks, the next three one each, and the last all again.</summary>
    [Test]
    public void RanksThatSweepSideBySideGiveOneRanksAnswer([Values("krylov", "modal")] string method)
    {
        string swept = OverPlate + $"sweep = {{ thickness = {{ from = 0.001, to = 0.002, step = 0.00025 }}, amperes = [1, 2] }}\nsolver.method = '{method}'";
        Shell.Run(Folder, [.. Shell.OnRanks(3), "sweep", Write("case.toml", swept), "--out", "three", "--set", "mesh.plate.refinement=0.3"]).Succeeded();
        ResultsFile alone = Open(Simulation.Sweep(Case(swept, "mesh.plate.refinement=0.3"), new RunOptions { OutputDirectory = PathOf("one") }));
        Assert.That(Compare.Error(Open("three/sweep.h5").Read("/background/frequency/loss"), alone.Read("/background/frequency/loss")), Is.LessThan(1e-4));
        Assert.That(Open("three/sweep.h5").Warnings, Is.EqualTo(alone.Warnings));
        int RanksOf(int point) => (int)Open($"three/points/{point:D4}").Attribute("/", "ranks");
        Assert.That(((int[])[1, 3, 5, 8, 9]).Select(RanksOf), Is.EqualTo((int[])[3, 1, 1, 1, 3]));
        Assert.That(Directory.GetFiles(PathOf("three/points")), Is.Empty);
    }

    [Test]
    public void AFitRecoversWhatMadeItsData()
    {
        WriteData(Solve(OverPlate, "parameters.thickness=0.0014", "parameters.lift=0.0007").ReadComplex("/background/frequency/dZ"));
        ResultsFile results = Fit("thickness = [0.0003, 0.004], lift = [0.0002, 0.003]");
        Assert.That(results.Read("/fit/thickness")[0], Is.EqualTo(0.0014).Within(1).Percent);
        Assert.That(results.Read("/fit/lift")[0], Is.EqualTo(0.0007).Within(1).Percent);
        Assert.That(results.Warnings, Is.Empty);
        Assert.That(Fit("lift = [0.0009, 0.003]").Warnings, Has.One.Contains("lift ends on its bound"));
    }

    [Test]
    public void AFitFindsTheDistanceOfCoilsInAir()
    {
        WriteData([OnAxis(0.1)]);
        Assert.That(Open(Simulation.Fit(Case(Loops), new RunOptions { OutputDirectory = PathOf("air") })).Read("/fit/distance")[0], Is.EqualTo(0.1).Within(0.2).Percent);
        Assert.That(() => Simulation.Check(Case(Loops, "fit.file=none.csv")), Throws.TypeOf<InputException>().With.Message.Contains("none.csv"));
        Assert.That(() => Simulation.Check(Case(Loops, "sweep.height=[1, 2]")), Throws.TypeOf<InputException>().With.Message.Contains("height"));
    }

    [Test]
    public void CoilsInAirAreSweptAndAnInterruptedSweepsModelsAreRemoved()
    {
        Directory.CreateDirectory(PathOf("air/points"));
        Solve(Case(Loops), new RunOptions { SaveModel = PathOf("air/points/model-3.h5") });
        string foreign = Write("air/points/model-4.h5", "mine");
        EddyCase swept = Case(Loops, "sweep={ distance = [0.05, 0.1], amperes = [1, 2] }");
        ResultsFile results = Open(Simulation.Sweep(swept, new RunOptions { OutputDirectory = PathOf("air") }));
        Assert.That(
            results.ReadComplex("/background/frequency/B/axis").Select(field => field.Real),
            Is.EqualTo(new[] { OnAxis(0.05), 2 * OnAxis(0.05), OnAxis(0.1), 2 * OnAxis(0.1) }).Within(0.01).Percent);
        Assert.That(Directory.GetFiles(PathOf("air/points")), Is.EqualTo(new[] { foreign }));
    }

    [Test]
    public void AFitThatWouldReplaceItsDataIsRefusedBeforeItSearches()
    {
        string earlier = FolderOf(Solve(Loops)), table = Path.Combine(earlier, "tables", "impedances.csv");
        CloseResults();
        using var log = new StringWriter();
        Assert.That(
            () => Simulation.Fit(Case(Loops, $"fit.file='{table}'"), new RunOptions { OutputDirectory = earlier, Log = log }),
            Throws.TypeOf<InputException>().With.Message.Contains("the run reads this file"));
        Assert.That(log.ToString(), Does.Not.Contain("making a mesh"));
    }

    [Test]
    public void AFoilsThicknessAndConductivityAreNotSeparable()
    {
        WriteData([ExactSolutions.OverLayers(new Coil(0.003, 0.006, 0.003, 100), 0.001, [(3e-5, 2e7)], 1000)]);
        ResultsFile results = Fit("thickness = [1e-5, 1e-4], sigma = [1e6, 6e7]", "parameters.thickness=2e-5", "frequency.hz=[1000]");
        Assert.That(results.Warnings, Has.One.Contains("thickness and sigma are not separable"));
    }

    [Test]
    public void DataOfAnotherKindDoNotFit()
    {
        WriteData([new(0.1, 0.3), new(0.2, 0.9), new(0.3, 2)]);
        Assert.That(Fit("sigma = [1e7, 3e7]").Warnings, Has.One.Contains("the model does not fit"));
    }

    /// <summary>The closed form stands in for the solver here. The benchmark's part fits has the two together.</summary>
    [Test]
    public void SigmaCoversTheTruthOfNoisyData([Values] bool isProportional)
    {
        double[] hz = [300, 700, 1500, 3000, 7000, 15000], truth = [Math.Log(0.0015), Math.Log(0.001)];
        Matrix Model(double[] at) => Phasors.Of([.. hz.Select(own => ExactSolutions.OverLayers(new Coil(0.003, 0.006, 0.003, 100), Math.Exp(at[1]), [(Math.Exp(at[0]), 2e7)], own))]).Reshaped(12, 1);
        (Matrix exact, var random, int covered) = (Model(truth), new Random(5), 0);
        double[] sizes = [.. Enumerable.Range(0, 12).Select(i => double.Hypot(exact[i & ~1, 0], exact[i | 1, 0]))];
        for (int fit = 0; fit < 20; fit++)
        {
            double Noise() => Enumerable.Range(0, 12).Sum(_ => random.NextDouble()) - 6;
            Matrix data = Matrix.Of(12, 1, (i, _) => exact[i, 0] + Noise() * (isProportional ? 0.01 * sizes[i] : 0.003));
            Minimum found = new BoundedLeastSquares(at => Model(at) - data, [-9, -9], [-4, -4], 0.01).From([truth[0] + 0.05, truth[1] - 0.05], reach: 10);
            covered += Enumerable.Range(0, 2).All(i => Math.Abs(found.Point[i] - truth[i]) <= 2 * new FitStatistics(found).Scatter(i, null, sizes)) ? 1 : 0;
        }
        Assert.That(covered, Is.AtLeast(17));
    }

    /// <summary>On the axis of a loop, B = μ0 a² / 2 (a² + d²)^1.5.</summary>
    private static double OnAxis(double distance) => Physics.Mu0 * 0.02 * 0.02 / 2 / Math.Pow(0.02 * 0.02 + distance * distance, 1.5);

    private void WriteData(Complex[] values) =>
        Write("data.csv", "real,imaginary\n" + string.Concat(values.Select(value => FormattableString.Invariant($"{value.Real:R},{value.Imaginary:R}\n"))));

    private ResultsFile Fit(string vary, params string[] overrides) => Open(Simulation.Fit(
        Case($"{OverPlate}fit = {{ dataset = 'background/frequency/dZ', file = 'data.csv', vary = {{ {vary} }} }}", overrides), new RunOptions { OutputDirectory = PathOf($"fit{vary.Length}") }));
}
