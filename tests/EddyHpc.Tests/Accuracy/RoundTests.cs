using EddyHpc.Accuracy;
using EddyHpc.Cases;

namespace EddyHpc.Tests;

/// <summary>When refinement stops, and what a run that is stopped leaves.</summary>
public class RoundTests : Sandbox
{
    private const string Bar = """
        mesh.plate = { from = [0, 0, 0], to = [0.1, 0.01, 0.005] }
        conductor = [{ region = "plate", resistivity = 1.7e-8 }]
        port = [{ name = "feed", from = "xmin", to = "xmax", waveform = "tone" }]
        waveform.tone = { type = "multisine", hz = [1000] }
        sensor = [{ name = "above", points = [[0.05, 0.005, 0.01]] }]
        frequency.hz = [1000]
        output.fields = false

        """;

    [TestCase(new[] { 0.3, 0.009 }, null, "AccuracyMet")]
    [TestCase(new[] { 0.3, 0.1 }, null, "")]
    [TestCase(new[] { 0.3, 0.1, 0.25 }, null, "Stalled")]
    [TestCase(new[] { 0.4, 0.2, 0.1, 0.05 }, null, "TooManyRounds")]
    [TestCase(new[] { 0.3, 0.1 }, 20.0, "Time")]
    [TestCase(new[] { 0.3, 0.1 }, 60.0, "")]
    [TestCase(new[] { 0.3, 0.009 }, 1.0, "AccuracyMet")]
    public void EachWayToStopHasItsReason(double[] errors, double? seconds, string reason)
    {
        var plan = new MeshPlan(0.01, true, false, true) { Seconds = seconds };
        var loop = new RefinementLoop(new NoRounds(), plan, RunLog.Silent);
        Assert.That($"{loop.ReasonToStop(History(errors, seconds))}", Is.EqualTo(reason));
    }

    /// <summary>The rounds take (unknowns/1000)^1.5 seconds.</summary>
    [Test]
    public void TheLargestAffordableRoundEndsJustInTime()
    {
        RoundHistory history = History([0.3, 0.1], 100);
        Assert.That(history.Elapsed + Math.Pow(4 * history.AffordableGrowth, 1.5), Is.InRange(80, 100));
    }

    [Test]
    public void TheTimeLeftIsGivenOnlyAtAnEvenPace()
    {
        (Pace even, Pace slowing) = (new(), new());
        double[] fractions = [.. Enumerable.Range(1, 60).Select(i => i / 100.0)];
        Assert.That(Array.ConvertAll(fractions, done => even.SecondsLeft(done, 50 * done))[^1], Is.EqualTo(20).Within(1e-9));
        Assert.That(Array.ConvertAll(fractions, done => slowing.SecondsLeft(done, 50 * done * done)), Is.All.Null);
    }

    [Test]
    public void WithoutTimeTheFirstRoundIsTheAnswer()
    {
        ResultsFile results = Solve(Bar, "mesh.accuracy=1e-3", "mesh.seconds=0.001", "mesh.judge='Z'");
        Assert.That(results.IsComplete, Is.True);
        Assert.That(results.Warnings, Has.One.Match("accuracy of 0.1% was not reached.*mesh.seconds"));
        Assert.That(Printed, Does.Match("round 1: .* of order .*\n *the resistance of \"feed\" at 1000 Hz: .*±.* ohm").And.Not.Contain("round 2"));
    }

    /// <summary>The last analyses would take hours, so the run is killed in its rounds or in those.</summary>
    [TestCase(1, 50)]
    [TestCase(2, 50)]
    [TestCase(1, 20_000_000)]
    public void AKilledRunLeavesTheOutputsAndErrorsOfARound(int ranks, int kept)
    {
        Write("case.toml", $"{Bar}mesh.accuracy = 0.05\ntransient = {{ step = 1e-5, steps = 2000000000, keep = {kept} }}\n");
        string[] program = ranks == 1 ? Shell.Program : Shell.OnRanks(ranks);
        using (var run = new Shell(Folder, ["bash", "-c", "exec \"$@\" >log", "logged", .. program, "run", "case.toml"]))
        {
            run.WaitUntil(() => File.Exists(PathOf("log")) && File.ReadAllText(PathOf("log")).Contains(" steps", StringComparison.Ordinal));
        }
        ResultsFile stopped = Open("results"), whole = Solve(Bar, "mesh.accuracy=0.02");
        Assert.That(stopped.IsComplete, Is.False);
        foreach (string path in (string[])["/background/frequency/Z", "/background/frequency/loss"])
        {
            double[] misses = [.. stopped.File.Read(path).Zip(whole.File.Read(path), (own, finer) => Math.Abs(own - finer))];
            double[] stated = [.. stopped.File.Read($"/error{path}").Zip(whole.File.Read($"/error{path}"), (own, finer) => own + finer)];
            Assert.That(misses.Zip(stated, (miss, error) => miss / error), Is.All.LessThan(2), path);
        }
        double[] times = stopped.Read("/background/transient/time");
        Assert.That(times, Is.Ordered.And.Unique.And.Length.InRange(51, 400));
        Assert.That(stopped.Read("/background/transient/loss"), Has.Length.EqualTo(times.Length));
        Assert.That(stopped.ReadComplex("/background/transient/spectrum/above"), Is.EqualTo(stopped.ReadComplex("/background/frequency/B/above")));
        CloseResults();
        Assert.That(Shell.Run(Folder, [.. Shell.Program, "report", "results"]).ExitCode, Is.Zero);
    }

    private static RoundHistory History(double[] errors, double? seconds)
    {
        var history = new RoundHistory(seconds);
        foreach ((int index, double error) in errors.Index())
        {
            history.Add(index + 1, 1000 << (2 * index), error, Math.Pow(8, index));
            history.Elapsed += Math.Pow(8, index);
        }
        return history;
    }

    private sealed class NoRounds : IRefinement
    {
        public int MostRounds => 4;

        public int Patience => 2;

        public StopReason Obstacle => StopReason.Memory;

        public Round Next(RoundHistory history) => null;
    }
}
