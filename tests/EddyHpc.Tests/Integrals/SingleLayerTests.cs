using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Operators.Surface;
using static EddyHpc.Tests.Support.TestPanels;

namespace EddyHpc.Tests;

public class SingleLayerTests
{
    /// <summary>In units of 4πε₀ times the side, it is 0.6606781.</summary>
    [Test]
    public void ACubeHasItsKnownCapacitance()
    {
        double[] cuts = Graded(1, 1, 2);
        Panel[] panels = Brick(cuts, cuts, cuts);
        Matrix v = new SingleLayer(panels, 4, 1e-6, new PanelPairCache()).Block(All(panels), 4);
        var ones = Matrix.Of(v.Rows, 1, (i, _) => i % 16 == 0 ? 1 : 0);
        Assert.That(ones.TransposeTimes(Blas.SolveDefinite(v, ones))[0, 0], Is.EqualTo(0.6606781).Within(5e-5));
    }

    /// <summary>On the unit sphere the density z has the potential 4π z / 3.</summary>
    [Test]
    public void ASphericalHarmonicIsAnEigenfunction()
    {
        Panel[] panels = Sphere(10);
        Matrix density = Moments(panels, (panel, u, v) => panel.At(u, v).Z * Area(panel.Tangents(u, v)));
        Matrix expected = Moments(panels, (panel, u, v) => 4 * Math.PI / 3 * panel.At(u, v).Z);
        Matrix found = new SingleLayer(panels, 4, 1e-6, new PanelPairCache()).Times(density);
        Assert.That(Compare.Error(found.Packed(), expected.Packed()), Is.LessThan(1e-4));

        static double Area((Vec3 U, Vec3 V) tangents) => tangents.U.Cross(tangents.V).Length;
    }

    [TestCase(4, 4, 1e-7)]
    [TestCase(4, 2, 1e-6)]
    [TestCase(3, 3, 1e-4)]
    [TestCase(2, 1, 1e-6)]
    public void BlocksAndProductsMatchThePairsOwnIntegrals(int n, int m, double tolerance)
    {
        Panel[] panels = Tube(1e-3, 12, Graded(5, 8, 2));
        var layer = new SingleLayer(panels, n, tolerance, new PanelPairCache());
        int[] chosen = All(panels);
        new Random(1).Shuffle(chosen);
        chosen = chosen[..70];
        int[] kept = [.. Enumerable.Range(0, m * m).Select(k => k % m + n * (k / m))];

        Matrix found = layer.Block(chosen, m), expected = Direct([.. chosen.Select(p => panels[p])], m);
        var errors = Matrix.Of(found.Rows, found.Rows, (i, j) => (found[i, j] - expected[i, j]) / Math.Sqrt(expected[i, i] * expected[j, j]));
        Assert.That(errors.Packed().Sum(error => Math.Abs(error) < 3e-5 + tolerance ? 0 : 1), Is.Zero);
        Assert.That((found - found.Transposed()).Norm(), Is.Zero);

        int[] rows = [.. chosen.SelectMany(p => kept.Select(k => p * n * n + k))];
        foreach (int columns in (int[])[1, 10, 37, 100])
        {
            var x = Matrix.Random(rows.Length, columns, columns);
            Matrix product = layer.Times(new Matrix(panels.Length * n * n, columns).AddToRows(rows, x));
            Assert.That(Compare.Error(product.SelectRows(rows).Packed(), (found * x).Packed()), Is.LessThan(1e-8));
        }
    }

    [Test]
    public void ThinGradedBodiesAreDefinite([Values("trace", "plate", "tube", "triangles", "unlike walls")] string body)
    {
        Panel[] panels = body switch
        {
            "trace" => Brick(Graded(30e-3, 1, 1), Graded(0.3e-3, 1, 3), Graded(35e-6, 1, 1)),
            "plate" => Brick(Graded(1, 1, 2), Graded(1, 1, 2), Graded(1e-3, 1, 1)),
            "tube" => Tube(1e-3, 12, Graded(2, 1, 2)),
            "triangles" => [.. Tube(1e-3, 12, Even(0.5, 1)).SelectMany(Triangles)],
            _ =>
            [
                .. Grid(Graded(1, 2, 2), Even(1, 4), (x, y) => new Vec3(x, y, 0)),
                .. Grid(Even(1, 5), Even(1, 7), (x, y) => new Vec3(0.4 + 0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y - 0.2, 1e-3)),
            ],
        };
        Matrix v = new SingleLayer(panels, 4, 1e-6, new PanelPairCache()).Block(All(panels), 4);
        for (int i = 0; i < v.Rows; i++)
        {
            v[i, i] *= 1 - 1e-4;
        }
        Assert.That(Blas.TryFactor(v), "The scaled matrix has an eigenvalue below 1e-4.");
    }

    [Test]
    public void TheCacheKeepsWhatTheLastMeshUsed()
    {
        Panel[] coarse = [.. Grid(Even(1, 8), Even(1, 8), (x, y) => new Vec3(x, y, 0))];
        Panel[] fine = [.. coarse[1..], Part(coarse[0], 0, 0.25, 0, 1), Part(coarse[0], 0.25, 1, 0, 1)];
        PanelPairCache kept = new(), fresh = new();
        _ = new SingleLayer(coarse, 4, 1e-6, kept);
        PairBlock[] earlier = kept.Blocks;
        Assert.That(earlier, Has.Length.LessThan(30), "Congruent pairs share a block.");

        Matrix found = new SingleLayer(fine, 4, 1e-6, kept).Block(All(fine), 4);
        Matrix expected = new SingleLayer(fine, 4, 1e-6, fresh).Block(All(fine), 4);
        Assert.That(Compare.Error(found.Packed(), expected.Packed()), Is.LessThan(1e-6));
        Assert.That(kept.Places.Keys, Is.EquivalentTo(fresh.Places.Keys));
        Assert.That(kept.Blocks.Intersect(earlier), Is.Not.Empty);

        _ = new SingleLayer([coarse[0]], 3, 1e-6, kept);
        Assert.That(kept.Blocks.Single().Entries, Has.Length.EqualTo(81));
    }

    private static Panel[] Triangles(Panel panel) =>
        [Of((u, v) => panel.At(u * (1 - v), v)), Of((u, v) => panel.At(1 - u * v, 1 - u + u * v))];

    private static int[] All(Panel[] panels) => [.. Enumerable.Range(0, panels.Length)];

    private static Matrix Direct(Panel[] panels, int n)
    {
        int size = n * n;
        PanelShape[] shapes = [.. panels.Select(panel => new PanelShape(panel))];
        var integrator = new PanelPairIntegrator(PanelKernels.Widest);
        Matrix result = new(panels.Length * size, panels.Length * size), block = new(size, size);
        for (int k = 0; k < panels.Length * panels.Length; k++)
        {
            (int p, int q) = Math.DivRem(k, panels.Length);
            integrator.Integrate(shapes[p], shapes[q], n, block.Entries);
            result.Slice((p * size)..((p + 1) * size), (q * size)..((q + 1) * size)).Set(block);
        }
        return result;
    }

    private static Matrix Moments(Panel[] panels, Func<Panel, double, double, double> function)
    {
        (double[] points, double[] weighted) = (GaussRule.Of(6).Points, GaussPoints.Weighted(6));
        return Matrix.Of(16 * panels.Length, 1, (row, _) => Enumerable.Range(0, 36).Sum(k =>
            function(panels[row / 16], points[k % 6], points[k / 6]) * weighted[row % 4 + 4 * (k % 6)] * weighted[row / 4 % 4 + 4 * (k / 6)]));
    }
}
