using EddyHpc.Sources;

namespace EddyHpc.Tests;

/// <summary>A ring with one loop obeys τ i′ + i = −k τ u′, which is integrated here by brute force.</summary>
public class WaveformTests : Sandbox
{
    private const double Step = 1e-5;
    private const int Steps = 40, Substeps = 20_000;
    private const string Ring = SampleCases.Part + """
        field = [{ name = "applied", uniform = [0, 0, 0.01], waveform = "drive" }]
        section = [{ name = "limb", region = "limb" }]
        transient = { step = 1e-5, steps = 40 }
        modes.count = 1
        """;

    private static readonly Dictionary<string, (string Toml, Func<double, double> Value)> Drives = new()
    {
        ["multisine"] = (
            "{ type = 'multisine', hz = [3000, 70000], amplitudes = [1, 0.5], phases = [30, -90] }",
            t => Math.Sin(Math.Tau * 3000 * Math.Max(t, 0) + Math.PI / 6) - 0.5 * Math.Cos(Math.Tau * 70000 * Math.Max(t, 0))),
        ["exponential"] = ("{ type = 'exponential', tau = 7e-5 }", t => Math.Exp(-Math.Max(t, 0) / 7e-5)),
        ["step_off"] = ("{ type = 'step_off' }", t => t < 0 ? 1 : 0),
        ["step_on"] = ("{ type = 'step_on' }", t => t < 0 ? 0 : 1),
        ["trapezoids"] = (
            "{ type = 'pulse', delay = 1.3e-5, rise = 2e-6, width = 4.1e-5, fall = 3.3e-5, period = 1.17e-4 }",
            t => t < 1.3e-5 ? 0 : (t - 1.3e-5) % 1.17e-4 is var s ? Math.Clamp(Math.Min(s / 2e-6, (7.6e-5 - s) / 3.3e-5), 0, 1) : 0),
        ["squares"] = (
            "{ type = 'pulse', delay = 3e-5, rise = 0, width = 4.5e-5, period = 1e-4, count = 2 }", t => t is (>= 3e-5 and < 7.5e-5) or (>= 13e-5 and < 17.5e-5) ? 1 : 0),
        ["table"] = ("{ type = 'table', file = 'table.csv' }", t => t < 0 ? 0.5 : t < 2.5e-5 ? 0.5 + t / 5e-5 : t < 1e-4 ? -1 + (t - 2.5e-5) / 7.5e-5 * 3 : 2),
    };

    [SetUp]
    public void WriteRing()
    {
        Write("part.msh", TestMeshes.Grid([0, 5, 25, 30], [0, 5, 25, 30], [0, 2], p => (p.X, p.Y) != (15, 15), addRegions: grid => grid.AddSurface("limb", 1, 5, p => p.X > 25)));
        Write("table.csv", "time,value\n-2.5e-5,0\n2.5e-5,1\n2.5e-5,-1\n1e-4,2\n");
    }

    [Test]
    public void EachWaveformIsIntegratedExactly([Values("multisine", "exponential", "step_off", "step_on", "trapezoids", "squares", "table")] string name)
    {
        (double tau, double kick) = RingConstants();
        Func<double, double> value = Drives[name].Value;
        List<double> expected = [];
        double current = 0, before = value(-1), decay = Math.Exp(-Step / Substeps / tau);
        for (int k = 0; k <= Steps * Substeps; k++)
        {
            double now = value(k * Step / Substeps + 1e-16);
            (current, before) = (current * decay - kick * (now - before), now);
            if (k % Substeps == 0)
            {
                expected.Add(current);
            }
        }
        ResultsFile results = Solve(Ring, $"waveform.drive={Drives[name].Toml}");
        Assert.That(Compare.Error(results.Read("/background/transient/current/limb"), expected), Is.LessThan(2e-5));
        Assert.That(results.Read("/background/transient/drive"), Is.EqualTo(Enumerable.Range(0, Steps + 1).Select(k => 0.01 * value(k * Step + 1e-16))).Within(1e-10));
    }

    [Test]
    public void AnExponentialWithTheModesOwnTimeConstantResonates()
    {
        (double tau, double kick) = RingConstants();
        double[] current = Solve(Ring, $"waveform.drive={{ type = 'exponential', tau = {tau} }}").Read("/background/transient/current/limb");
        Assert.That(Compare.Error(current, current.Select((_, k) => kick * k * Step / tau * Math.Exp(-k * Step / tau))), Is.LessThan(1e-12));
    }

    [Test]
    public void TheThetaMethodDecaysByItsOwnFactor([Values("direct", "modal")] string method)
    {
        (double tau, double kick) = RingConstants();
        double[] current = Solve(Ring, "waveform.drive.type=step_off", $"solver.method={method}", "transient.integrator=theta", "transient.theta=0.6")
            .Read("/background/transient/current/limb");
        Assert.That(Compare.Error(current, current.Select((_, k) => kick * Math.Pow((tau - 0.4 * Step) / (tau + 0.6 * Step), k))), Is.LessThan(1e-12));
    }

    [Test]
    public void SchroedersPhasesGiveThePapersPeakCurrents()
    {
        double[] hz = [1, 50, 100, 150, 250, 300, 400, 600, 700, 800, 900, 1000, .. Enumerable.Range(3, 18).Select(k => 500.0 * k)];
        var drive = Waveform.Multisine(hz, [.. hz.Select(_ => 4.0)], Waveform.SchroederPhases(30));
        double[] samples = [.. Enumerable.Range(0, 600_000).Select(k => drive.At(k / 600_000.0).Value)];
        Assert.That(new[] { samples.Max(), samples.Min() }, Is.EqualTo(new[] { 48.4, -43.3 }).Within(0.05));
    }

    /// <summary>The time constant, and the current just after the field is switched off, which by Lenz's law keeps its flux.</summary>
    private (double Tau, double Kick) RingConstants()
    {
        ResultsFile results = Solve(Ring, "waveform.drive.type=step_off");
        double kick = results.Read("/background/transient/current/limb")[0];
        Assert.That(kick, Is.Positive);
        return (results.Read("/background/modes/tau")[0], kick);
    }
}
