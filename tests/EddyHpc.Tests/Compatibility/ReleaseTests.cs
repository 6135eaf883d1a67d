namespace EddyHpc.Tests;

/// <summary>The cases, results and models in tests/released, which the releases wrote, keep their numbers.</summary>
public class ReleaseTests : Sandbox
{
    private static readonly string Released = Path.Combine(Repository, "tests", "released");

    private static IEnumerable<string> ResultNames => Directory.GetFiles(Released, "*.h5")
        .Select(Path.GetFileNameWithoutExtension)
        .Where(name => !name.EndsWith("-model", StringComparison.Ordinal))
        .Order();

    [TestCase("plate", "modal", 1e-7)]
    [TestCase("plate", "krylov", 1e-4)]
    [TestCase("bar", "direct", 1e-7)]
    [TestCase("circuit", "modal", 1e-7)]
    [TestCase("circuit", "krylov", 1e-4)]
    [TestCase("steel", "modal", 1e-6)]
    [TestCase("steel", "krylov", 1e-4)]
    public void AFixedMeshGivesItsNumbers(string name, string method, double tolerance)
    {
        ResultsFile found = Solve(With(ReleasedCase(name), $"solver.method={method}", "mesh.estimate=false"));
        ResultsFile released = Results(name, method);
        Compare.AssertSame(found, released, tolerance);
        Assert.That(found.Unknowns, Is.EqualTo(released.Unknowns));
    }

    [TestCase("disc", "krylov")]
    [TestCase("block", "krylov")]
    [TestCase("block", "modal")]
    public void ARefinedMeshAgreesWithinBothErrors(string name, string method)
    {
        ResultsFile found = Solve(ReleasedCase(name).With("solver.method", method));
        ResultsFile released = Results(name, method);
        string[] judged = [.. Outputs(released).Where(path => released.Contains($"/error{path}"))];
        Assert.That(judged, Does.Contain("/background/frequency/loss"));
        Assert.That(Outputs(found), Is.SupersetOf(Outputs(released)));
        using (Assert.EnterMultipleScope())
        {
            foreach (string path in judged)
            {
                AssertWithinErrors(found, released, path);
            }
        }
    }

    [TestCase("plate", "modal")]
    [TestCase("plate", "krylov")]
    [TestCase("graded", "krylov")]
    [TestCase("circuit", "modal")]
    [TestCase("circuit", "krylov")]
    [TestCase("steel", "modal")]
    [TestCase("steel", "krylov")]
    [TestCase("disc", "krylov")]
    [TestCase("block", "modal")]
    [TestCase("block", "krylov")]
    public void AReleasedModelGivesItsNumbers(string name, string method)
    {
        ResultsFile reused = Reuse(name, method);
        Compare.AssertSame(reused, Results(name, method), 1e-9);
        Assert.That(reused.Method, Is.EqualTo(method));
    }

    [TestCase("circuit", "krylov")]
    [TestCase("steel", "krylov")]
    [TestCase("disc", "krylov")]
    [TestCase("block", "modal")]
    public void AReleasedModelStillStatesItsErrors(string name, string method)
    {
        const string Error = "/error/background/frequency/loss";
        double ratio = Reuse(name, method).Read(Error)[^1] / Results(name, method).Read(Error)[^1];
        Assert.That(ratio, Is.InRange(1 / 3.0, 3));
    }

    [Test]
    public void TheReleasedSweepGivesItsNumbers()
    {
        ResultsFile found = Open(Simulation.Sweep(ReleasedCase("study"), new RunOptions { OutputDirectory = Folder }));
        ResultsFile released = Results("study", "sweep");
        Compare.AssertSame(found, released, 1e-7);
        Assert.That(found.Read("/parameters/lift"), Is.EqualTo(released.Read("/parameters/lift")));
        Assert.That(found.Shape("/background/frequency/dZ"), Is.EqualTo(released.Shape("/background/frequency/dZ")));
    }

    [Test]
    public void TheReleasedFitFindsItsParameters()
    {
        ResultsFile found = Open(Simulation.Fit(ReleasedCase("study"), new RunOptions { OutputDirectory = Folder }));
        ResultsFile released = Results("study", "fit");
        foreach (string path in new[] { "/fit/lift", "/fit/sigma" })
        {
            double scatter = released.Attribute(path, "sigma_scatter").Value;
            Assert.That(found.Read(path), Is.EqualTo(released.Read(path)).Within(scatter), path);
            Assert.That(found.Attribute(path, "sigma"), Is.Positive, path);
        }
    }

    [TestCaseSource(nameof(ResultNames))]
    public void ReleasedResultsOpenWhole(string name)
    {
        ResultsFile results = Open(Path.Combine(Released, $"{name}.h5"));
        Assert.That(results.IsComplete);
        Assert.That(Outputs(results), Does.Contain("/background/frequency/hz"));
        foreach (string path in results.File.Walk().Where(results.File.IsDataset))
        {
            bool isComplex = results.File.Describe(path).IsComplex;
            int count = isComplex ? results.ReadComplex(path).Length : results.Read(path).Length;
            Assert.That(count, Is.EqualTo(results.Shape(path).Aggregate(1, (all, size) => all * size)), path);
        }
    }

    [TestCase("plate-modal", "Field at", "Transient")]
    [TestCase("plate-krylov", "Field at", "Transient")]
    [TestCase("bar-direct", "Field at", "Transient")]
    [TestCase("circuit-modal", "Torque drive", "The drive")]
    [TestCase("circuit-krylov", "Torque drive", "The drive")]
    [TestCase("steel-modal", "Signatures at below", "Scan of pair")]
    [TestCase("steel-krylov", "Signatures at below", "Scan of pair")]
    [TestCase("disc-krylov", "Field at below", "Forces")]
    [TestCase("block-modal", "Field at above", "Loss")]
    [TestCase("study-fit", "The fit over the data", "lift")]
    public void ReleasedResultsGiveAReportAndMayBeReplaced(string name, string word, string other)
    {
        File.Copy(Path.Combine(Released, $"{name}.h5"), PathOf("results.h5"));
        Assert.That(File.ReadAllText(Simulation.WriteReport(Folder)), Does.Contain(word).And.Contain(other));
        EddyCase quick = ReleasedCase("bar").With("mesh.estimate", "false");
        Assert.That(Solve(quick, new RunOptions { OutputDirectory = Folder }).IsComplete);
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

    private static IEnumerable<string> Outputs(ResultsFile results) =>
        results.Configurations.SelectMany(name => results.File.Datasets($"/{name}"));

    /// <summary>A value that is zero by symmetry holds only noise, so a millionth of the dataset's peak is allowed too.</summary>
    private static void AssertWithinErrors(ResultsFile found, ResultsFile released, string path)
    {
        (double[] now, double[] then) = (found.File.Read(path), released.File.Read(path));
        (double[] errorNow, double[] errorThen) = (found.File.Read($"/error{path}"), released.File.Read($"/error{path}"));
        double noise = 1e-6 * then.Select(Math.Abs).DefaultIfEmpty().Max();
        Assert.That(found.Shape(path), Is.EqualTo(released.Shape(path)), path);
        for (int i = 0; i < then.Length; i++)
        {
            Assert.That(now[i], Is.EqualTo(then[i]).Within(errorNow[i] + errorThen[i] + noise), $"{path}, number {i}");
        }
    }

    private ResultsFile Results(string name, string kind) => Open(Path.Combine(Released, $"{name}-{kind}.h5"));

    private ResultsFile Reuse(string name, string method) =>
        Solve(ReleasedCase(name), new RunOptions { Model = Path.Combine(Released, $"{name}-{method}-model.h5") });
}
