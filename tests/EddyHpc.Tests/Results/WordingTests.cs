namespace EddyHpc.Tests;

/// <summary>What the summary, the tables and the pages say about the numbers.</summary>
public class WordingTests : Sandbox
{
    private const string Plate = """
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        frequency.hz = [50]
        output.fields = false

        [mesh.plate]
        from = [-0.02, -0.02, -0.002]
        to = [0.02, 0.02, 0.002]
        refinement = 0.3
        layers = 1
        slot = [{ name = "notch", from = [0, -0.005, -0.002], to = [0.005, 0.005, 0.002] }]
        """;

    /// <summary>One layer of cells holds no current that a field along the plate could drive.</summary>
    [Test]
    public void AnOutputThatMayBeZeroGetsNoPercentage()
    {
        ResultsFile results = Solve(Plate, "field=[{ name = 'b', uniform = [0.01, 0, 0] }]");
        Assert.That(results.Warnings, Has.One.Match("the loss at 50 Hz cannot be told from zero.*symmetry.*mesh.accuracy"));
        Assert.That(Printed, Does.Contain("On this mesh the loss at 50 Hz cannot be told from zero.").And.Not.Contain("000%"));
        Assert.That(File.ReadAllText(Path.Combine(FolderOf(results), "report.html")), Does.Not.Contain("100000%"));
    }

    [Test]
    public void ATravellingSensorsScanIsInTesla()
    {
        ResultsFile results = Solve(
            Plate,
            "mesh.estimate=false",
            "flaw=[{ name = 'hole', region = 'notch' }]",
            "coil=[{ name = 'a', center = [0, 0, 0.008], inner_radius = 0.004, outer_radius = 0.006, height = 0.002, turns = 9 }]",
            "sensor=[{ name = 'hall', points = [[0, 0, 0.004]], component = 'z' }]",
            "probe=[{ name = 'head', coils = ['a'], sensors = 'hall', scan = { to = [0.01, 0, 0.008], count = 2 } }]");
        Assert.That(Printed, Does.Match("scan of hall .* changes B by .* T\n").And.Match("scan of head .* changes Z by .* ohm\n"));
        string path = Path.Combine(FolderOf(results), "tables", "scan_signatures.csv");
        Assert.That(File.ReadAllText(path), Does.Not.Contain("resistance").And.Match("hole,hall,.*,T\n").And.Match("hole,head,.*,ohm\n"));
        Assert.That(Results.OwnFiles.IsReplaceable(path, Results.FileKind.Export));
    }

    [Test]
    public void ASweepThatStartsFromZeroHasItsChart()
    {
        EddyCase swept = Case(
            Plate, "mesh.estimate=false", "parameters.b=0", "sweep.b=[0, 2]", "port=[{ name = 'p', from = 'xmin', to = 'xmax', current = 'b' }]");
        Simulation.Sweep(swept, new RunOptions { OutputDirectory = PathOf("out") });
        Assert.That(File.ReadAllText(PathOf("out/sweep.html")), Does.Contain("The loss, against b"));
    }
}
