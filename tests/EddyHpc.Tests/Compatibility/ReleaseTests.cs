namespace EddyHpc.Tests;

/// <summary>The cases, results and models in tests/released, which the release wrote, keep their numbers.</summary>
public class ReleaseTests : Sandbox
{
    private static readonly string Released = Path.Combine(Repository, "tests", "released");

    [TestCase("plate", "modal", 1e-7)]
    [TestCase("plate", "krylov", 1e-4)]
    [TestCase("bar", "direct", 1e-7)]
    public void AReleasedCaseGivesItsNumbers(string name, string method, double tolerance) =>
        Compare.AssertSame(Solve(ReleasedCase(name).With("solver.method", method)), Results(name, method), tolerance);

    [TestCase("plate", "modal")]
    [TestCase("plate", "krylov")]
    [TestCase("graded", "krylov")]
    public void AReleasedModelGivesItsNumbers(string name, string method)
    {
        ResultsFile reused = Solve(ReleasedCase(name), new RunOptions { Model = Path.Combine(Released, $"{name}-{method}-model.h5") });
        Compare.AssertSame(reused, Results(name, method), 1e-9);
        Assert.That(reused.Method, Is.EqualTo(method));
    }

    [TestCase("plate", "modal")]
    [TestCase("plate", "krylov")]
    [TestCase("bar", "direct")]
    public void ReleasedResultsGiveAReportAndMayBeReplaced(string name, string method)
    {
        File.Copy(Path.Combine(Released, $"{name}-{method}.h5"), PathOf("results.h5"));
        Assert.That(File.ReadAllText(Simulation.WriteReport(Folder)), Does.Contain("Field at").And.Contain("Transient"));
        Assert.That(Solve(ReleasedCase("bar"), new RunOptions { OutputDirectory = Folder }).IsComplete);
    }

    [Test]
    public void ReleasedResultsAreReadAsTheyWere()
    {
        ResultsFile results = Results("bar", "direct");
        Assert.That((results.IsComplete, results.Method, results.Configurations.Single()), Is.EqualTo((true, "direct", "background")));
        // ρ l / A, and the table's rows at 0.2 and 0.5 ms.
        Assert.That(results.ReadComplex("/background/frequency/Z")[0].Real, Is.EqualTo(1.7e-8 * 0.04 / 5e-5).Within(1e-7).Percent);
        double[] drive = results.Read("/background/transient/drive");
        Assert.That(new[] { drive[2 * 4], drive[2 * 10] }, Is.EqualTo(new[] { 100, 25 }).Within(1e-9));
    }

    private static EddyCase ReleasedCase(string name) => EddyCase.Load(Path.Combine(Released, $"{name}.toml"));

    private ResultsFile Results(string name, string method) => Open(Path.Combine(Released, $"{name}-{method}.h5"));
}
