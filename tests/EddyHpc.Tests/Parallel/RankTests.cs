using EddyHpc.Parallel;

namespace EddyHpc.Tests;

/// <summary>The command line, under mpiexec.</summary>
public class RankTests : Sandbox
{
    [SetUp]
    public void WriteCase() => Write("case.toml", SampleCases.Everything);

    [Test]
    public void AnyNumberOfRanksGivesOneRanksAnswer([Values("direct", "modal", "krylov")] string method, [Values(4, 7)] int ranks)
    {
        string[] changes = [$"solver.method={method}", "transient.steps=100", "coil.scan={ to = [0.04, 0.02, 0.012], count = 2 }"];
        Run(ranks, ["run", "case.toml", "--out", "many", "--set", .. changes]).Succeeded();
        Compare.AssertSame(Open("many"), Solve(SampleCases.Everything, changes), method == "krylov" ? 1e-5 : 1e-9);
        Assert.That(Open("many").Attribute("/", "ranks"), Is.EqualTo(ranks));
    }

    [Test]
    [Category("Slow")]
    public void TheTubesSignaturesDoNotDependOnTheRanks([Values(2, 3, 4)] int ranks)
    {
        string[] changes = ["mesh.tube.refinement=0.5", "transient.steps=300", "solver.method=modal"];
        Examples.Write("tube", PathOf("tube"));
        Run(ranks, ["run", "tube/case.toml", "--set", .. changes]).Succeeded();
        Compare.AssertSame(Open("results"), Solve(With(EddyCase.Example("tube"), changes)), 1e-9);
    }

    [TestCase(2, 2, "cholmod")]
    [TestCase(5, 1, "mumps")]
    [TestCase(6, 1, "cholmod")]
    [Category("Slow")]
    public void DividingTheCompressedInductanceChangesOnlyRounding(int ranks, int threads, string library)
    {
        string[] changes = ["mesh.tube.refinement=0.8", "transient=", "frequency.hz=[1, 5000]", "solver.method=krylov", "output={ report = false, fields = false }"];
        Examples.Write("tube", PathOf("tube"));
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", "tube/case.toml", "--set", .. changes], ("EDDYHPC_THREADS", $"{threads}"), ("EDDYHPC_SPARSE", library)).Succeeded();
        Compare.AssertSame(Open("results"), Solve(With(EddyCase.Example("tube"), changes)), 1e-9);
    }

    [Test]
    public void RanksMayHaveDifferentProcessors()
    {
        string[] changes = ["mesh.plate.refinement=0.8", "solver.method=krylov", "solver.tolerance=1e-6", "transient="];
        Examples.Write("busbar", PathOf("busbar"));
        string[] rank = [.. Shell.Program, "run", "busbar/case.toml", "--set", .. changes];
        string[] narrow = [":", "-n", "1", "env", "DOTNET_EnableAVX2=0", .. rank], wide = [":", "-n", "1", .. rank];
        Assert.That(Shell.Run(Folder, [.. Shell.Launcher, .. wide[1..], .. narrow, .. wide, .. narrow, .. wide]).Succeeded(), Does.Not.Contain("sampled entries of"));
        Compare.AssertSame(Open("results"), Solve(With(EddyCase.Example("busbar"), changes)), 1e-6);
    }

    /// <summary>A flaw of half the part gets a factor of its own, and a small one shares the background's.</summary>
    [Test]
    [Category("Slow")]
    public void AFlawOfAnySizeGivesTheDenseMethodsAnswer([Values(0.002, 0.02)] double length, [Values("cholmod", "mumps", "disk")] string library)
    {
        string bar = $$"""
            mesh.plate = { from = [0, 0, 0], to = [0.04, 0.02, 0.01], refinement = 0.9, slot = [{ name = "part", from = [0.01, 0, 0], to = [{{0.01 + length}}, {{length}}, {{length / 2}}] }] }
            mesh.estimate = false
            conductor = [{ region = "plate", resistivity = 1e-7 }]
            flaw = [{ name = "worse", region = "part", resistivity = 1e-5 }, { name = "better", region = "part", resistivity = 2e-8 }]
            port = [{ name = "feed", from = "xmin", to = "xmax" }]
            frequency.hz = [0, 1e3]
            output = { report = false, fields = false }
            solver.method = "krylov"
            """;
        Shell.Run(Folder, [.. Shell.OnRanks(2), "run", Write("bar.toml", bar)], ("EDDYHPC_SPARSE", library)).Succeeded();
        Compare.AssertSame(Open("results"), Solve(bar, "solver.method=direct"), 1e-4);
    }

    [Test]
    public void PartsThatDoNotTouchShareAFactor()
    {
        const string TwoBars = SampleCases.Part + "field = [{ name = 'f', uniform = [0, 0, 1] }]\nfrequency.hz = [1e3]\nsolver.method = 'krylov'";
        Write("part.msh", TestMeshes.Grid([0, 2, 4, 6, 8, 10, 12, 14], [0, 2, 4, 6], [0, 2, 4], center => center.X is < 6 or > 8));
        Run(2, ["run", Write("bars.toml", TwoBars)]).Succeeded();
        Compare.AssertSame(Open("results"), Solve(TwoBars, "solver.method=modal"), 1e-4);
    }

    [Test]
    public void SharingOutWorkLosesAndRepeatsNoItem([Range(1, 20)] int seed)
    {
        var random = new Random(seed);
        SharedWork.Stint[] stints = [.. Enumerable.Range(0, 1 + seed).Select(rank => new SharedWork.Stint(rank, random.Next(9), random.Next(2) * random.Next(40)))];
        (int, int)[] Items() => [.. stints.SelectMany(stint => Enumerable.Range(stint.First, stint.Count).Select(item => (stint.Holder, item)))];
        (int, int)[] before = Items();
        SharedWork.Rebalance(stints);
        Assert.That(Items(), Is.EquivalentTo(before));
        Assert.That(stints.Count(stint => stint.Count > 0), Is.EqualTo(Math.Min(stints.Length, before.Length)));
    }

    [Test]
    public void ThereMayBeFewerUnknownsThanRanks([Values("direct", "modal", "krylov")] string method, [Values(1, 2)] int columns)
    {
        const string Tiny = SampleCases.Part + """
            port = [{ name = "feed", from = "bottom", to = "top", waveform = "on" }]
            waveform.on = { type = "pulse", rise = 1e-5, width = 1e-5 }
            sensor = [{ name = "s", points = [[0.02, 0, 0]] }]
            frequency.hz = [1e4]
            transient = { step = 1e-5, steps = 4 }
            modes.count = 1
            """;
        Write("part.msh", TestMeshes.Grid(columns == 1 ? [0, 10] : [0, 3, 10], [0, 5], [0, 20]));
        Run(5, ["run", Write("tiny.toml", Tiny), "--set", $"solver.method={method}"]).Succeeded();
        Compare.AssertSame(Open("results"), Solve(Tiny, $"solver.method={method}"), 1e-9);
        Assert.That(Open("results").Unknowns, Is.EqualTo(2 * columns - 2));
    }

    [Test]
    public void AModelServesAnotherNumberOfRanks()
    {
        Run(2, ["run", "case.toml", "--save-model", "model.h5", "--set", "solver.method=modal"]).Succeeded();
        Run(3, ["run", "case.toml", "--model", "model.h5", "--out", "reused", "--set", "sensor.line.count=7"]).Succeeded();
        Compare.AssertSame(Open("reused"), Solve(SampleCases.Everything, "solver.method=modal", "sensor.line.count=7"), 1e-9);
    }

    [Test]
    public void OnlyRankZeroNeedsTheFiles()
    {
        string[] rank = [.. Shell.Program, "run", "case.toml", "--save-model", "model.h5"];
        Shell.Run(
            Folder, [.. Shell.Launcher, "-n", "1", .. rank, ":", "-n", "2", "-wdir", Directory.CreateDirectory(PathOf("elsewhere")).FullName, .. rank]).Succeeded();
        Assert.That(Open("results").IsComplete);
        Assert.That(Directory.GetFileSystemEntries(PathOf("elsewhere")), Is.Empty);
    }

    [TestCase(2, "run case.toml --set solver.method=model", "Did you mean \"modal\"?")]
    [TestCase(2, "run missing.toml", "cannot read missing.toml: there is no such file")]
    [TestCase(2, "run case.toml --out case.toml/results", "cannot write")]
    [TestCase(2, "run case.toml --bogus", "bogus")]
    [TestCase(2, "example tub here", "Did you mean \"tube\"?")]
    [TestCase(3, "run case.toml --set mesh.plate.refinement=2.2 mesh.plate.layers=12 solver.method=modal", "set solver.method = \"krylov\"")]
    public void AFailureEndsAllRanksWithOneMessage(int exitCode, string arguments, string message)
    {
        Outcome outcome = Shell.Run(Folder, [.. Shell.OnRanks(3), .. arguments.Split(' ')], ("EDDYHPC_MEMORY_GB", "20"));
        Assert.That(outcome.ExitCode, Is.EqualTo(exitCode), outcome.Text);
        Assert.That(outcome.Text[outcome.Text.IndexOf("error: ", StringComparison.Ordinal)..].TrimEnd().Split('\n'), Has.Length.EqualTo(1).And.Some.Contains(message));
    }

    [Test]
    public void AWorkspaceThatWouldOverflowIsRefusedWhateverTheMemory()
    {
        Outcome outcome = Shell.Run(
            Folder, [.. Shell.Program, "run", "case.toml", "--set", "mesh.plate.refinement=2.6", "mesh.plate.layers=12", "solver.method=modal"], ("EDDYHPC_MEMORY_GB", "100000"));
        Assert.That(outcome.ExitCode, Is.EqualTo(3));
        Assert.That(outcome.Text, Does.Match(@"overflow ScaLAPACK's 32-bit workspace.* run \d+ ranks"));
    }

    [Test]
    public void DoctorPassesAndSpotsSeparateCopies()
    {
        Assert.That(Run(2, ["doctor"]).Succeeded(), Does.Contain("2 ranks as 1 x 2").And.Contain("self-test krylov: passed"));
        Outcome copies = Shell.Run(Folder, [.. Shell.Program, "doctor"], ("PMI_SIZE", "4"));
        Assert.That(copies.ExitCode, Is.EqualTo(1));
        Assert.That(copies.Text, Does.Contain("they are separate copies"));
    }

    [Test]
    public void AMissingLibraryIsNamedWithItsRemedy()
    {
        Outcome outcome = Shell.Run(Folder, [.. Shell.OnRanks(2), "run", "case.toml"], ("EDDYHPC_HDF5", "/no/libhdf5.so"));
        Assert.That(outcome.ExitCode, Is.EqualTo(1));
        Assert.That(outcome.Text, Does.Contain("libhdf5 cannot be loaded from /no/libhdf5.so").And.Contain("Install"));
    }

    private Outcome Run(int ranks, string[] arguments) => Shell.Run(Folder, [.. Shell.OnRanks(ranks), .. arguments]);
}
