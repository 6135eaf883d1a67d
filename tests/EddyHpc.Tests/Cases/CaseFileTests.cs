using System.Globalization;
using System.Text;

namespace EddyHpc.Tests;

public class CaseFileTests : Sandbox
{
    [TestCase("resistivity = 1e-7", "resistivty = 1e-7", "unknown key \"resistivty\"", "Did you mean \"resistivity\"?")]
    [TestCase("resistivity = 1e-7", "resistivity = \"low\"", "must be 0 or a positive number", "found \"low\"")]
    [TestCase("resistivity = 1e-7", "resistivity = -1e-7", "must be 0 or a positive number", "found -1e-07")]
    [TestCase("resistivity = 1e-7", "resistivity = nan", "must be", "found nan")]
    [TestCase("resistivity = 1e-7", "resistivity = 1,5e-7", "not valid TOML", "decimal point")]
    [TestCase("[frequency]", "[frequenzy]", "unknown key \"frequenzy\"", "Did you mean \"frequency\"?")]
    [TestCase("[[port]]", "[port]", "must be a list of tables", "[[port]]")]
    [TestCase("from = \"xmin\"", "from = \"xmn\"", "no surface \"xmn\". Did you mean \"xmin\"?", "Its volumes are: plate (1), notch (2)")]
    [TestCase("from = \"xmin\"", "from = \"plate\"", "no surface \"plate\", only a volume", "Its surfaces are")]
    [TestCase("from = \"xmin\"", "from = \"middle\"", "lies inside the conductor at (0.028", "must be on its surface")]
    [TestCase("waveform = \"drive\"", "waveform = \"driev\"", "unknown waveform \"driev\"", "Did you mean \"drive\"?")]
    [TestCase("type = \"multisine\"", "type = \"multisin\"", "unknown type", "Did you mean \"multisine\"?")]
    [TestCase("steps = 700", "steps = 7.5", "a whole number from 1", "found 7.5")]
    [TestCase("inner_radius = 0.004", "inner_radius = 0.009", "less than outer_radius", "0.008")]
    [TestCase("center = [0.02, 0.018, 0.012]", "center = [0.02, 0.018]", "a list of 3 numbers", "[0.02, 0.018]")]
    [TestCase("name = \"weak\"", "name = \"empty\"", "already used at", "Choose another")]
    [TestCase("name = \"weak\"", "name = \"background\"", "none of background", "results file")]
    [TestCase("region = \"crack\"", "region = \"zmax\"", "no face between two conducting cells", "Embed")]
    public void AMistakeIsRefusedWithItsLine(string right, string wrong, string cause, string remedy)
    {
        int place = SampleCases.Everything.IndexOf(right, StringComparison.Ordinal), line = SampleCases.Everything[..place].Count(c => c == '\n') + 1;
        string path = Write("case.toml", SampleCases.Everything.Remove(place, right.Length).Insert(place, wrong));
        Assert.That(Refusal(EddyCase.Load(path)), Does.StartWith($"{path}:{line}: ").And.Contain(cause).And.Contain(remedy).And.Not.Contain("\n"));
    }

    [TestCase("solver.metod=modal", "--set solver.metod: unknown key \"metod\" in [solver]. Did you mean \"method\"?")]
    [TestCase("flaw.resistivity=1", "say which flaw is meant")]
    [TestCase("flaw.closed.region=middle", "no conducting path from \"xmin\" at (0, 0.02, 0.003) m to \"xmax\" at (0.06, 0.02, 0.003) m once the flaw \"closed\" has cut it")]
    [TestCase("conductor.region=notch", "empties the whole conductor")]
    [TestCase("sensor.points=[[0.03, 0.02, -0.03]]", "a point at (0.03, 0.02, -0.03) m, on the wire of \"feed\"")]
    [TestCase("mesh.file=part.msh", "Add unit to [mesh]")]
    [TestCase("coil.scan={ to = [0, 0, 1], count = 2, pickup = 'prob' }", "pickup must name another coil")]
    public void AnImpossibleCaseIsRefused(string change, string message) => Assert.That(Refusal(Case(SampleCases.Everything, change)), Does.Contain(message));

    [Test]
    public void AnElectrodeOffTheConductorIsRefused() =>
        Assert.That(Refusal(Case(SampleCases.Everything, "conductor.region=notch", "flaw=")), Does.Contain("the electrode \"xmin\", at (0, ").And.Contain("is not on a conductor"));

    [Test]
    public void TheDirectMethodRefusesTheExactIntegrator() =>
        Assert.That(Refusal(Case(SampleCases.Everything, "solver.method=direct", "transient.integrator=exact")), Does.Contain("has only the theta integrator"));

    [Test]
    public void TheSavedCaseHasItsDefaultsAndGivesTheSameResult()
    {
        ResultsFile first = Solve(SampleCases.Everything, "solver.method=modal", "flaw.weak.name=a \"quoted\" é");
        string text = first.File.Attribute<string>("/", "case");
        Assert.That(text, Does.Contain("tolerance = 0.0001").And.Contain("integrator = \"exact\"").And.Contain("shape = \"circular\""));
        Compare.AssertSame(Solve(text), first, 1e-13);
    }

    [TestCase("coil.center=[0.02, 0.018, 0.003]", "lies inside the conductor")]
    [TestCase("coil.center=[20, 18, 12]", "given in metres")]
    [TestCase("conductor.resistivity=3.5e7", "not swapped")]
    [TestCase("transient.steps=100", "too short for spectra")]
    [TestCase("port.to=ymin", "share an edge")]
    [TestCase("transient.theta=1", "the theta method shifts")]
    public void ALikelySlipIsWarnedOf(string change, string warning) => Assert.That(Check(Case(SampleCases.Everything, change)), Does.Contain(warning));

    [Test]
    public void AnOverriddenKindDropsTheOldKindsKeys()
    {
        Assert.That(Check(Case(SampleCases.Everything, "waveform.drive.type=step_off")), Does.Contain("unknowns"));
        Assert.That(Refusal(Case(SampleCases.Everything, "waveform.drive.tau=1")), Does.Contain("tau does not apply when type is \"multisine\""));
    }

    [Test]
    public void CheckKnowsThatSignaturesAloneTakeAModel() => Assert.That(
        Check(Case(SampleCases.Everything, "coil.scan={ to = [0.03, 0.018, 0.012], count = 2, absolute = false }", "transient=")),
        Does.Contain("direct makes no modal model"));

    [Test]
    public void NoOutputReplacesAnInput()
    {
        var own = EddyCase.Load(Write("case.toml", SampleCases.Everything));
        Assert.Throws<InputException>(() => Simulation.WriteMesh(own, PathOf("case.toml")));
        Assert.Throws<InputException>(() => Simulation.Check(own, new CheckOptions { View = PathOf("case.toml") }));
        Assert.Throws<InputException>(() => Solve(own, new RunOptions { SaveModel = PathOf("case.toml") }));
        Assert.That(File.ReadAllText(PathOf("case.toml")), Is.EqualTo(SampleCases.Everything));
    }

    [Test]
    public void CoarseCellsAreWarnedOfOnlyWhenTheSkinIsThin()
    {
        Assert.That(Check(Case(SampleCases.Everything, "frequency.hz=[1e6]")), Does.Contain("warning: the cells are too coarse for the skin depth, 0.000159 m"));
        Assert.That(Check(Case(SampleCases.Everything, "frequency.hz=[10]", "transient=")), Does.Not.Contain("warning"));
    }

    [Test]
    public void ACaseReadsAlikeInEveryEncoding([Values("utf-8", "utf-16", "utf-16BE", "utf-32", "latin1")] string name, [Values] bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(PathOf("case.toml"), [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes($"# 5 µm\n{SampleCases.Everything}".ReplaceLineEndings("\r\n"))]);
        Assert.That(Check(EddyCase.Load(PathOf("case.toml"))), Is.EqualTo(Check(Case(SampleCases.Everything))));
    }

    [Test]
    public void NothingDependsOnTheLocale()
    {
        string plain = Check(Case(SampleCases.Everything));
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−" } };
        Assert.That(Check(Case(SampleCases.Everything)), Is.EqualTo(plain));
        Assert.That(File.ReadAllLines(Path.Combine(FolderOf(Solve(SampleCases.Everything)), "tables", "time_constants.csv"))[1], Does.Match(@"^background,1,0\.\d+,$"));
    }
}
