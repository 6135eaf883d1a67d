using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Generators;
using EddyHpc.Meshing;

namespace EddyHpc.Tests;

/// <summary>Spaces on meshes that are renumbered and then cut at random, against the laws of vector calculus.</summary>
public class SpaceTests
{
    private static readonly Cells[] Kinds = [Cells.Hexahedra, Cells.Prisms, Cells.Tetrahedra];

    /// <summary>∫ curl T = ∮ n × T holds only if the tangential part of T is continuous across every inner face.</summary>
    [Test]
    public void AnyFieldObeysStokesTheorem([ValueSource(nameof(Kinds))] Cells kind, [Values(1, 2, 3)] int order)
    {
        RefinedMesh mesh = RandomlyCut(Block(kind), seed: order);
        (var incidence, var metric) = (new Incidence(mesh), new Metric(mesh));
        var space = new FieldSpace(incidence, order);
        Matrix field = Matrix.Random(space.Count, 1, order);
        var surface = new SurfacePanels(incidence, _ => false);
        Matrix sheets = surface.SheetCurrents * (surface.Tangential(space) * field);
        Vec3 ofSheets = Sum(surface.Sides.Select((_, panel) => VectorAt(sheets, 3 * SurfacePanels.Moments * panel)));
        Vec3 ofCells = Sum(Enumerable.Range(0, mesh.Count).Select(cell => CurrentMoment(space, field, cell)));
        Assert.That(metric.Tangled, Is.Empty);
        Assert.That((ofCells - ofSheets).Length, Is.LessThan(1e-10 * ofSheets.Length));
    }

    [Test]
    public void AGradientHasNoCurl([ValueSource(nameof(Kinds))] Cells kind)
    {
        var space = new FieldSpace(new Incidence(RandomlyCut(Block(kind), seed: 7)), 3);
        Matrix gradient = space.Gradient * Matrix.Random(space.Potentials.Count, 2, 1);
        Assert.That((space.Curls * gradient).Norm(), Is.LessThan(1e-12 * gradient.Norm()));
    }

    /// <summary>The null space of curl curl is counted from its eigenvalues.</summary>
    [TestCase(false, 0)]
    [TestCase(true, 1)]
    public void TheFieldsWithoutCurlAreTheGradientsAndTheHoles(bool hasHole, int holes)
    {
        double[] lines = TestMeshes.Even(3, 3);
        RefinedMesh mesh = RandomlyCut(TestMeshes.Grid(lines, lines, [0, 1], p => !hasHole || (p - new Vec3(1.5, 1.5, 0.5)).Length > 0.1), seed: 3, rounds: 2);
        var space = new FieldSpace(new Incidence(mesh), 1);
        var whole = new Insulation(mesh.Roots, _ => true, _ => true, []);
        SparseMatrix basis = Subspaces.Insulated(space, whole, whole.Cocycles);
        Matrix energy = EnergyForm.OfCurrents(space, new Metric(mesh), _ => 1).Times(Matrix.Identity(space.Count));
        Assert.That(whole.Cocycles, Has.Length.EqualTo(holes));
        Assert.That(Blas.Eigen(energy).Values.Count(value => value < 1e-9), Is.EqualTo(basis.Columns));
        Assert.That((space.Curls * (basis * Matrix.Random(basis.Columns, 1, 1))).Norm(), Is.LessThan(1e-12));
    }

    [Test]
    public void ACutStaysInItsNeighbourhood()
    {
        double[] lines = TestMeshes.Even(6, 6);
        RefinedMesh mesh = Outline(TestMeshes.Grid(lines, lines, lines));
        int[] levels = new int[3 * mesh.Count];
        (levels[0], levels[1]) = (3, 3);
        RefinedMesh cut = mesh.Cut(levels);
        Assert.That(cut.Count, Is.EqualTo(mesh.Count + 9));
        Assert.That(cut.Cells.Min(cell => cell.Box.Size.X), Is.EqualTo(1.0 / 64));
        Assert.That(cut.Maps.Intersect(mesh.Maps).Count(), Is.EqualTo(mesh.Count - 1));
    }

    [Test]
    public void ADiscLosesItsNeedlessSheetsAndKeepsItsVolumeAndItsFaces()
    {
        double[] angles = TestMeshes.Even(Math.Tau, 16);
        var grid = new GridMesher("disc", [[0, 0.1, 2], angles, [0, 0.3, 1]], _ => true, p => new(p.X * Math.Cos(p.Y), p.X * Math.Sin(p.Y), p.Z), periodicAxis: 1);
        grid.AddVolume("disc", _ => true);
        grid.AddSurface("top", 2, 1, _ => true);
        Mesh simple = SheetRemoval.Of(grid.ToMesh());
        RefinedMesh mesh = Outline(simple);
        Assert.That(simple.Cells.Select(cell => cell.Kind), Is.EqualTo(Enumerable.Repeat(CellKind.Prism, 8)));
        Assert.That(simple.Regions.Select(region => region.Members.Length), Is.All.EqualTo(8));
        Assert.That(VolumeOf(mesh), Is.EqualTo(4 * Math.PI).Within(3e-3).Percent);
        Assert.That(VolumeOf(mesh.Cut([.. Enumerable.Repeat(1, 3 * mesh.Count)])), Is.EqualTo(4 * Math.PI).Within(1e-4).Percent);
        Assert.That(mesh.Roots.Maps.Select(map => (map.At(new Vec3(0.3, 0.25, 0)) with { Z = 0 }).Length), Is.All.EqualTo(1.5).Within(1e-7));
    }

    [Test]
    public void ASheetStaysIfItEndsASurfaceOrARegion()
    {
        Mesh Bar(Action<GridMesher> name) => TestMeshes.Grid([0, 1, 3, 4], [0, 1], [0, 1], addRegions: name);
        Assert.That(SheetRemoval.Of(Bar(_ => { })).Cells, Has.Length.EqualTo(1));
        Assert.That(SheetRemoval.Of(Bar(grid => grid.AddVolume("end", p => p.X > 3))).Cells, Has.Length.EqualTo(2));
        Assert.That(SheetRemoval.Of(Bar(grid => grid.AddSurface("pad", 2, 1, p => p.X < 1))).Cells, Has.Length.EqualTo(2));
        Assert.That(SheetRemoval.Of(Bar(grid => grid.AddSurface("cut", 0, 3, _ => true))).Cells, Has.Length.EqualTo(2));
        Assert.That(SheetRemoval.Of(Bar(_ => { }).Moved(p => p.X == 1 ? p + 0.01 * Vec3.UnitY : p)).Cells, Has.Length.EqualTo(3));
    }

    private static Mesh Block(Cells kind) =>
        TestMeshes.Grid([0, 1, 3], [0, 2, 3], [0, 1]).Split(kind).Moved(p => p + new Vec3(0.1 * p.Y * p.Z, 0.2 * p.Z, 0.05 * p.X * p.Y)).Scrambled(5);

    private static RefinedMesh Outline(Mesh mesh)
    {
        var roots = new RootMesh(MeshParts.Whole(mesh));
        Assert.That(roots.IsConforming);
        return new RefinedMesh(roots, new Grading(roots, face => roots.Solid.Faces[face].IsBoundary, new HashSet<Edge>()));
    }

    private static RefinedMesh RandomlyCut(Mesh roots, int seed, int rounds = 3)
    {
        (RefinedMesh mesh, var random) = (Outline(roots), new Random(seed));
        for (int round = 0; round < rounds; round++)
        {
            mesh = mesh.Cut([.. Enumerable.Range(0, 3 * mesh.Count).Select(_ => random.Next(8) == 0 ? random.Next(1, 3) : 0)]);
        }
        return mesh;
    }

    private static Vec3 Sum(IEnumerable<Vec3> vectors) => vectors.Aggregate((sum, vector) => sum + vector);

    private static Vec3 VectorAt(Matrix column, int row) => new(column[row, 0], column[row + 1, 0], column[row + 2, 0]);

    private static double VolumeOf(RefinedMesh mesh) => mesh.Maps.Sum(map =>
        Enumerable.Range(0, Cube.Functions).Select(Metric.GaussPoint).Sum(point => point.Weight * map.Tangents(point.Place).Determinant));

    /// <summary>∫ J dV over a cell.</summary>
    private static Vec3 CurrentMoment(FieldSpace space, Matrix field, int cell)
    {
        var values = new CellValues();
        values.Gather(space.Curls, cell, CellValues.Padded(field), 0);
        values.Evaluate(isCurrent: true);
        Vec3 Fluxes(int point) => new(values.Values[point, 0], values.Values[Cube.Functions + point, 0], values.Values[2 * Cube.Functions + point, 0]);
        return Sum(Enumerable.Range(0, Cube.Functions).Select(point =>
            Metric.GaussPoint(point).Weight * space.Mesh.Maps[cell].Tangents(Metric.GaussPoint(point).Place).Combine(Fluxes(point))));
    }
}
