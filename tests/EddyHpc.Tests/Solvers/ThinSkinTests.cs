namespace EddyHpc.Tests;

/// <summary>The Krylov method where the skin is thin, and it solves with stand-ins for R + sL.</summary>
public class ThinSkinTests : Sandbox
{
    private static readonly string[] Thin =
        ["transient=", "modes=", "flaw=[{ name = 'closed', region = 'crack' }]", "mesh.plate.skin_depth=0.0003", "mesh.plate.layers=6", "solver.method=krylov"];

    [Test]
    public void PortsHolesAndCracksGiveTheDirectMethodsAnswer()
    {
        EddyCase thin = Case(SampleCases.Everything, [.. Thin, "frequency.hz=[0, 1e5, 3e6]"]);
        Compare.AssertSame(Solve(thin), Solve(With(thin, "solver.method=direct")), 1e-4);
    }

    /// <summary>A run that saves its model takes no stand-ins.</summary>
    [Test]
    public void ACoilOverAPlateNeedsFarFewerModes()
    {
        EddyCase thin = Case(SampleCases.Everything, [.. Thin, "frequency.hz=[3e6]", "port=", "field=", "flaw=", "mesh.plate.hole=[]", "mesh.plate.refinement=0.6"]);
        ResultsFile results = Solve(thin), lanczos = Solve(thin, new RunOptions { SaveModel = PathOf("model.h5") });
        Compare.AssertSame(results, lanczos, 2e-4, path => !path.Contains("/current/", StringComparison.Ordinal));
        Assert.That(results.Attribute("/background", "modes"), Is.LessThan(lanczos.Attribute("/background", "modes") / 2));
    }
}
