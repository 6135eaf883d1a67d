using EddyHpc.Meshes;

namespace EddyHpc.Tests;

/// <summary>The three methods at orders 2 and 3. The dense ones pick independent loops, and the Krylov method does not.</summary>
public class HighOrderMethodTests : Sandbox
{
    /// <summary>A plate of a few cells with a hole, a port, a scanned coil, a field, and flaws of three kinds, one of which is steel.</summary>
    private const string Plate = """
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "part", resistivity = 1e-7 }, { region = "spot", resistivity = 1e-7 }]
        flaw = [
          { name = "empty", region = "spot" },
          { name = "steel", region = "spot", resistivity = 2e-7, permeability = 50 },
          { name = "closed", region = "crack" },
        ]
        port = [{ name = "feed", from = "xmin", to = "xmax", current = 20, waveform = "drive" }]
        field = [{ name = "applied", uniform = [0, 1e-4, 2e-4], waveform = "drive" }]
        waveform.drive = { type = "multisine", hz = [200, 1000] }
        sensor = [{ name = "above", points = [[0.02, 0.01, 0.012], [0.05, 0.02, 0.01]] }]
        modes.count = 3
        frequency.hz = [0, 200, 1000]
        transient = { step = 2e-5, steps = 20, integrator = "theta" }
        output = { report = false, fields = false }

        [[coil]]
        name = "probe"
        center = [0.02, 0.018, 0.014]
        inner_radius = 0.004
        outer_radius = 0.008
        height = 0.004
        turns = 10
        waveform = "drive"
        scan = { to = [0.04, 0.02, 0.014], count = 2 }
        """;

    /// <summary>A ball with a radius of 1 cm, whose slowest mode has τ = μ0 a² / π² ρ.</summary>
    private const string Ball = """
        mesh = { file = "part.msh", unit = "mm" }
        conductor = [{ region = "part", resistivity = 1e-7 }]
        modes.count = 1
        output = { report = false, fields = false }
        """;

    private const string Refined = """
        mesh = { accuracy = 0.01, plate = { from = [0, 0, 0], to = [0.01, 0.01, 0.01] } }
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        field = [{ name = "applied", uniform = [0, 0, 1e-3] }]
        sensor = [{ name = "above", points = [[0.005, 0.005, 0.02]] }]
        frequency.hz = [2e4]
        output = { report = false, fields = false }
        """;

    [Test]
    public void TheMethodsAgreeOnEveryOutput([Values(2, 3)] int order)
    {
        WritePlate();
        ResultsFile modal = Solve(Plate, $"mesh.order={order}", "solver.method=modal");
        Assert.That(modal.Attribute("/", "order"), Is.EqualTo(order));
        Compare.AssertSame(Solve(Plate, $"mesh.order={order}", "solver.method=direct"), modal, 1e-7);
        Compare.AssertSame(Solve(Plate, $"mesh.order={order}", "solver.method=krylov", "solver.tolerance=1e-6"), modal, 1e-4);
    }

    [Test]
    public void TheMethodsAgreeOnCollapsedCells([Values(Cells.Tetrahedra, Cells.Prisms)] Cells kind)
    {
        Write("part.msh", TestMeshes.Grid([0, 10, 20, 30], [0, 10, 20, 30], [0, 5], p => (p - new Vec3(15, 15, 2.5)).Length > 1).Split(kind));
        string[] common = ["mesh.order=2", "modes.count=4"];
        Compare.AssertSame(Solve(SampleCases.Part, [.. common, "solver.method=modal"]), Solve(SampleCases.Part, [.. common, "solver.tolerance=1e-6"]), 1e-5);
    }

    [Test]
    public void TheMethodsDrawTheSameFields()
    {
        WritePlate();
        string[] common = ["mesh.order=2", "transient=", "modes=", "frequency.hz=[1000]", "output.fields=true", "solver.tolerance=1e-6"];
        ResultsFile krylov = Solve(Plate, common);
        foreach (string method in (string[])["modal", "direct"])
        {
            ResultsFile dense = Solve(Plate, [.. common, $"solver.method={method}"]);
            foreach (string path in (string[])["current/background", "current/closed", "current/steel", "flux_density/steel"])
            {
                Assert.That(Compare.Error(dense.File.Read($"/view/{path}"), krylov.File.Read($"/view/{path}")), Is.LessThan(1e-3), path);
            }
        }
    }

    [Test]
    public void AModalModelIsSavedAndGivesTheDirectMethodsAnswerAtAnyFrequency()
    {
        WritePlate();
        Solve(Case(Plate, "mesh.order=2", "solver.method=modal"), new RunOptions { SaveModel = PathOf("model.h5") });
        string[] later = ["mesh.order=2", "frequency.hz=[3e4]", "sensor.above.points=[[0.03, 0.02, 0.02]]", "modes="];
        ResultsFile reused = Solve(Case(Plate, later), new RunOptions { Model = PathOf("model.h5") });
        Compare.AssertSame(reused, Solve(Plate, [.. later, "solver.method=direct"]), 1e-6, path => !path.Contains("/scan", StringComparison.Ordinal));
    }

    [Test]
    public void TheMethodsAgreeOnForces([Values("direct", "modal")] string method)
    {
        WritePlate();
        string[] common = ["mesh.order=2", "flaw=", "transient=", "modes=", "force=[{ name = 'plate', region = 'part' }]", "solver.tolerance=1e-6"];
        Compare.AssertSame(Solve(Plate, [.. common, $"solver.method={method}"]), Solve(Plate, common), 1e-4);
    }

    [Test]
    public void RanksGiveOneRanksAnswer([Values("direct", "modal")] string method) => AssertSameOnRanks(method, 2);

    [Test]
    [Category("Slow")]
    public void ManyRanksGiveOneRanksAnswer([Values("direct", "modal", "krylov")] string method) => AssertSameOnRanks(method, 7);

    [Test]
    public void AFixedMeshIsSolvedWithItsCurvedCells([Values(2, 3)] int order)
    {
        const double Exact = 4e-7 * Math.PI * 1e-4 / (Math.PI * Math.PI * 1e-7);
        GmshFiles.Mesh(Folder, "SetFactory(\"OpenCASCADE\"); Sphere(1) = {0, 0, 0, 10}; Physical Volume(\"part\") = {1}; Mesh.MeshSizeMin = 7;", "-order 2");
        ResultsFile results = Solve(Ball, $"mesh.order={order}");
        Assert.That(Printed, Does.Not.Contain("corners"));
        // So few parabolas still fall a little short of the sphere.
        Assert.That(results.Read("/background/modes/tau")[0], Is.EqualTo(Exact).Within(1.5).Percent);
        Assert.That(results.Attribute("/", "mesh_error"), Is.InRange(1e-5, order == 3 ? 0.1 : 1), "Order 1 is a poor yardstick on so few cells.");
    }

    [Test]
    [Category("Slow")]
    public void ADenseMethodSolvesTheLastMeshOfARefinement([Values("solver.method=direct", "solver.method=modal", "solver.tolerance=1e-8")] string change)
    {
        ResultsFile dense = Solve(Refined, change);
        Assert.That(Printed, Does.Contain("at order 3").And.Contain("independent loops"));
        Compare.AssertSame(dense, Solve(Refined, "solver.tolerance=1e-6"), 1e-4);
    }

    [Test]
    public void AnObstacleRefusesANamedOrderAndIsNotedOtherwise()
    {
        string[] ideal = ["conductor=[{ region = 'plate', resistivity = 0 }]"];
        Assert.That(Refusal(Case(Refined, [.. ideal, "mesh.order=3"])), Does.Contain("order 3 cannot solve a case with an ideal conductor"));
        Assert.That(Check(Case(Refined, ideal)), Does.Contain("note: the elements have order 1").And.Contain("order     1"));
    }

    [Test]
    public void CheckCountsTheUnknownsThatARunHas()
    {
        WritePlate();
        string[] changes = ["mesh.order=2", "flaw=", "transient="];
        double? unknowns = Solve(Plate, changes).Attribute("/", "unknowns");
        Assert.That(Check(Case(Plate, changes)), Does.Contain("order     2").And.Contain($"unknowns  {unknowns}").And.Contain("cells     11 "));
    }

    [Test]
    public void ADenseMethodIsRefusedAFixedMeshThatItCannotHold()
    {
        Write("part.msh", TestMeshes.Grid(TestMeshes.Even(10, 6), TestMeshes.Even(10, 6), TestMeshes.Even(10, 6)));
        Write("case.toml", Ball);
        string printed = InMemory(1, "mesh.order=3", "solver.method=modal").Text;
        Assert.That(printed, Does.Contain("the modal method needs").And.Contain("set solver.method = \"krylov\""));
    }

    [Test]
    public void ARefinedCaseTakesAMeshThatItsDenseMethodCanHold()
    {
        Write("case.toml", Refined);
        string printed = InMemory(0.2, "solver.method=direct", "mesh.accuracy=1e-5").Succeeded();
        Assert.That(printed, Does.Contain("A finer mesh would not fit").And.Contain("independent loops"));
    }

    private Outcome InMemory(double gigabytes, params string[] changes) =>
        Shell.Run(Folder, [.. Shell.Program, "run", "case.toml", "--set", .. changes], ("EDDYHPC_MEMORY_GB", $"{gigabytes}"));

    private void AssertSameOnRanks(string method, int ranks)
    {
        WritePlate();
        string[] changes = ["mesh.order=2", $"solver.method={method}", "output.fields=true"];
        Shell.Run(Folder, [.. Shell.OnRanks(ranks), "run", Write("case.toml", Plate), "--set", .. changes]).Succeeded();
        Compare.AssertSame(Open("results"), Solve(Plate, changes), method == "krylov" ? 1e-5 : 1e-8);
    }

    private void WritePlate()
    {
        static bool IsAt(Vec3 p, double x, double y) => Math.Abs(p.X - x) < 5 && Math.Abs(p.Y - y) < 5;
        Mesh mesh = TestMeshes.Grid([0, 15, 30, 45, 60], [0, 12, 28, 40], [0, 6], p => !IsAt(p, 37.5, 20), addRegions: grid =>
        {
            grid.AddVolume("spot", p => IsAt(p, 22.5, 6));
            grid.AddSurface("xmin", 0, 0, _ => true);
            grid.AddSurface("xmax", 0, 60, _ => true);
            grid.AddSurface("crack", 0, 15, p => p.Y < 12);
        });
        Write("part.msh", mesh);
    }
}
