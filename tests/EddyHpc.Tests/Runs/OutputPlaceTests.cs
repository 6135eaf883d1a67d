namespace EddyHpc.Tests;

/// <summary>No output replaces an input, or a file that no run wrote.</summary>
public class OutputPlaceTests : Sandbox
{
    private const string Points = "x,y,z\n0.01,0.01,0.02\n";
    private const string Scanned = """
        mesh.plate = { from = [0, 0, 0], to = [0.02, 0.02, 0.002], refinement = 0.1, layers = 2 }
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        sensor = [{ name = "s", points = [[0, 0, 0.01]] }]
        frequency.hz = [1000]
        solver.method = "modal"

        [[coil]]
        name = "c"
        center = [0.01, 0.01, 0.004]
        inner_radius = 0.002
        outer_radius = 0.003
        height = 0.002
        scan = { to = [0.02, 0.01, 0.004], count = 2 }
        """;

    [TestCase("report.html")]
    [TestCase("results.h5")]
    [TestCase("tables/scans.csv")]
    [TestCase("circuits/background.cir")]
    [TestCase("circuits/background.s1p")]
    [TestCase("fields/background_frequency_0.vtu")]
    [TestCase("fields")]
    public void AFileThatNoRunWroteStopsTheRunBeforeAnyWork(string name)
    {
        Put($"out/{name}", "mine");
        Assert.That(Refused(Case(Scanned), new RunOptions()), Does.Contain($"out/{name}"));
        Assert.That(Directory.GetFiles(PathOf("out"), "*", SearchOption.AllDirectories),
            Is.EqualTo(new[] { PathOf($"out/{name}") }));
        Assert.That(File.ReadAllText(PathOf($"out/{name}")), Is.EqualTo("mine"));
    }

    [Test]
    public void AnInputIsKeptEvenBehindALink()
    {
        Put("out/tables/scans.csv", Points);
        Directory.CreateSymbolicLink(PathOf("link"), PathOf("out/tables"));
        Assert.That(Refused(Case(Scanned, "sensor.file=link/scans.csv"), new RunOptions()),
            Does.Contain("the run reads this file"));
    }

    [TestCase("out/report.html")]
    [TestCase("out/results.h5")]
    [TestCase("out/tables")]
    [TestCase("out/unfinished/model.h5")]
    [TestCase("notes.txt")]
    public void AModelIsNotSavedWhereItOrAnotherFileWouldBeLost(string name)
    {
        Write("notes.txt", "mine");
        Assert.That(Refused(Case(Scanned), new RunOptions { SaveModel = PathOf(name) }), Does.Contain(name));
    }

    [Test]
    public void ARunReplacesWhatRunsWroteAndKeepsWhatReplacedThat()
    {
        var options = new RunOptions { OutputDirectory = PathOf("out"), SaveModel = PathOf("model.h5") };
        Simulation.Run(Case(Scanned), options);
        Simulation.WriteReport(PathOf("out"));
        File.Delete(PathOf("out/results.h5"));
        Simulation.Run(Case(Scanned), options);
        Assert.That(Refused(Case(Scanned), options with { Model = PathOf("model.h5") }), Does.Contain("the run reads this file"));
        Assert.That(Refused(Case(Scanned), options with { SaveModel = PathOf("out/../out/results.h5") }),
            Does.Contain("where the results go"));

        Put("out/tables/scans.csv", Points);
        Simulation.Run(Case(Scanned, "coil.scan=", "sensor.file=out/tables/impedances.csv", "sensor.columns=[5, 6, 5]",
            "sensor.units=[1, 1, 1]", "frequency=", "modes.count=1"), options);
        Assert.That(File.ReadAllText(PathOf("out/tables/scans.csv")), Is.EqualTo(Points));
        Assert.That(File.Exists(PathOf("out/tables/impedances.csv")), "an input");
        Assert.That(File.Exists(PathOf("out/circuits/background.s1p")), Is.False, "an earlier run's alone");
    }

    [Test]
    public void EveryFileThatARunWritesIsForeseen()
    {
        EddyCase everything = Case(SampleCases.Everything, "output={ times = [0], modes = [1] }",
            "coil.scan={ to = [0.03, 0.018, 0.012], count = 2 }", "mesh.estimate=false");
        Cases.CaseReader reader = Job.OnWorker(() => everything.Open(RunLog.Silent));
        Cases.Problem problem = Job.OnWorker(() => reader.Bind(reader.ReadMesh()));
        ResultsFile results = Solve(everything);
        Assert.That(results.Lines("files"), Is.SubsetOf(Runs.PlannedFiles.Beside(problem)).And.Length.GreaterThan(30));
        double written = Directory.GetFiles(FolderOf(results), "*", SearchOption.AllDirectories)
            .Sum(path => new FileInfo(path).Length);
        Assert.That(Runs.PlannedFiles.Bytes(problem), Is.EqualTo(written).Within(25).Percent);
    }

    [Test]
    public void TheOtherCommandsReplaceOnlyTheirOwnFiles()
    {
        Action<string>[] commands = [path => Simulation.WriteMesh(Case(Scanned), path),
            path => Simulation.Check(Case(Scanned), new CheckOptions { View = path })];
        foreach (Action<string> command in commands)
        {
            Assert.Throws<InputException>(() => command(Write("mine", "$MeshFormat\n4.1 0 8\n")));
            File.Delete(PathOf("mine"));
            command(PathOf("mine"));
            command(PathOf("mine"));
        }
        string results = FolderOf(Solve(Scanned, "output.report=false"));
        File.WriteAllText(Path.Combine(results, "report.html"), "mine");
        Assert.Throws<InputException>(() => Simulation.WriteReport(results));
    }

    [Test]
    public void CheckTellsOfADiskThatIsTooSmall() => Assert.That(
        Check(Case(Scanned, "sensor.line={ from = [0, 0, 0.01], to = [1, 0, 0.01], count = 10000 }",
            "transient={ step = 1, steps = 2e9 }")),
        Does.Contain("disk      480.").And.Match("warning: .* TB.* free"));

    [Test]
    public void NotesReachTheResultsAndTheReport()
    {
        Write("p.csv", Points);
        ResultsFile results = Solve(Scanned, "sensor.file=p.csv");
        Assert.That(results.Lines("notes"), Has.One.Contains("p.csv: 1 row on lines 2 to 2"));
        Assert.That(File.ReadAllText(Path.Combine(FolderOf(results), "report.html")), Does.Contain("p.csv: 1 row on lines 2 to 2"));
    }

    private void Put(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name)));
        Write(name, text);
    }

    private string Refused(EddyCase eddyCase, RunOptions options) =>
        Assert.Throws<InputException>(() => Simulation.Run(eddyCase, options with { OutputDirectory = PathOf("out") })).Message;
}
