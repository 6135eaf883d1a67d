namespace EddyHpc.Tests;

/// <summary>Messages about paths and sizes must be ones that a user can act on.</summary>
public class AdviceTests : Sandbox
{
    private const string Probed = """
        mesh.plate = { from = [0, 0, 0], to = [0.02, 0.02, 0.002], refinement = 0.2 }
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        sensor = [{ name = "s", file = "data/p.csv" }]
        """;

    [SetUp]
    public void WritePoints()
    {
        Directory.CreateDirectory(PathOf("data"));
        Write("data/p.csv", "0,0,0.01\n");
    }

    [Test]
    public void APathWithBackslashesIsFound() => Assert.That(Check(Case(Probed, @"sensor.file='data\p.csv'")), Does.Contain("data/p.csv: 1 row"));

    [TestCase("data/P.csv")]
    [TestCase(@"'Data\P.CSV'")]
    [TestCase("data/p")]
    public void TheNearNameIsOffered(string path) =>
        Assert.That(Refusal(Case(Probed, $"sensor.file={path}")), Does.Contain($"Did you mean {PathOf("data/p.csv")}?"));

    [Test]
    public void AnEscapeInAPathIsExplained() =>
        Assert.That(Refusal(Case(Probed, "sensor.file=\"data\\new.csv\"")), Does.Contain("write forward slashes"));

    [Test]
    public void DeepBracketsAreRefusedInTheCasesTerms() =>
        Assert.That(Refusal(Case($"a = {new string('[', 500)}{new string(']', 500)}")),
            Does.Contain("nested too deeply").And.Not.Contain("MaxDepth"));

    [TestCase(3e5, "300 kB")]
    [TestCase(1.26e6, "1.3 MB")]
    [TestCase(5.6e11, "560.00 GB")]
    public void SmallSizesAreNotZero(double bytes, string text) => Assert.That(Wording.Bytes(bytes), Is.EqualTo(text));
}
