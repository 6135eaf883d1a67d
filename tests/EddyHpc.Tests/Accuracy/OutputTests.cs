using System.Numerics;
using EddyHpc.Accuracy;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Solvers;

namespace EddyHpc.Tests;

/// <summary>The errors and findings of each kind of output, from companions whose differences are known.</summary>
public class OutputTests : Sandbox
{
    private const string Coils = """
        mesh.plate = { from = [-0.03, -0.02, -0.003], to = [0.03, 0.02, 0], refinement = 0.3, layers = 2, skin_depth = 1 }
        conductor = [{ region = "plate", conductivity = 3e7 }]
        coil = [
          { name = "one", center = [-0.008, 0, 0.004], inner_radius = 0.005, outer_radius = 0.012, height = 0.004, turns = 60 },
          { name = "two", center = [0.004, 0, 0.009], inner_radius = 0.005, outer_radius = 0.012, height = 0.004, turns = 80 },
        ]
        frequency.hz = [300, 3000]
        output = { report = false, fields = false }

        """;

    private const string Probe = "probe=[{ name = 'pair', coils = ['one', 'two'], read = 'differential', scan = { to = [0.008, 0, 0.0065], count = 4 } }]";

    [Test]
    public void EveryDatasetWithAnErrorIsJudgedAndMayBeNamed()
    {
        (Problem problem, ModalModel[] models) = Modelled(Case(
            SampleCases.Everything, "force=[{ name = 'on', coil = 'probe' }]", "coil.scan={ to = [0.03, 0.018, 0.012], count = 3 }"));
        var errors = new MeshErrors(problem, models, Estimate(models, model => Slower(model, 1e-2)));
        string[] paths = [.. errors.Datasets.Select(entry => entry.Dataset.Path)];
        Assert.That(paths.Select(path => path.Split('/', 4)[3]).Distinct(), Is.EquivalentTo(OutputChoice.OutputsOf(problem)));
        Assert.That(errors.Findings.Select(finding => finding.Key.Dataset).Distinct(), Is.SupersetOf(paths.Where(path => !IsSpectrum(path))));
        Assert.That(errors.Findings.Select(finding => finding.Key), Is.Unique);
        Assert.That(errors.Findings.Select(finding => finding.Entry), Is.All.Not.Null);
        Assert.That(errors.Findings.Where(finding => finding.MixesFrequencies).Select(finding => finding.Hz), Is.All.EqualTo(3000).Within(1e-6));

        static bool IsSpectrum(string path) => path.Split('/') is [_, _, "transient", "spectrum" or "signature", _];
    }

    [TestCase(Probe, "coil.two.current=-2")]
    [TestCase("field=[{ name = 'applied', uniform = [0, 0, 1e-3] }]", "coil.one.current=0", "coil.two.current=0")]
    [TestCase("coil.one.nodes=['a', '0']", "coil.two.nodes=['b', '0']", "circuit.netlist='''V1 s 0 AC 2 30\nR1 s a 0.5\nC1 b 0 20u'''")]
    public void AReactionPredictsTheChangeOfItsEntry(params string[] changes)
    {
        (Problem problem, ModalModel[] models) = Modelled(Case(Coils, changes));
        MeshEstimate estimate = Estimate(models, model => Slower(model, 1e-5));
        bool HasCircuitInIt(Finding finding) => problem.Network is not null && finding.Key.Dataset.EndsWith("voltage", StringComparison.Ordinal);
        Finding[] findings = [.. new MeshErrors(problem, models, estimate).Findings.Where(own => own.Entry is Functional.Reaction && !HasCircuitInIt(own))];
        Assert.That(findings, Has.Length.AtLeast(20));
        foreach (Finding finding in findings)
        {
            var reaction = (Functional.Reaction)finding.Entry;
            Complex change = Returned(models[0], reaction, finding.Hz) - Returned(estimate.Companions[0], reaction, finding.Hz);
            Assert.That(Compare.Error(change, finding.Difference), Is.LessThan(1e-3), finding.Output);
        }
    }

    [Test]
    public void JudgeChoosesTheWorstAndEachFindingTakesItsOwnFactor()
    {
        (Problem problem, ModalModel[] models) = Modelled(Case(Coils, "mesh.judge=['dZ']"));
        MeshEstimate estimate = Estimate(models, model => Slower(model, 1e-2));
        var plain = new MeshErrors(problem, models, estimate);
        var weighed = new MeshErrors(problem, models, estimate with { FactorOf = finding => finding.Entry is Functional.Loss ? 50 : 2 });
        Assert.That(weighed.Judged.Select(finding => finding.Key.Dataset), Is.All.EqualTo("/background/frequency/dZ"));
        Assert.That(weighed.Worst, Is.EqualTo(2 * plain.Worst).Within(1e-6).Percent);
        Assert.That(ErrorsOf(weighed, "loss"), Is.EqualTo(ErrorsOf(plain, "loss").Select(error => 50 * error)).Within(1e-6).Percent);
        Assert.That(weighed.Findings.Max(finding => finding.Relative), Is.GreaterThan(weighed.Worst));
    }

    /// <summary>B along y is zero in the plane y = 0. Here both models have it off that plane, by a given share.</summary>
    [TestCase(0.1, -0.2, false)]
    [TestCase(1e-7, 0.1, false)]
    [TestCase(1e-7, -1e-6, true)]
    public void OnlyWhatIsNegligibleWithItsErrorPassesForZero(double own, double companion, bool isZero)
    {
        (Problem problem, ModalModel[] models) = Modelled(
            Case(Coils, "sensor=[{ name = 'side', points = [[0, 0.008, -0.004]], component = 'y', field = 'conductor' }]"));
        ModalModel Reading(ModalModel model, double share) => model with { System = model.System with { Readings = share * model.System.Readings } };
        var errors = new MeshErrors(problem, [Reading(models[0], own)], Estimate(models, model => Reading(model, companion)));
        Finding[] findings = [.. errors.Findings.Where(finding => finding.Kind == GoalKind.Sensor)];
        Assert.That(findings.Select(finding => finding.IsZero), Is.EqualTo(new[] { isZero, isZero }));
        Assert.That(findings.Select(finding => finding.Relative), isZero ? Is.All.LessThan(1e-4) : Is.All.GreaterThan(1));
    }

    /// <summary>The true error and the difference are waves of one size along a line of points, which pass through zero at different places.</summary>
    [Test]
    public void ADifferenceThatVanishesByChanceIsCoveredByItsNeighbours()
    {
        (Problem problem, ModalModel[] models) = Modelled(Case(
            Coils, "sensor=[{ name = 'row', line = { from = [-0.01, 0, -0.01], to = [0.01, 0, -0.01], count = 60 }, component = 'z', field = 'conductor' }]"));
        ModalModel Waved(ModalModel model, double phase)
        {
            Matrix readings = model.System.Readings;
            Matrix waved = Matrix.Of(readings.Rows, readings.Columns, (mode, probe) => readings[mode, probe] * (1 + 0.01 * Math.Sin(probe / 5.0 + phase)));
            return model with { System = model.System with { Readings = waved } };
        }
        const string Path = "/background/frequency/B/row";
        double[] truth = new SampledOutputs(problem, [Waved(models[0], 0.6)]).Read(Path), values = new SampledOutputs(problem, models).Read(Path);
        double[] stated = ErrorsOf(new MeshErrors(problem, models, Estimate(models, model => Waved(model, 0)) with { Factor = 1.25 }), "B/row");
        double[] ratios = [.. stated.Select((error, i) => error / Math.Abs(values[i] - truth[i])).Order()];
        Assert.That(ratios[ratios.Length / 10], Is.AtLeast(1));
        Assert.That(ratios[ratios.Length / 2], Is.AtMost(2));
    }

    [TestCase("mesh.judge=['dz']", "Did you mean \"dZ\"?")]
    [TestCase("mesh.judge=['region_loss/plat']", "Did you mean \"region_loss/plate\"?")]
    [TestCase("mesh.judge=[]", "one or more outputs")]
    [TestCase("mesh.judge=[1]", "one or more outputs")]
    [TestCase("mesh.order=4", "from 1 to 3")]
    [TestCase("mesh.seconds=0", "seconds in [mesh] must be a positive")]
    [TestCase("mesh.symmetry='no'", "true or false")]
    [TestCase("mesh.accuracy=9e-6", "from 1e-05")]
    public void ABadKeyIsRefused(string change, string message) => Assert.That(Refusal(Case(Coils, change)), Does.Contain(message));

    [Test]
    public void TheResultsGiveTheOrderTheSymmetryAndTheErrorsOfAllOutputs()
    {
        ResultsFile results = Solve(Coils, "mesh.judge='voltage'", "mesh.symmetry=false", "mesh.order=1");
        Assert.That(results.Attribute("/", "order"), Is.EqualTo(1));
        Assert.That(results.File.Attribute("/", "symmetry"), Is.EqualTo("none"));
        Assert.That(results.File.Attribute("/", "mesh_error_of"), Does.StartWith("the voltage"));
        Assert.That(results.Read("/error/background/frequency/loss"), Is.All.Positive);
    }

    private static (Problem, ModalModel[]) Modelled(EddyCase eddyCase)
    {
        CaseReader reader = eddyCase.Open(RunLog.Silent);
        Problem problem = reader.Bind(reader.ReadMesh());
        return (problem, Trial.Solve(problem, new Preparation(problem), Method.Modal, IModelStore.None, RunLog.Silent).Models);
    }

    private static MeshEstimate Estimate(ModalModel[] models, Converter<ModalModel, ModalModel> companion) =>
        new(Array.ConvertAll(models, companion), 1, 1, 0) { IsMeasured = true };

    private static ModalModel Slower(ModalModel model, double share) => model with { Rates = Array.ConvertAll(model.Rates, rate => rate * (1 - share)) };

    private static double[] ErrorsOf(MeshErrors errors, string name) =>
        errors.Datasets.Single(entry => entry.Dataset.Path == $"/background/frequency/{name}").Errors;

    /// <summary>The modes' part of a reaction: Σ ω² (m·r)(m·d)/(λ + jω).</summary>
    private static Complex Returned(ModalModel model, Functional.Reaction reaction, double hz)
    {
        Matrix linkage = Matrix.SideBySide(model.System.Linkage, model.System.ScanLinkage);
        double omega = Math.Tau * hz;
        Complex Linked(int mode, Complex[] weights) => weights.Select((weight, column) => weight * linkage[mode, column]).Aggregate(Complex.Add);
        return model.Rates.Select((rate, mode) => omega * omega * Linked(mode, reaction.Receivers) * Linked(mode, reaction.Drivers) / new Complex(rate, omega))
            .Aggregate(Complex.Add);
    }
}
