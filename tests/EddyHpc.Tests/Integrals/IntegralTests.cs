using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

[TestFixture(128)]
[TestFixture(256)]
[TestFixture(512)]
public class IntegralTests(int bits)
{
    private const double MeanInverseDistanceInCube = 1.88231264438966;

    [Test]
    public void TheCellsOfACubeAddUpToItsMeanInverseDistance([Values] Cells kind, [Values(1, 3)] int cellsAcross)
    {
        double[] lines = TestMeshes.Even(1, cellsAcross);
        Assert.That(Energy(TestMeshes.Grid(lines, lines, lines).Split(kind)), Is.EqualTo(MeanInverseDistanceInCube).Within(2e-5 * 100).Percent);
    }

    [Test]
    public void NeedlesAndFoilsAddUpToTheCubeToo([Values(Cells.Hexahedra, Cells.Prisms)] Cells kind)
    {
        Mesh graded = TestMeshes.Grid([0, 0.002, 0.005, 0.03, 0.2, 1], [0, 0.5, 0.9, 0.996, 0.998, 1], [0, 1]);
        Assert.That(Energy(graded.Split(kind).Scrambled(1)), Is.EqualTo(MeanInverseDistanceInCube).Within(5e-5 * 100).Percent);
    }

    [Test]
    public void DistortedHexahedraAddUpToTheCubeToo()
    {
        var random = new Random(3);
        double[] lines = TestMeshes.Even(1, 3);
        Mesh mesh = TestMeshes.Grid(lines, lines, lines)
            .Moved(p => Enumerable.Range(0, 3).All(axis => p[axis] is > 0.1 and < 0.9) ? p + 0.06 * TestMeshes.RandomVector(random) : p);
        Assert.That(Energy(mesh), Is.EqualTo(MeanInverseDistanceInCube).Within(1e-4 * 100).Percent);
    }

    [Test]
    public void TetrahedraInSinglePrecisionAddUpToTheCubeToo()
    {
        double[] lines = [0, 0.1, 0.25, 0.5, 0.7, 0.9, 1];
        CellGeometry[] cells = Geometry(TestMeshes.Grid(lines, lines, lines).Split(Cells.Tetrahedra).Scrambled(4));
        var volumes = Matrix.Column([.. cells.Select(cell => cell.Volume)]);
        var integrals = new Matrix(cells.Length, cells.Length);
        using var integrator = new TetrahedronIntegrator<NarrowPack<float>>(1e-5, PairIntegrator.Create(bits: bits));
        integrator.HalfBlock(cells, cells, integrals);
        Assert.That(2 * volumes.TransposeTimes(integrals * volumes)[0, 0], Is.EqualTo(MeanInverseDistanceInCube).Within(2e-5 * 100).Percent);
    }

    [Test]
    public void TheKernelsLogarithmAndArcTangentMatchTheLibrarys()
    {
        var random = new Random(1);
        for (int i = 0; i < 2000; i++)
        {
            double b = Math.Exp(40 * random.NextDouble() - 20), a = b * Math.Exp(Math.Pow(random.NextDouble(), 4) * 30), x = b * Math.Tan(Math.PI * random.NextDouble());
            (double log, double angle) = bits == 512 ? Functions<Lanes512>(a, b, x) : bits == 256 ? Functions<Lanes256>(a, b, x) : Functions<Lanes128>(a, b, x);
            Assert.That(log, Is.EqualTo(Math.Log(a / b)).Within(1e-15 * (1 + log)));
            Assert.That(angle, Is.EqualTo(Math.Atan2(b, x)).Within(1e-15));
        }
    }

    [Test]
    public void GradientsAreThoseOfThePotentialsInsideAndOutside([Values] Cells kind)
    {
        CellGeometry cell = Geometry(TestMeshes.Grid([0, 2], [0, 1], [0, 0.3], map: p => p with { Y = p.Y * (1 + 0.2 * p.X) }).Split(kind).Scrambled(2))[0];
        var random = new Random(5);
        var integrator = PointIntegrator.Create(1e-12, bits);
        const double Step = 1e-4;
        for (int i = 0; i < 30; i++)
        {
            Vec3 x = cell.Centroid + 0.05 * i * TestMeshes.RandomVector(random);
            var points = new PointCloud([.. Enumerable.Range(0, 6).Select(j => x + (j % 2 == 0 ? Step : -Step) * Vec3.Axis(j / 2)), x]);
            Matrix potentials = new(4, 8), gradients = new(12, 8);
            integrator.Potentials(cell, points, potentials);
            integrator.Gradients(cell, points, gradients);
            for (int row = 0; row < 3 * cell.Densities; row++)
            {
                Assert.That(gradients[row, 6], Is.EqualTo((potentials[row / 3, 2 * (row % 3)] - potentials[row / 3, 2 * (row % 3) + 1]) / (2 * Step)).Within(2e-4));
            }
        }
    }

    [Test]
    public void TheFieldIsContinuousOnCornersEdgesAndTheirLines([Values] Cells kind)
    {
        CellGeometry cell = Geometry(TestMeshes.Grid([0, 1], [0, 1], [0, 1]).Split(kind))[0];
        var integrator = PointIntegrator.Create(bits: bits);
        foreach (Vec3 x in from a in cell.Corners from b in cell.Corners from t in new[] { 0, 0.5, 2, 1e6 } select a + t * (b - a))
        {
            var gradients = new Matrix(12, 8);
            integrator.Gradients(cell, new PointCloud([x, x + new Vec3(1e-7, 2e-7, 3e-7)]), gradients);
            Assert.That((gradients.Slice(.., ..1) - gradients.Slice(.., 1..2)).Norm(), Is.LessThan(1e-3), $"at {x}");
        }
    }

    private static (double, double) Functions<T>(double a, double b, double x)
        where T : unmanaged, ILanes<T> => (T.Sum(LaneMath.LogRatio(T.Of(a), T.Of(b))) / T.Count, T.Sum(LaneMath.Angle(T.Of(b), T.Of(x))) / T.Count);

    private static CellGeometry[] Geometry(Mesh mesh)
    {
        var solid = new Solid(mesh, [.. Enumerable.Range(0, mesh.Cells.Length)]);
        return [.. solid.Cells.Select((cell, i) => new CellGeometry(cell.Kind, solid.Corners(i)))];
    }

    /// <summary>∫∫ 1/r over a mesh.</summary>
    private double Energy(Mesh mesh)
    {
        CellGeometry[] cells = Geometry(mesh);
        var charges = Matrix.Column([.. cells.SelectMany(cell => Enumerable.Range(0, cell.Densities).Select(k => k == 0 ? cell.Volume : 0))]);
        var integrals = new Matrix(charges.Rows, charges.Rows);
        PairIntegrator.Create(bits: bits).HalfBlock(cells, CellPack.Of(cells), integrals);
        return 2 * charges.TransposeTimes(integrals * charges)[0, 0];
    }
}
