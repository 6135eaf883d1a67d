using System.Text.RegularExpressions;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Tests;

public class WireTests : Sandbox
{
    private const string OverBar = """
        mesh.plate = { from = [0, 0, 0], to = [0.1, 0.01, 0.005], refinement = 0.1, layers = 1, skin_depth = 1 }
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1.7e-8 }]
        coil = [{ name = "wire", shape = "polyline", points = [[0.05, -1, 0.02], [0.05, 0, 0.02], [0.05, 1, 0.02]], current = 1000 }]
        sensor = [{ name = "s", points = [[0.05, 0, 0.03]] }]
        frequency.hz = [0]
        output = { report = false, fields = false }
        """;

    [TestCase("[[0.05, -1, 0.02], [0.05, 0, 0.02], [0.05, 1, 0.02]]")]
    [TestCase("[[0.05, -1, 0.02], [0.05, 1, 0.02]]")]
    public void AStraightWireIsRefusedWithPointsThatGiveAmperesField(string points)
    {
        string advice = Regex.Match(Refusal(Case(OverBar, $"coil.points={points}")), @"encloses no area.*points = (\[.*\])").Groups[1].Value;
        double field = Solve(OverBar, $"coil.points={advice}").ReadComplex("/background/frequency/B/s")[0].Real;
        Assert.That(field, Is.EqualTo(2e-7 * 1000 / 0.01).Within(0.1).Percent);
    }

    [Test]
    public void APathThatIsRetracedIsRefusedButAFigureOfEightIsNot()
    {
        Assert.That(Refusal(Case(OverBar, "coil.points=[[0, 0, 1], [1, 0, 1], [1, 1, 1], [1, 0, 1]]")),
            Does.Contain("encloses no area"));
        Assert.That(Check(Case(OverBar, "coil.points=[[0, 0, 1], [0.3333, 1, 1], [1, 3, 1]]")),
            Does.Contain("narrower than its wire"));
        Assert.That(Check(Case(OverBar, "coil.points=[[0, 0, 1], [1, 1, 1], [1, 0, 1], [0, 1, 1]]")), Does.Not.Contain("polyline"));
    }

    /// <summary>A ring of radius R, of wire of radius a, has L = μ0 R (ln(8R/a) − 7/4).</summary>
    [Test]
    public void ARingOfTheMostPointsHasKirchhoffsInductance()
    {
        Wire[] ring = Helix(20_000, turns: 1, height: 0, radius: 1e-4);
        Assert.That(WireTree.Linkage(ring, ring), Is.EqualTo(Physics.Mu0 * (Math.Log(8e4) - 1.75)).Within(1e-4).Percent);
    }

    [Test]
    public void TheTreeAgreesWithTheSumOverAllPairs([Values(0.05, 3)] double height)
    {
        Wire[] coil = Helix(900, turns: 12, height, radius: 1e-3);
        Wire[] other = [.. Helix(400, turns: 5, 1, 1e-3).Select(wire => wire with { From = 0.7 * wire.From, To = 0.7 * wire.To })];
        Assert.That(WireTree.Linkage(coil, coil), Is.EqualTo(WireTree.Summed(coil, coil, isSameWire: true)).Within(1e-4).Percent);
        Assert.That(WireTree.Linkage(coil, other),
            Is.EqualTo(WireTree.Summed(coil, other, isSameWire: false)).Within(1e-4).Percent);

        Mesh box = TestMeshes.Grid([0.3, 0.9], [0, 0.4], [-0.2, -0.05]);
        var cell = new CellGeometry(CellKind.Hexahedron, [.. box.Cells[0].Nodes.Select(node => box.Nodes[node])]);
        Vec3[] byTree = new Vec3[cell.Densities], byPieces = new Vec3[cell.Densities];
        WireTree.AddPotentials(coil, cell, PointIntegrator.Create(), byTree);
        foreach (Wire[] few in coil.Chunk(100))
        {
            WireTree.AddPotentials(few, cell, PointIntegrator.Create(), byPieces);
        }
        Assert.That(byTree.Zip(byPieces, (a, b) => (a - b).Length), Is.All.LessThan(1e-5 * byPieces[0].Length));
    }

    [Test]
    public void AnUnconnectedPartDoesNotSetAnOpenPortsVoltage()
    {
        GmshFiles.Mesh(Folder, GmshFiles.Bar.Replace("Physical Volume(\"part\") = {1};",
            "Box(2) = {0, 1000, 0, 5, 5, 5}; Physical Volume(\"part\") = {1, 2};"));
        string[] inField = ["port.current=0", "field=[{ name = 'b', uniform = [0, 0, 0.01] }]", "frequency.hz=[50]"];
        ResultsFile open = Solve(GmshFiles.FedCase, inField);
        Assert.That(open.ReadComplex("/background/frequency/voltage")[0].Magnitude, Is.LessThan(1e-6));
        Assert.That(open.Warnings, Has.One.Contains("has no lead"));

        // The lead closes a loop of 40 × 100 mm.
        ResultsFile closed = Solve(GmshFiles.FedCase, [.. inField, "port.lead=[[0.04, 0.105, 0.0025], [0, 0.105, 0.0025]]"]);
        Assert.That(closed.ReadComplex("/background/frequency/voltage")[0].Magnitude,
            Is.EqualTo(Math.Tau * 50 * 0.01 * 0.004).Within(0.1).Percent);
        Assert.That(Solve(GmshFiles.FedCase, [.. inField, "port.lead=[]"]).Warnings, Is.Empty);
    }

    private static Wire[] Helix(int pieces, int turns, double height, double radius)
    {
        Vec3 At(double share) => new(double.CosPi(2 * turns * share), double.SinPi(2 * turns * share), height * share);
        return Source.WiresThrough([.. Enumerable.Range(0, pieces + 1).Select(i => At((double)i / pieces))], 1, radius);
    }
}
