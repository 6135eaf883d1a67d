namespace EddyHpc.Tests;

/// <summary>The prediction must be within a quarter of the peak that Linux reports, whichever part takes most of it.</summary>
public class MemoryTests : Sandbox
{
    private const string Small = """
        mesh.plate = { from = [0, 0, 0], to = [0.06, 0.04, 0.006], refinement = 0.4, layers = 3, skin_depth = 1 }
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        field = [{ name = "b", uniform = [0, 0, 0.01], waveform = "w" }]
        waveform.w = { type = "pulse", rise = 1e-4, width = 1e-4 }
        sensor = [{ name = "s", line = { from = [0, 0, 0.02], to = [0.06, 0.04, 0.02], count = 3 } }]
        transient = { step = 1e-5, steps = 100 }
        """;

    [Test]
    public void SensorsArePredicted() => AssertPredicted("solver.method=krylov", "sensor.line.count=15000");

    [Test]
    public void TonesArePredicted() => AssertPredicted(
        $"waveform.w={{ type = 'multisine', "
            + $"hz = [{string.Join(',', Enumerable.Range(1, 1400).Select(k => 30 * k))}] }}", "transient.steps=4000");

    [Test]
    public void ATablesRowsArePredicted()
    {
        File.WriteAllLines(PathOf("w.csv"),
            Enumerable.Range(0, 600_000).Select(k => FormattableString.Invariant($"{k * 1e-8:e8},{Math.Sin(k * 1e-4):e8}")));
        AssertPredicted("waveform.w={ type = 'table', file = 'w.csv' }");
    }

    [Test]
    public void ASlabsInductanceIsPredicted([Values(100, 2e6)] double hz) => AssertPredicted(
        "solver.method=krylov", "mesh.plate.refinement=2.5", "mesh.plate.layers=10", "transient=", $"frequency.hz=[{hz}]");

    private void AssertPredicted(params string[] changes)
    {
        Shell.Run(Folder, [.. Shell.Program, "run", Write("case.toml", Small), "--set", .. changes]).Succeeded();
        ResultsFile results = Open("results");
        Assert.That(results.Attribute("/memory", "predicted"),
            Is.EqualTo(results.Attribute("/memory", "total")).Within(25).Percent);
    }
}
