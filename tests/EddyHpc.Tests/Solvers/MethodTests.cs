using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Solvers.Modal;

namespace EddyHpc.Tests;

/// <summary>The methods share L and little else, so each checks the others.</summary>
public class MethodTests : Sandbox
{
    private const string Ideal = """
        mesh.plate = { from = [0, 0, 0], to = [0.06, 0.04, 0.006], refinement = 0.4, layers = 2, skin_depth = 1, slot = [{ name = "strip", from = [0.02, 0, 0], to = [0.04, 0.04, 0.006] }] }
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        flaw = [{ name = "ideal", region = "strip", resistivity = 0 }, { name = "nearly", region = "strip", resistivity = 1e-14 }]
        port = [{ name = "feed", from = "xmin", to = "xmax", waveform = "drive", current = 50 }]
        field = [{ name = "applied", uniform = [0, 0, 1e-3], waveform = "drive" }]
        sensor = [{ name = "above", points = [[0.03, 0.02, 0.01], [0.01, 0.01, 0.01]] }]
        waveform.drive.type = "step_on"
        frequency.hz = [100, 3000]
        transient = { step = 2e-5, steps = 50, integrator = "theta", theta = 1 }
        """;

    [Test]
    public void DirectAndModalAgreeOnTheTubeWithTheThetaMethod()
    {
        ResultsFile modal = Solve(With(SampleCases.CoarseTube, "solver.method=modal", "transient.integrator=theta", "transient.steps=300"));
        Compare.AssertSame(Solve(With(SampleCases.CoarseTube, "solver.method=direct", "transient.steps=300")), modal, 1e-8);
        Assert.That(modal.Warnings, Has.Some.Contains("treats 10000 Hz as 16540 Hz").And.Some.Contains("too short for spectra"));
    }

    [Test]
    public void DirectAndModalAgreeOnEveryOutput([Values(0.5, 0.7)] double theta, [Values("{ type = 'step_off' }", "{ type = 'multisine', hz = [200, 1000] }")] string drive)
    {
        string[] common = ["transient.integrator=theta", $"transient.theta={theta}", $"waveform.drive={drive}", "frequency.hz=[0, 3000]"];
        Compare.AssertSame(Solve(SampleCases.Everything, [.. common, "solver.method=direct"]), Solve(SampleCases.Everything, [.. common, "solver.method=modal"]), 1e-8);
    }

    [Test]
    public void TheExactTransientsSpectraAreTheFrequencyResponseAtEveryTone()
    {
        ResultsFile modal = Solve(With(SampleCases.CoarseTube, "solver.method=modal")), direct = Solve(With(SampleCases.CoarseTube, "solver.method=direct", "transient="));
        foreach ((string flaw, int tone) in from name in (string[])["outer", "inner"] from index in Enumerable.Range(0, 30) select (name, index))
        {
            Complex[] Signature(ResultsFile results, string analysis) => results.ReadComplex($"/{flaw}/{analysis}/signature/ring", tone..(tone + 1));
            Assert.That(Compare.Error(Signature(modal, "frequency"), Signature(direct, "frequency")), Is.LessThan(1e-6));
            Assert.That(Compare.Error(Signature(modal, "transient"), Signature(direct, "frequency")), Is.LessThan(1e-6));
        }
    }

    [Test]
    public void SpectraDoNotLeakWhenTheStepDoesNotDivideThePeriod()
    {
        ResultsFile results = Solve(
            SampleCases.Everything, "solver.method=modal", "transient.step=2.371e-5", "waveform.drive.amplitudes=[1, -3, 0.2]", "waveform.drive.phases=[10, 200, -40]");
        Assert.That(Compare.Error(results.ReadComplex("/empty/transient/signature/row"), results.ReadComplex("/empty/frequency/signature/row")), Is.LessThan(1e-8));
    }

    [Test]
    public void BothEigensolversAgree() =>
        Compare.AssertSame(Solve(SampleCases.Everything, "solver.method=modal", "solver.eigensolver=pdsyevd"), Solve(SampleCases.Everything, "solver.method=modal"), 1e-9);

    [Test]
    public void AnEigensolveThatFailsItsCheckIsRepeatedByTheNextRoute() => Job.OnWorker(() =>
    {
        Matrix root = Matrix.Random(20, 20, 1), l = root.TimesTranspose(root);
        static double[] Faulty(DistributedMatrix a, DistributedMatrix b, DistributedMatrix vectors)
        {
            double[] values = Scalapack.EigenByBisection(a, b, vectors);
            vectors.Column(0).CopyTo(vectors.Column(1));
            return values;
        }
        using var printed = new StringWriter();
        using var pairs = new Eigenpairs(
            () => (DistributedMatrix.From(l), DistributedMatrix.From(Matrix.Identity(20))), x => l * x, x => x,
            [("first", Faulty), ("second", Scalapack.EigenByDivideAndConquer)], new RunLog(printed));
        Assert.That(printed.ToString(), Does.Contain("miss their check").And.Contain("second takes over"));
        Assert.That((pairs.Vectors.Times(pairs.Vectors.Gather(), transpose: true) - Matrix.Identity(20)).Norm(), Is.LessThan(1e-12));
    });

    [Test]
    public void AnIdealConductorIsTheLimitOfGoodOnes([Values("direct", "modal")] string method)
    {
        ResultsFile results = Solve(Ideal, $"solver.method={method}");
        foreach (string path in (string[])["frequency/B/above", "frequency/Z", "transient/B/above", "transient/voltage", "transient/loss"])
        {
            Assert.That(Compare.Error(results.File.Read($"/ideal/{path}"), results.File.Read($"/nearly/{path}")), Is.LessThan(1e-4), path);
        }
    }

    [Test]
    [Category("Slow")]
    public void TheMethodsAgreeOnIdealConductorsFromASteadyState()
    {
        string[] common = ["waveform.drive.type=step_off", "frequency.hz=[0, 100]", "flaw.nearly.resistivity=1e-8", "modes.count=2"];
        ResultsFile modal = Solve(Ideal, [.. common, "solver.method=modal"]);
        Compare.AssertSame(Solve(Ideal, [.. common, "solver.method=direct"]), modal, 1e-7, path => !path.EndsWith("tau", StringComparison.Ordinal));
        Assert.That(modal.Read("/ideal/modes/tau"), Is.All.EqualTo(double.PositiveInfinity));
        // A third of the strip's length has no resistance.
        Assert.That(modal.ReadComplex("/ideal/frequency/Z")[0].Real, Is.EqualTo(1e-7 * 0.04 / (0.04 * 0.006)).Within(1e-6).Percent);
    }

    [Test]
    public void KrylovMatchesModal([Values(1e-3, 1e-5)] double tolerance, [Values("{ type = 'step_off' }", "{ type = 'multisine', hz = [200, 3000] }")] string drive)
    {
        // The weak flaw's signature is about 1e-4 of the field.
        string[] common = ["mesh.plate.refinement=0.5", "flaw.weak.resistivity=1.002e-7", $"waveform.drive={drive}", "coil.scan={ to = [0.04, 0.02, 0.012], count = 3 }"];
        ResultsFile krylov = Solve(SampleCases.Everything, [.. common, "solver.method=krylov", $"solver.tolerance={tolerance}"]);
        Compare.AssertSame(krylov, Solve(SampleCases.Everything, [.. common, "solver.method=modal", "solver.eigensolver=pdsyevd"]), tolerance);
        Assert.That(krylov.Warnings, Has.None.Contains("tolerance"));
        Assert.That(krylov.Attribute("/", "estimated_error"), Is.LessThan(tolerance));
    }

    [Test]
    public void KrylovMeetsItsToleranceBehindAShield()
    {
        const string Shielded = SampleCases.Part + "field = [{ name = 'f', uniform = [0, 0, 1] }]\n"
            + "sensor = [{ name = 'inside', points = [[0.05, 0.05, 0.05]] }]\nfrequency.hz = [2e4]";
        double[] lines = [0, 1, 2, 25, 50, 75, 98, 99, 100];
        Write("part.msh", TestMeshes.Grid(lines, lines, lines, p => Enumerable.Range(0, 3).Any(axis => p[axis] is < 2 or > 98)));
        ResultsFile krylov = Solve(Shielded, "solver.method=krylov");
        Assert.That(Printed, Does.Contain("compressed more tightly"));
        Compare.AssertSame(krylov, Solve(Shielded, "solver.method=direct"), 1e-4);
    }

    [Test]
    public void KrylovMeetsItsToleranceJustAfterAJumpInAThinWall()
    {
        EddyCase tube = With(SampleCases.CoarseTube, "mesh.tube.layers=4", "waveform.drive.type=step_off", "transient.steps=5", "frequency=", "flaw=", "solver.tolerance=1e-3");
        Compare.AssertSame(Solve(tube.With("solver.method", "krylov")), Solve(tube.With("solver.method", "modal")), 1e-3);
    }

    [Test]
    public void ARunOfJustOnePeriodIsTooShortForSpectra() =>
        Assert.That(Solve(SampleCases.Everything, "transient.steps=249").Warnings, Has.Some.Contains("too short for spectra"));

    [Test]
    public void KrylovSaysWhenItStopsShort() =>
        Assert.That(Solve(SampleCases.Everything, "solver.method=krylov", "solver.max_modes=6").Warnings, Has.Some.Contains("did not reach the tolerance"));

    [Test]
    public void KrylovFindsEveryCopyOfARepeatedModeThoughNothingDrivesIt()
    {
        // Four equal cubes far apart have twelve slowest modes that are all but equal.
        double[] x = [.. Enumerable.Range(0, 4).SelectMany(cube => TestMeshes.Even(100, 4).Select(value => value + 10_000 * cube))];
        Write("part.msh", TestMeshes.Grid(x, x[..5], x[..5], p => p.X % 10_000 < 100));
        double[] tau = Solve(SampleCases.Part, "modes.count=13", "solver.method=krylov").Read("/background/modes/tau");
        Assert.That(tau, Is.EqualTo(Enumerable.Repeat(4.22741e-3, 12).Append(2.18293e-3)).Within(0.01).Percent);
    }

    [Test]
    public void AutoTakesTheFastestMethodThatSuits()
    {
        Assert.That(Check(EddyCase.Example("tube")), Does.Contain("method    krylov (the fastest: direct has no exact integrator; modal would take"));
        Assert.That(Check(With(EddyCase.Example("tube"), "flaw.outer.resistivity=0")), Does.Contain("method    modal").And.Contain("krylov cannot hold ideal conductors"));
    }
}
