namespace EddyHpc.Tests;

/// <summary>What other clusters do to a run, imitated.</summary>
public class SystemTests : Sandbox
{
    private const string FailingLock = """
        #include <errno.h>
        int flock(int file, int operation) { errno = CODE; return -1; }
        """;

    private static readonly string Bar = Path.Combine(Repository, "tests", "released", "bar.toml");

    /// <summary>ENOLCK as on NFS, ENOSYS as on Lustre, and ENOTSUPP as on Cray's DVS.</summary>
    [Test]
    public void AFileSystemWithoutLocksServes([Values(37, 38, 524)] int code)
    {
        Shell.Run(Folder, ["gcc", "-shared", "-fPIC", $"-DCODE={code}", "-o", "lock.so", Write("lock.c", FailingLock)]).Succeeded();
        string[] command = [.. Shell.Program, "run", Bar, "--set", "solver.method=modal", "mesh.estimate=false"];
        foreach (string use in (string[])["--save-model", "--model"])
        {
            Shell.Run(Folder, [.. command, use, "model.h5"], ("LD_PRELOAD", PathOf("lock.so"))).Succeeded();
        }
        Assert.That(Open("results").Resistance(), Is.EqualTo(GmshFiles.BarResistance).Within(1e-7).Percent);
    }

    [Test]
    public void AKilledRankGetsAMessage()
    {
        string[] endless = ["--set", "solver.method=modal", "mesh.estimate=false", "transient.steps=2000000000",
            "transient.keep=1"];
        using var run = new Shell(Folder, [.. Shell.OnRanks(2), "run", Bar, .. endless]);
        run.WaitUntil(() => File.Exists(PathOf("results/unfinished/checkpoint-state.h5")));
        Shell.Run(Folder, ["bash", "-c", $"read -r rank _ </proc/{run.Id}/task/{run.Id}/children; kill -KILL $rank"]).Succeeded();
        Outcome outcome = run.Wait();
        Assert.That(outcome.ExitCode, Is.Not.Zero);
        Assert.That(outcome.Text, Does.Match(@"error: rank \d on \S+ was killed by SIGKILL|Killed \(signal 9\)"));
    }

    [TestCase("1", "--bind-to core -n 1 ")]
    [TestCase("1(x3),1", "--bind-to core -n 4 ")]
    [TestCase("5000(x2),7", "--bind-to none -n 10007 ")]
    public void ASlurmJobNeedsNoTotalAndBindsOnlyToWholeCores(string layout, string options)
    {
        Outcome outcome = Shell.Run(
            Folder,
            ["env", "-u", "SLURM_NTASKS", "bash", Path.Combine(Repository, "cluster", "one-node.sbatch"), "case.toml"],
            ("EDDYHPC_HOME", Repository), ("MPIEXEC", "echo"), ("SLURM_TASKS_PER_NODE", layout));
        Assert.That(outcome.Succeeded(), Does.StartWith(options));
    }

    [Test]
    public void ALimitOnTheAddressSpaceIsHeeded()
    {
        string[] large = ["run", Write("case.toml", SampleCases.Everything), "--set", "mesh.plate.refinement=1.6",
            "mesh.plate.layers=8", "solver.method=modal"];
        Outcome outcome = Shell.Run(Folder,
            ["bash", "-c", "ulimit -v 8000000; exec \"$@\"", "limited", .. Shell.Program, .. large]);
        Assert.That(outcome, Has.Property("ExitCode").EqualTo(3).And.Property("Text").Contains("(ulimit -v)"), outcome.Text);
    }
}
