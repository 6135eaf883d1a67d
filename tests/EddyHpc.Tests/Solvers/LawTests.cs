using System.Numerics;

namespace EddyHpc.Tests;

/// <summary>Laws that any right answer obeys, checked on what the results file holds.</summary>
[TestFixture("direct")]
[TestFixture("modal")]
[TestFixture("krylov")]
public class LawTests(string method) : Sandbox
{
    [Test]
    public void ImpedanceIsSymmetricAndThePowerPutInIsTheLoss()
    {
        ResultsFile results = Solve(SampleCases.Everything, $"solver.method={method}", "field=", "transient=", "modes=", "frequency.hz=[3000]");
        foreach (string configuration in results.Configurations)
        {
            Complex[] z = results.ReadComplex($"/{configuration}/frequency/Z"), voltage = results.ReadComplex($"/{configuration}/frequency/voltage");
            double loss = results.Read($"/{configuration}/frequency/loss")[0];
            Assert.That(Compare.Error(z[1], z[2]), Is.LessThan(1e-9));
            Assert.That(Compare.Error(voltage, [20 * z[0] - 1.5 * z[1], 20 * z[2] - 1.5 * z[3]]), Is.LessThan(1e-12));
            Assert.That((20 * voltage[0] - 1.5 * voltage[1]).Real / 2, Is.EqualTo(loss).Within(1e-7).Percent);
            Assert.That(results.Read($"/{configuration}/frequency/region_loss/plate")[0], Is.EqualTo(loss).Within(1e-7).Percent);
            Assert.That(Compare.Error(results.ReadComplex($"/{configuration}/frequency/current/middle")[0], 20), Is.LessThan(1e-9));
        }
        Assert.That(results.Read("/empty/frequency/region_loss/notch")[0], Is.Zero);
    }

    [Test]
    public void OverAPeriodATransientTakesInWhatItLoses()
    {
        ResultsFile results = Solve(
            SampleCases.Everything, $"solver.method={method}", "field=", "flaw=", "frequency=", "modes=",
            "waveform.drive={ type = 'multisine', hz = [100] }", "transient.steps=1000");
        double power = results.Read("/background/transient/voltage", ^500..).Zip(results.Read("/background/transient/drive", ^500..), (v, i) => v * i).Sum();
        Assert.That(power, Is.EqualTo(results.Read("/background/transient/loss", ^500..).Sum()).Within(1e-3).Percent);
    }

    [Test]
    public void TripleTheResistivityAtTripleTheFrequencyGivesTheSameField()
    {
        string[] common = [$"solver.method={method}", "transient=", "flaw="];
        ResultsFile first = Solve(SampleCases.Everything, [.. common, "frequency.hz=[1000]"]);
        ResultsFile second = Solve(SampleCases.Everything, [.. common, "frequency.hz=[3000]", "conductor.resistivity=3e-7"]);
        Assert.That(Compare.Error(second.ReadComplex("/background/frequency/B/row"), first.ReadComplex("/background/frequency/B/row")), Is.LessThan(1e-7));
        Assert.That(second.Read("/background/modes/tau").Select(tau => 3 * tau), Is.EqualTo(first.Read("/background/modes/tau")).Within(1e-5).Percent);
    }

    [Test]
    public void SeparateConductorsAndSharedElectrodesHaveTheirOwnResistances()
    {
        // Two bars of 2 x 5 x 100 mm, the first with a tap halfway along its side.
        Write("part.msh", TestMeshes.Grid([0, 2, 10, 12], [0, 5], [0, 49.95, 50.05, 100], p => p.X is < 2 or > 10, addRegions: grid =>
        {
            grid.AddSurface("a0", 2, 0, p => p.X < 2);
            grid.AddSurface("a1", 2, 100, p => p.X < 2);
            grid.AddSurface("tap", 0, 0, p => Math.Abs(p.Z - 50) < 1);
            grid.AddSurface("b0", 2, 0, p => p.X > 10);
            grid.AddSurface("b1", 2, 100, p => p.X > 10);
        }));
        ResultsFile results = Solve(
            SampleCases.Part + "port = [{ name = 'a', from = 'a0', to = 'a1' }, { name = 'half', from = 'a0', to = 'tap' }, "
                + "{ name = 'b', from = 'b1', to = 'b0' }]", $"solver.method={method}", "frequency.hz=[1]");
        Complex[] z = results.ReadComplex("/background/frequency/Z");
        Assert.That(new[] { z[0], z[1], z[2], z[8] }.Select(value => value.Real), Is.EqualTo(new[] { 1e-3, 0.5e-3, 0, 1e-3 }).Within(1e-9));
        Assert.That(z[2].Imaginary, Is.Negative, "The bars' currents are opposed.");
    }
}
