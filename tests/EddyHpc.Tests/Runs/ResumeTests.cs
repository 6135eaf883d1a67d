using System.Globalization;

namespace EddyHpc.Tests;

/// <summary>Runs are killed when a line of their log shows that a phase has begun.</summary>
public class ResumeTests : Sandbox
{
    [SetUp]
    public void WriteCase() => Write("case.toml", SampleCases.Everything);

    [TestCase("modal", "assembling L", "KILL")]
    [TestCase("modal", "empty: finding all", "KILL")]
    [TestCase("krylov", "finding the modes", "KILL")]
    [TestCase("krylov", "empty: 100,000 steps", "TERM")]
    [TestCase("direct", "empty: 3 frequencies", "INT")]
    public void AKilledRunResumesToTheSameResult(string method, string phase, string signal)
    {
        string[] changes = [$"solver.method={method}", "mesh.plate.refinement=0.45", $"transient.steps={(method == "krylov" ? 100_000 : 100)}", "output.fields=true"];
        Kill(changes, signal, () => File.ReadAllText(PathOf("log")).Contains(phase, StringComparison.Ordinal));
        Assert.That(Open("results").IsComplete, Is.False);
        CloseResults();
        Assert.That(
            Resume(changes).Succeeded(), Does.Contain("going on from the interrupted run")
                .And.Not.Contain(phase.Contains(':', StringComparison.Ordinal) ? "] background: finding" : "error:"));
        AssertWhole(changes);
    }

    [TestCase(1_000, 1)]
    [TestCase(4_000_000, 2)]
    public void QuickIntegralsAreKeptOnlyIfTheyAreFew(int count, int expectedTimes)
    {
        int times = 0;
        double Last()
        {
            using var buffer = new Algebra.NativeBuffer<double>(count);
            new Runs.Checkpoint(Folder, RunLog.Silent).Fill("L", buffer, () =>
            {
                buffer.Slice(0, count).Fill(7);
                times++;
            });
            return buffer.Slice(count - 1, 1)[0];
        }
        Assert.That(new[] { Job.OnWorker(Last), Job.OnWorker(Last) }, Is.All.EqualTo(7));
        Assert.That(times, Is.EqualTo(expectedTimes));
    }

    [Test]
    [Category("Slow")]
    public void ATransientResumesWithinItsSteps([Values("direct", "modal")] string method)
    {
        string[] changes =
            [$"solver.method={method}", "flaw=", "frequency=", "modes=", $"transient.steps={(method == "direct" ? 12_000 : 1_000_000)}", "waveform.drive.hz=[5, 10, 3000]", "output.fields=true"];
        KillAndResumeWithinSteps(changes);
        AssertWhole(changes);
    }

    [Test]
    [Category("Slow")]
    public void AResumedTransientRemembersAnEarlyPeakOfB()
    {
        string[] changes =
        [
            "solver.method=modal", "flaw=", "frequency=", "modes=", "conductor.permeability=60",
            "waveform.drive={ type = 'pulse', rise = 1e-3, width = 1e-3 }", "transient={ step = 1e-4, steps = 300000, keep = 10 }",
        ];
        KillAndResumeWithinSteps(changes);
        const string Peak = "/background/transient/largest_B/plate";
        Assert.That(Open("results").Read(Peak)[0], Is.EqualTo(Solve(SampleCases.Everything, changes).Read(Peak)[0]).Within(1e-3).Percent);
    }

    [Test]
    [Category("Slow")]
    public void ARefinedTransientResumesWithItsModelsOnOtherRanks()
    {
        string[] changes =
        [
            "mesh={ accuracy = 0.3, plate = { from = [0, 0, 0], to = [0.06, 0.04, 0.006] } }", "conductor.region='plate'",
            "flaw=", "section=", "coil=", "frequency=", "modes=", "transient.steps=30000000", "transient.keep=100",
        ];
        string answer = PathOf("results/unfinished/checkpoint-answer.h5"), state = PathOf("results/unfinished/checkpoint-state.h5");
        Kill(changes, "KILL", () => File.Exists(answer) && File.GetLastWriteTimeUtc(state) > File.GetLastWriteTimeUtc(answer));
        string printed = Shell.Run(Folder, [.. Shell.Program, "run", "case.toml", "--resume", "--set", .. changes]).Succeeded();
        Assert.That(printed, Does.Match("and [0-9,]+ steps of the next").And.Not.Contain("refining"));
        Compare.AssertSame(Open("results"), Solve(SampleCases.Everything, changes), 1e-3);
    }

    [Test]
    public void AnInterruptedRunLeavesEarlierResultsAndRefusesAnotherCase()
    {
        Resume([]).Succeeded();
        byte[] earlier = File.ReadAllBytes(PathOf("results/results.h5"));
        Assert.That(Resume([]).Succeeded(), Does.Contain("already complete"));
        Kill(["transient.steps=10000000", "transient.keep=10"], "TERM", () => File.ReadAllText(PathOf("log")).Contains("steps", StringComparison.Ordinal));
        Assert.That(File.ReadAllBytes(PathOf("results/results.h5")), Is.EqualTo(earlier));
        Assert.That(Open("results/unfinished").IsComplete, Is.False);
        Assert.That(Resume(["transient.steps=5"]), Has.Property("ExitCode").EqualTo(2).And.Property("Text").Contains("another case"));
    }

    [Test]
    public void AFullDiskDamagesNeitherResultsNorModels([Values(30, 2000)] int kilobytes)
    {
        string[] command = [.. Shell.Program, "run", "case.toml", "--save-model", "model.h5", "--set", "solver.method=modal"];
        Shell.Run(Folder, command).Succeeded();
        byte[] earlier = File.ReadAllBytes(PathOf("results/results.h5"));
        // A limit on the size of files fails writes as a full disk does.
        Outcome outcome = Shell.Run(
            Folder, ["bash", "-c", $"trap '' XFSZ; ulimit -f {kilobytes}; exec \"$@\"", "limited", .. command, "transient.steps=100000"], ("DOTNET_EnableWriteXorExecute", "0"));
        Assert.That(outcome, Has.Property("ExitCode").EqualTo(1).And.Property("Text").Contains("error: cannot write"), outcome.Text);
        Assert.That(File.ReadAllBytes(PathOf("results/results.h5")), Is.EqualTo(earlier));
        Assert.That(Solve(Case(SampleCases.Everything), new RunOptions { Model = PathOf("model.h5") }).IsComplete);
    }

    private static string[] Command(string[] changes, params string[] flags) =>
        [.. Shell.OnRanks(2), "run", "case.toml", .. flags, .. changes.Length > 0 ? changes.Prepend("--set") : []];

    private Outcome Resume(string[] changes) => Shell.Run(Folder, Command(changes, "--resume"));

    /// <summary>The checkpoint grows once it holds a state.</summary>
    private void KillAndResumeWithinSteps(string[] changes)
    {
        string state = PathOf("results/unfinished/checkpoint-state.h5");
        long emptyLength = 0;
        bool HasGrown()
        {
            long length = File.Exists(state) ? new FileInfo(state).Length : 0;
            emptyLength = emptyLength == 0 ? length : emptyLength;
            return length > emptyLength;
        }
        Kill(changes, "KILL", HasGrown);
        Assert.That(Resume(changes).Succeeded(), Does.Match("and [0-9,]+ steps of the next"));
    }

    private void AssertWhole(string[] changes)
    {
        ResultsFile resumed = Open("results"), whole = Solve(SampleCases.Everything, changes);
        Compare.AssertSame(resumed, whole, changes[0].EndsWith("krylov", StringComparison.Ordinal) ? 1e-5 : 1e-9);
        Assert.That(resumed.Lines("files"), Is.EqualTo(whole.Lines("files")));
        Assert.That(Directory.Exists(PathOf("results/unfinished")), Is.False);
    }

    /// <summary>Sends a signal to each rank of a run that this test starts, once a condition holds.</summary>
    private void Kill(string[] changes, string signal, Func<bool> isTime)
    {
        Write("log", "");
        using var run = new Shell(Folder, ["bash", "-c", "exec \"$@\" >log", "logged", .. Command(changes)]);
        run.WaitUntil(isTime);
        string ranks = File.ReadAllText(string.Create(CultureInfo.InvariantCulture, $"/proc/{run.Id}/task/{run.Id}/children"));
        Shell.Run(Folder, ["bash", "-c", $"kill -{signal} {ranks}"]);
        Assert.That(run.Wait().ExitCode, Is.Not.Zero);
    }
}
