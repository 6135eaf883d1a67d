using System.Numerics;

namespace EddyHpc.Tests;

/// <summary>The plate with something of everything, made of steel: the methods, the ranks and saved models must agree, and obey the laws.</summary>
public class SteelPlateTests : Sandbox
{
    private static readonly string[] Steel =
    [
        "flaw=[{ name = 'empty', region = 'notch' }, { name = 'weak', region = 'notch', resistivity = 3e-7, permeability = 5 }]",
        "conductor.permeability=60", "waveform.drive.hz=[20, 100]", "frequency.hz=[0, 100]", "mesh.plate.layers=2",
        "transient={ step = 2e-4, steps = 40, integrator = 'theta' }", "coil.scan={ to = [0.04, 0.02, 0.012], count = 2 }",
    ];

    [TestCase("direct", 1e-7)]
    [TestCase("krylov", 2e-4)]
    public void TheMethodsAgree(string method, double tolerance) =>
        Compare.AssertSame(SolveSteel($"solver.method={method}"), SolveSteel("solver.method=modal"), tolerance);

    [TestCase("direct", 2, 1e-5)]
    [TestCase("modal", 2, 1e-5)]
    [TestCase("krylov", 7, 1e-4)]
    public void AnyNumberOfRanksGivesOneRanksAnswer(string method, int ranks, double tolerance)
    {
        string[] changes = [$"solver.method={method}", "flaw=[{ name = 'empty', region = 'notch' }]", "transient=", "modes="];
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", SampleCases.Everything), "--set", .. Steel, .. changes]).Succeeded();
        Compare.AssertSame(Open("results"), SolveSteel(changes), tolerance);
    }

    [Test]
    public void ImpedanceIsSymmetricAndPassiveAndThePowerPutInIsTheLoss([Values("direct", "modal", "krylov")] string method)
    {
        ResultsFile results = SolveSteel($"solver.method={method}", "field=", "transient=", "modes=", "frequency.hz=[100]");
        foreach (string configuration in results.Configurations)
        {
            Complex[] z = results.ReadComplex($"/{configuration}/frequency/Z"), voltage = results.ReadComplex($"/{configuration}/frequency/voltage");
            Assert.That(Compare.Error(z[1], z[2]), Is.LessThan(1e-8));
            Assert.That(z[0].Real * z[3].Real, Is.GreaterThan(z[1].Real * z[2].Real));
            Assert.That(z[0].Imaginary * z[3].Imaginary, Is.GreaterThan(z[1].Imaginary * z[2].Imaginary));
            Assert.That((20 * voltage[0] - 1.5 * voltage[1]).Real / 2, Is.EqualTo(results.Read($"/{configuration}/frequency/loss")[0]).Within(1e-6).Percent);
        }
    }

    [TestCase("modal", "[0.011, 0.011, 0.0025]", 1e-8)]
    [TestCase("krylov", "[0.011, 0.011, 0.01]", 2e-4)]
    public void ASavedModelGivesAFreshRunsResult(string method, string newSensor, double tolerance)
    {
        Solve(Case(SampleCases.Everything, [.. Steel, $"solver.method={method}"]), new RunOptions { SaveModel = PathOf("model.h5") });
        ResultsFile Reuse(params string[] changes) => Solve(Case(SampleCases.Everything, [.. Steel, .. changes]), new RunOptions { Model = PathOf("model.h5") });
        string[] changes = ["port.current=-3", "frequency.hz=[0, 40]", $"sensor.points=[[0.03, 0.02, 0.009], {newSensor}]"];
        Compare.AssertSame(Reuse(changes), SolveSteel([.. changes, "solver.method=modal"]), tolerance);
        Assert.That(Assert.Throws<InputException>(() => Reuse("conductor.permeability=61")).Message, Does.Contain("permeabilit"));
    }

    [Test]
    public void FluxLeaksOutOfANotchAtZeroHertz()
    {
        ResultsFile results = SolveSteel(
            "port=", "coil=", "section=", "transient=", "modes=", "frequency.hz=[0]", "field.uniform=[0.01, 0, 0]", "sensor.points=[[0.03, 0.02, 0.007], [0.027, 0.02, 0.007], [0.033, 0.02, 0.007]]");
        double[] Leakage(string flaw) => [.. results.ReadComplex($"/{flaw}/frequency/signature/row").Select(value => value.Real)];
        (double[] empty, double[] weak) = (Leakage("empty"), Leakage("weak"));
        Assert.That(empty[0], Is.GreaterThan(weak[0]), "Along the field, over the notch.");
        Assert.That(weak[0], Is.Positive);
        Assert.That(new[] { empty[5], -empty[8] }, Is.All.Positive, "The flux leaves before the notch, and returns after it.");
    }

    /// <summary>The longer run is looked at in only some of its steps.</summary>
    [Test]
    public void ALongDecayKeepsItsLargestFluxDensity()
    {
        double Largest(int steps) => SolveSteel(
            "flaw=", "coil=", "frequency=", "modes=", "solver.method=modal", "waveform.drive={ type = 'exponential', tau = 0.1 }",
            $"transient={{ step = 1e-6, steps = {steps}, keep = 1 }}").Read("/background/transient/largest_B/plate")[0];
        Assert.That(Largest(200_000), Is.Positive.And.EqualTo(Largest(100)).Within(1).Percent);
    }

    [Test]
    public void APermeabilityNearOneGivesThePlainAnswer([Values("modal", "krylov")] string method)
    {
        string[] common = [$"solver.method={method}", "flaw=", "transient="];
        Compare.AssertSame(Solve(SampleCases.Everything, common), Solve(SampleCases.Everything, [.. common, "conductor.permeability=1.00001"]), 2e-4, path => !path.Contains("largest_B", StringComparison.Ordinal));
    }

    [TestCase("conductor.permeability=0.5", "from 1 to 100000")]
    [TestCase("conductor.permeability=2e5", "from 1 to 100000")]
    [TestCase("conductor.permeability=[[0, 0], [100, 1]]", "linear")]
    [TestCase("conductor.permeability='100-5j'", "complex")]
    [TestCase("coil.scan={ to = [0.02, 0.018, 0.006], count = 2 }", "position 2")]
    public void WhatALinearModelCannotHoldIsRefused(string change, string reason) =>
        Assert.That(Refusal(Case(SampleCases.Everything, [.. Steel, change])), Does.Contain(reason));

    private ResultsFile SolveSteel(params string[] changes) => Solve(SampleCases.Everything, [.. Steel, .. changes]);
}
