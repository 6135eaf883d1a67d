using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Tests;

/// <summary>A mesh that did not conform would show faces inside the part as boundary, and so a larger area.</summary>
public class RefinementTests
{
    [Test]
    public void RandomCutsKeepABoxWhole([Values] Cells kind, [Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        Mesh mesh = Box(kind, 3, seed);
        for (int pass = 0; pass < 3; pass++)
        {
            var classes = new EdgeClasses(mesh);
            int before = mesh.Cells.Length;
            mesh = Bisection.Of(classes, random.GetItems(mesh.Cells, 3).Select(cell => classes.Of(cell, random.Next(Element.Of(cell).Groups.Length))));
            Assert.That(mesh.Cells, Has.Length.GreaterThan(before));
            AssertIsTheBox(mesh);
        }
    }

    [Test]
    public void HalvingKeepsABoxWhole([Values] Cells kind)
    {
        Mesh mesh = Box(kind, 2, seed: 1), halved = Halving.Of(mesh);
        Assert.That(halved.Cells, Has.Length.EqualTo(mesh.Cells.Sum(cell => cell.Kind == CellKind.Pyramid ? 10 : 8)));
        AssertIsTheBox(halved);
    }

    [Test]
    public void CoarseningKeepsABoxWhole([Values(Cells.Hexahedra, Cells.Prisms, Cells.Tetrahedra)] Cells kind)
    {
        Mesh mesh = Box(kind, 8, seed: 2), coarser = Coarsening.Of(MeshParts.Whole(mesh));
        Assert.That(coarser.Cells, Has.Length.LessThan(0.3 * mesh.Cells.Length));
        AssertIsTheBox(coarser);
    }

    [Test]
    public void ALiningKeepsABoxWhole([Values(Cells.Hexahedra, Cells.Tetrahedra)] Cells kind, [Values] bool linesOnlyTheSides)
    {
        Solid solid = MeshParts.Whole(Box(kind, 3, seed: 3));
        Vec3 up = Polygon.Area(solid.Points(solid.Mesh.Facets[0])).Unit;
        bool IsLined(int face) => !linesOnlyTheSides || Math.Abs(Polygon.Area(solid.Points(solid.Faces[face])).Unit.Dot(up)) < 0.5;
        Mesh lined = SurfaceLayer.Added(solid, [.. solid.Cells.Select(_ => true)], IsLined, 0.05);
        Assert.That(lined.Cells, Has.Length.EqualTo(solid.Cells.Length + solid.Faces.Index().Count(face => face.Item.IsBoundary && IsLined(face.Index))));
        AssertIsTheBox(lined, tolerance: 1e-5);
    }

    [Test]
    public void FlatFacesKeepTheVolumeOfACurvedPart([Range(0, 1)] int halvings)
    {
        Mesh tube = new Meshes.Generators.Tube(2, 0.1, 3, [], [], 1, null) { IsOutline = true }.Generate("tube");
        tube = halvings == 0 ? tube : Halving.Of(tube);
        double exact = Math.PI * (4 - 1.9 * 1.9) * 3;
        Assert.That(Volume(tube) / exact, Is.LessThan(0.995));
        Assert.That(Volume(NodeMoves.KeepingVolume(tube)), Is.EqualTo(exact).Within(0.1).Percent);
    }

    [Test]
    public void TheSmoothSurfaceOfAFacetedBallIsTheSphere()
    {
        byte[] file = File.ReadAllBytes(Path.Combine(Sandbox.Repository, "tests", "accuracy", "curved-cells", "part.msh"));
        Mesh ball = Meshes.Gmsh.GmshReader.Read("ball", file, 1 / 50.0) with { Curvature = new(new Bulges()) };
        Mesh smooth = SmoothSurface.Of(ball, bendsLayers: true);
        Assert.That(Volume(ball) / (4 * Math.PI / 3), Is.LessThan(0.96));
        Assert.That(Volume(NodeMoves.KeepingVolume(Halving.Of(smooth))), Is.EqualTo(4 * Math.PI / 3).Within(0.5).Percent);
        Assert.That(SmoothSurface.Of(Box(Cells.Tetrahedra, 3, 1) with { Curvature = new(new Bulges()) }, bendsLayers: true).Curvature.Value.Count, Is.Zero);
    }

    [Test]
    public void AMorphedTubeStaysRoundWhenItsSlotDeepens()
    {
        static Mesh Outline(double depth) =>
            new Meshes.Generators.Tube(10, 1, 20, [], [new("groove", true, 0, 10, 2, 30, depth)], 1, null) { IsOutline = true }.Generate("tube");
        static double Radius(Vec3 node) => double.Hypot(node.X, node.Y);
        Mesh fine = Halving.Of(Halving.Of(Outline(0.2))), deeper = Halving.Of(Halving.Of(Outline(0.6)));
        Mesh morphed = new Morph(fine, Outline(0.2)).To(Outline(0.6));
        Assert.That(morphed.Nodes.Zip(deeper.Nodes, (a, b) => Math.Abs(Radius(a) - Radius(b))).Max(), Is.LessThan(1e-3));
    }

    [Test]
    public void AMorphedRoundHoleTakesItsNewRadius()
    {
        static Mesh Outline(double radius)
        {
            var hole = new Meshes.Generators.PlateHole(new Box(new Vec3(-radius, -radius, 0), new Vec3(radius, radius, 1)), IsRound: true);
            var bounds = new Box(new Vec3(-9, -9, 0), new Vec3(9, 9, 1));
            return new Meshes.Generators.Plate(bounds, [], [], [hole], [], true, 1, 1, null) { IsOutline = true }.Generate("plate");
        }
        Mesh morphed = new Morph(Halving.Of(Outline(2)), Outline(2)).To(Outline(3));
        Assert.That(morphed.Nodes.Zip(Halving.Of(Outline(3)).Nodes, (a, b) => (a - b).Length), Is.All.LessThan(1e-3));
    }

    /// <summary>A box of 1 × 2 × 3, turned and renumbered, whose face of 1 × 2 is a region.</summary>
    private static Mesh Box(Cells kind, int cells, int seed)
    {
        Mesh mesh = TestMeshes.Grid(TestMeshes.Even(1, cells), TestMeshes.Even(2, cells), TestMeshes.Even(3, cells)).Split(kind);
        Solid solid = MeshParts.Whole(mesh);
        int[][] top = [.. solid.Faces.Select(face => face.Nodes).Where(nodes => solid.Points(nodes).All(point => point.Z == 3))];
        mesh = mesh with { Facets = top, Regions = [.. mesh.Regions.Where(region => region.IsVolume), new Region(false, 9, "top", [.. Enumerable.Range(0, top.Length)])] };
        return MeshParts.Of(MeshParts.Whole(mesh.Scrambled(seed)));
    }

    private static double Volume(Mesh mesh) =>
        new Operators.CurrentSpace(MeshParts.Whole(mesh)).Cells.In(0..mesh.Cells.Length).ToArray().Sum(cell => cell.Volume);

    private static void AssertIsTheBox(Mesh mesh, double tolerance = 1e-10)
    {
        Solid solid = MeshParts.Whole(mesh);
        int[][] top = [.. mesh.Regions.Single(region => region.Name == "top").Members.Select(facet => mesh.Facets[facet])];
        Assert.That(Volume(mesh), Is.EqualTo(6).Within(tolerance * 6));
        Assert.That(solid.Faces.Where(face => face.IsBoundary).Sum(face => Polygon.Area(solid.Points(face)).Length), Is.EqualTo(22).Within(tolerance * 22));
        Assert.That(top.Select(solid.FaceOf), Is.All.GreaterThanOrEqualTo(0));
        Assert.That(top.Aggregate(default(Vec3), (sum, facet) => sum + Polygon.Area(solid.Points(facet))).Length, Is.EqualTo(2).Within(tolerance * 2));
    }
}
