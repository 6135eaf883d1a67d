namespace EddyHpc.Tests;

public class ModelTests : Sandbox
{
    private static readonly string[][] Changes =
    [
        ["waveform.drive={ type = 'pulse', rise = 1e-5, width = 1e-4 }", "port.current=-3", "field.uniform=[0, -3e-4, -6e-4]", "transient.step=7e-6", "transient.steps=90"],
        ["transient.integrator=theta", "frequency.hz=[0, 1e5]", "modes.count=30"],
        ["conductor.resistivity=2.5e-7", "flaw.weak.resistivity=7.5e-7"],
        ["sensor.points=[[0.03, 0.02, 0.006], [0.01, 0.01, 0.002]]", "sensor.field=conductor", "section.normal=[-1, 0, 0]", "conductor.region=plate"],
        ["flaw=[{ name = 'closed', region = 'crack' }]"],
    ];

    [TestCaseSource(nameof(Changes))]
    public void ASavedModelGivesAFreshRunsResult(string[] changes)
    {
        Save("modal");
        ResultsFile reused = Reuse(changes);
        Compare.AssertSame(reused, Solve(SampleCases.Everything, [.. changes, "solver.method=modal"]), 1e-9);
        Assert.That(new[] { reused.Attribute("/timing", "assemble"), reused.Attribute("/timing", "factor") }, Is.All.Zero);
    }

    [TestCase("mesh.plate.layers=4", "differs in the mesh")]
    [TestCase("mesh.plate.to=[0.06, 0.04, 0.00601]", "the mesh")]
    [TestCase("conductor.resistivity=2e-7", "differs in material. In weak, hexahedron")]
    [TestCase("coil.height=0.005", "the source geometry of \"probe\"")]
    [TestCase("coil.turns=11", "\"probe\": its turns or direction")]
    [TestCase("field.uniform=[1, 0, 0]", "\"applied\": its turns or direction")]
    [TestCase("port.to=ymax", "the electrodes of the port \"feed\"")]
    [TestCase("port.lead=[[0.07, 0.02, -0.1]]", "the source geometry of \"feed\"")]
    [TestCase("flaw.weak.name=new", "no flaw \"new\"")]
    [TestCase("field=", "the number of ports, coils, fields")]
    public void AModelOfAnotherCaseIsRefused(string change, string message)
    {
        Save("modal");
        Assert.That(Assert.Throws<InputException>(() => Reuse(change)).Message, Does.Contain(message));
    }

    [Test]
    public void AKrylovModelServesItsRangeAndRefusesTheRest()
    {
        Compare.AssertSame(Save("krylov"), Reuse(), 1e-12);
        string[] within =
            ["frequency.hz=[50, 2500]", "waveform.drive.hz=[400, 800, 2000]", "sensor.points=[[0.03, 0.02, 0.009]]", "conductor.resistivity=2e-7", "flaw.weak.resistivity=6e-7"];
        Compare.AssertSame(Reuse(within), Solve(SampleCases.Everything, [.. within, "solver.method=modal"]), 1e-4);
        Assert.That(Assert.Throws<InputException>(() => Reuse("frequency.hz=[1e7]")).Message, Does.Contain("holds up to about").And.Contain("beyond that range"));
        Assert.That(Assert.Throws<InputException>(() => Reuse("modes.count=9")).Message, Does.Contain("knows the 4 slowest"));
    }

    [TestCase("solver.max_modes=2")]
    [TestCase("solver.tolerance=1e-2")]
    public void AKrylovModelIsNoBetterOnReuseThanWhenSaved(string limit)
    {
        Solve(Case(SampleCases.Everything, "solver.method=krylov", limit), new RunOptions { SaveModel = PathOf("model.h5") });
        Assert.That(Assert.Throws<InputException>(() => Reuse("transient=", "frequency.hz=[10]")).Message, Does.Contain("beyond that range"));
    }

    [Test]
    public void APlateKeepsTheModelsMeshAtOtherFrequencies()
    {
        int unknowns = Solve(With(EddyCase.Example("team7"), "mesh.plate.refinement=0.5", "solver.method=modal"), new RunOptions { SaveModel = PathOf("model.h5") }).Unknowns;
        Assert.That(
            Solve(With(EddyCase.Example("team7"), "mesh.plate.refinement=0.5", "frequency.hz=[5]"), new RunOptions { Model = PathOf("model.h5") })
                .Unknowns, Is.EqualTo(unknowns));
    }

    [Test]
    public void OtherFilesAreNoModels()
    {
        string results = Save("modal").File.Path;
        File.WriteAllBytes(PathOf("cut.h5"), File.ReadAllBytes(PathOf("model.h5"))[..20_000]);
        string Refused(string model) => Assert.Throws<InputException>(() => Solve(Case(SampleCases.Everything), new RunOptions { Model = model })).Message;
        Assert.That(Refused(results), Does.Contain("not a saved model"));
        Assert.That(Refused(PathOf("cut.h5")), Does.Contain("is damaged"));
        Assert.That(Refused(PathOf("none.h5")), Does.Contain("no such file"));
    }

    [Test]
    public void ThePythonExampleInTheDocsGetsOurResult()
    {
        ResultsFile results = Solve(With(EddyCase.Example("busbar"), "mesh.plate.refinement=0.5"), new RunOptions { SaveModel = PathOf("model.h5") });
        Examples.Write("busbar", PathOf("busbar"));
        string script = File.ReadAllText(Path.Combine(Repository, "docs", "models.md")).Split("```python")[1].Split("```")[0];
        double[] field = Shell.Numbers(Shell.Python(Folder, Write("step.py", script + "print(*field.ravel())\n")));
        Assert.That(Compare.Error(field, results.Read("/background/transient/B/across")), Is.LessThan(1e-9));
    }

    private ResultsFile Save(string method) => Solve(Case(SampleCases.Everything, $"solver.method={method}"), new RunOptions { SaveModel = PathOf("model.h5") });

    private ResultsFile Reuse(params string[] changes) => Solve(Case(SampleCases.Everything, changes), new RunOptions { Model = PathOf("model.h5") });
}
