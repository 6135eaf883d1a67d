using EddyHpc.Meshes;

namespace EddyHpc.Tests;

public class ConvergenceTests : Sandbox
{
    private const string Feed = "port = [{ name = 'feed', from = 'bottom', to = 'top' }]\nfrequency.hz = [0]\n";

    [Test]
    public void TheErrorOfASphereFallsAsTheSquareOfTheCellSize([Values(Cells.Tetrahedra, Cells.Hexahedra)] Cells kind)
    {
        double Error(int cellsAcross)
        {
            Write("part.msh", TestMeshes.Ball(50, cellsAcross).Split(kind));
            return 1 - Solve(SampleCases.Part, "modes.count=1").Read("/background/modes/tau")[0] / (Physics.Mu0 * 1e7 * 0.05 * 0.05 / (Math.PI * Math.PI));
        }
        (double coarse, double fine) = (Error(4), Error(8));
        TestContext.Out.WriteLine($"{coarse:g3}, then {fine:g3}");
        Assert.That(Math.Log2(coarse / fine), Is.InRange(1.8, 2.2));
    }

    [Test]
    public void EveryKindOfCellConvergesToOneAnswer()
    {
        double Extrapolated(Cells kind)
        {
            double Tau(int cells)
            {
                Write("part.msh", TestMeshes.Grid(TestMeshes.Even(100, 2 * cells), TestMeshes.Even(80, 2 * cells), TestMeshes.Even(40, cells)).Split(kind));
                return Solve(SampleCases.Part, "modes.count=1").Read("/background/modes/tau")[0];
            }
            return (25 * Tau(5) - 9 * Tau(3)) / 16;
        }
        double[] limits = [.. Enum.GetValues<Cells>().Select(Extrapolated)];
        TestContext.Out.WriteLine(string.Join(", ", limits));
        Assert.That(limits, Is.All.EqualTo(limits[0]).Within(0.3).Percent);
    }

    [Test]
    public void AUniformCurrentIsExactInCellsWithFlatFaces([Values] Cells kind)
    {
        // The columns are skewed, and the layers between the ends are tilted.
        Mesh bar = TestMeshes.Grid([0, 3, 7, 10], [0, 2, 5], [0, 30, 60, 100]).Split(kind)
            .Moved(p => p with { X = p.X + 0.002 * p.X * (10 - p.X) * p.Y }).Moved(p => p with { Z = p.Z is > 0 and < 100 ? p.Z + p.X - 2 * p.Y : p.Z });
        Write("part.msh", bar);
        Assert.That(Solve(SampleCases.Part + Feed).ReadComplex("/background/frequency/Z")[0].Real, Is.EqualTo(1e-7 * 0.1 / 50e-6).Within(1e-8).Percent);
    }

    [Test]
    public void AThinWarpedShellHasTheModesOfTheSameShellInPrisms()
    {
        // Each face is warped by several times the thickness of a layer.
        Mesh shell = TestMeshes.Grid(TestMeshes.Even(60, 6), TestMeshes.Even(60, 6), [0, 0.03, 0.06, 0.1], map: p => p with { Z = p.Z + 0.004 * (p.X - 30) * (p.Y - 30) });
        double[] Tau(Cells kind)
        {
            Write("part.msh", shell.Split(kind));
            return Solve(SampleCases.Part, "modes.count=10000", "solver.method=modal").Read("/background/modes/tau");
        }
        (double[] hexahedra, double[] prisms) = (Tau(Cells.Hexahedra), Tau(Cells.Prisms));
        Assert.That(hexahedra[0], Is.EqualTo(prisms[0]).Within(5).Percent);
        // The modes that change sign through the thickness t are no slower than μ0 t² / (π² ρ), and the first is close to that.
        Assert.That(hexahedra[25] / (Physics.Mu0 * 1e-8 / (Math.PI * Math.PI * 1e-7)), Is.InRange(0.75, 1.05));
    }

    [Test]
    public void MetresAndMillimetresAgree([Values] Cells kind)
    {
        const string Sources = """
            port = [{ name = "feed", from = "bottom", to = "top", lead = [[0.05, 0, 0.05], [0.05, 0, -0.02]] }]
            coil = [{ name = "probe", center = [0.01, 0.03, 0.01], axis = [0, 1, 0.2], inner_radius = 0.003, outer_radius = 0.006, height = 0.004 }]
            sensor = [{ name = "near", points = [[0.01, 0.01, 0.01], [0.03, 0, 0]] }]
            frequency.hz = [2000]
            modes.count = 5
            """;
        Mesh mesh = TestMeshes.Grid([0, 5, 15, 20], [0, 10, 20], [0, 10, 25, 30]).Split(kind);
        Write("part.msh", mesh);
        Write("metres.msh", mesh.Moved(point => point / 1000));
        Compare.AssertSame(Solve(SampleCases.Part + Sources, "mesh.file=metres.msh", "mesh.unit=m"), Solve(SampleCases.Part + Sources), 1e-5);
    }

    [Test]
    public void ARoundHoleRaisesAStripsResistanceAsItsDipoleDoes()
    {
        // An insulating disc of radius a in a strip of width w adds 2π (a/w)² / (1 − (πa/w)²/3) squares.
        ResultsFile results = Solve("""
            mesh.plate = { from = [0, 0, 0], to = [0.1, 0.04, 0.001], layers = 1, refinement = 4, hole = [{ center = [0.05, 0.02], diameter = 0.01 }] }
            conductor = [{ region = "plate", resistivity = 1e-3 }]
            port = [{ name = "feed", from = "xmin", to = "xmax" }]
            frequency.hz = [0]
            """);
        Assert.That(results.ReadComplex("/background/frequency/Z")[0].Real - 2.5, Is.EqualTo(Math.Tau / 64 / (1 - Math.PI * Math.PI / 192)).Within(2).Percent);
    }
}
