using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Tests;

/// <summary>The integrals of 1/r on curved panels, against closed forms, brute force and their own additivity.</summary>
public class PanelTests
{
    private static readonly Dictionary<string, (Panel P, Panel Q)> Pairs = TestPanels.Pairs();

    private static IEnumerable<string> Names => Pairs.Keys;

    [Test]
    public void ParallelRectanglesMatchTheClosedForm(
        [Values("square", "side", "corner", "near", "two apart", "hanging", "staggered", "strips crossing", "strip and square",
            "strip", "strips", "wall", "thicker wall", "wall shifted")] string name)
    {
        (Panel p, Panel q) = Pairs[name];
        double scale = Math.Sqrt(Rectangles(p, p) * Rectangles(q, q));
        Assert.That(Block(p, q)[0, 0], Is.EqualTo(Rectangles(p, q)).Within(3e-6 * scale));
    }

    [Test]
    public void PotentialsMatchBruteForce(
        [Values("square", "strip", "arc", "ring", "cap", "skewed", "uneven", "triangle", "needle", "sliver", "obtuse", "straight corner")]
        string name)
    {
        Panel panel = Pairs[name].P;
        Vec3 aside = new(0.3, -0.5, 0.8);
        Vec3[] points =
        [
            panel.At(0.37, 0.71), panel.At(0, 0.4), panel.At(0.02, 0.97), panel.At(0.8, 0.2) + 1e-3 * aside, panel.At(1.1, 0.5),
            panel.At(0.6, -0.01), panel.At(0.5, 0.5) + 0.3 * aside, 3 * aside, 500 * aside,
        ];
        Matrix found = PanelPotentials.At([panel], 4, points);
        for (int i = 0; i < points.Length; i++)
        {
            double[] expected = Potentials(panel, points[i]);
            Assert.That(Compare.Error(found.Slice(.., i..(i + 1)).Packed(), expected), Is.LessThan(2e-5), $"at {points[i]}");
        }
    }

    [Test]
    public void SeparatePairsMatchBruteForce([Values("near", "one apart", "facing", "two apart", "arcs apart")] string name)
    {
        (Panel p, Panel q) = Pairs[name];
        var expected = new Matrix(16, 16);
        foreach ((double u, double v, double weight) in Gauss(14, 0, 1, 0, 1))
        {
            expected.Add(Matrix.Column(Polynomials(u, v)).TimesTranspose(Matrix.Column(Potentials(q, p.At(u, v)))), weight);
        }
        Assert.That(Error(Block(p, q), expected, p, q, 4), Is.LessThan(1e-6));
    }

    [TestCaseSource(nameof(Names))]
    public void ThePartsOfAPairAddUpToIt(string name)
    {
        (Panel p, Panel q) = Pairs[name];
        double[] cuts = [0, 0.23, 0.64, 1];
        (double U0, double U1, double V0, double V1)[] parts =
            [.. from i in Enumerable.Range(0, 3) from j in Enumerable.Range(0, 3) select (cuts[i], cuts[i + 1], cuts[j], cuts[j + 1])];
        Matrix[] restrictions = [.. parts.Select(part => Restriction(part.U0, part.U1, part.V0, part.V1))];
        var sum = new Matrix(16, 16);
        foreach ((int i, var a) in parts.Index())
        {
            foreach ((int j, var b) in parts.Index())
            {
                Matrix block = Block(TestPanels.Part(p, a.U0, a.U1, a.V0, a.V1), TestPanels.Part(q, b.U0, b.U1, b.V0, b.V1));
                sum.Add((restrictions[i] * block).TimesTranspose(restrictions[j]));
            }
        }
        Assert.That(Error(Block(p, q), sum, p, q, 2), Is.LessThan(5e-6));
        Assert.That(Error(Block(p, q), sum, p, q, 4), Is.LessThan(3e-5));
    }

    [Test]
    public void NarrowerVectorsAgree([Values("arc", "sliver", "wall turned", "one apart")] string name)
    {
        (Panel p, Panel q) = Pairs[name];
        foreach (PanelKernels kernels in (PanelKernels[])[new PanelKernels<Lanes128>(), new PanelKernels<Lanes256>()])
        {
            Assert.That(Error(Block(p, q, kernels), Block(p, q), p, q, 4), Is.LessThan(2e-5));
        }
    }

    private static Matrix Block(Panel p, Panel q, PanelKernels kernels = null)
    {
        var block = new Matrix(16, 16);
        new PanelPairIntegrator(kernels ?? PanelKernels.Widest).Integrate(new PanelShape(p), new PanelShape(q), 4, block.Entries);
        return block;
    }

    /// <summary>The largest error among the degrees below m, relative to the diagonal entries of its row and column.</summary>
    private static double Error(Matrix found, Matrix expected, Panel p, Panel q, int m)
    {
        (Matrix pp, Matrix qq) = (Block(p, p), Block(q, q));
        int[] kept = [.. Enumerable.Range(0, 16).Where(k => k % 4 < m && k / 4 < m)];
        return kept.SelectMany(i => kept.Select(j => Math.Abs(found[i, j] - expected[i, j]) / Math.Sqrt(pp[i, i] * qq[j, j])))
            .Max(error => double.IsNaN(error) ? double.PositiveInfinity : error);
    }

    /// <summary>The mean of 1/r between rectangles along x and y, from its second antiderivative in both.</summary>
    private static double Rectangles(Panel p, Panel q)
    {
        double sum = 0, z = p.Points[0].Z - q.Points[0].Z;
        int[] corners = [0, 2, 8, 6];
        for (int k = 0; k < 16; k++)
        {
            (double x, double y, _) = p.Points[corners[k % 4]] - q.Points[corners[k / 4]];
            double r = Math.Sqrt(x * x + y * y + z * z), term = -r * (x * x + y * y - 2 * z * z) / 6;
            term += Logarithm(x, y) + Logarithm(y, x) - (z == 0 ? 0 : x * y * z * Math.Atan(x * y / (z * r)));
            sum += (k % 4 + k / 4) % 2 == 0 ? term : -term;
        }
        return sum / (p.Bounds.Size.X * p.Bounds.Size.Y * q.Bounds.Size.X * q.Bounds.Size.Y);

        double Logarithm(double a, double b) => a == 0 && z == 0 ? 0 : (a * a - z * z) / 2 * b * Math.Asinh(b / Math.Sqrt(a * a + z * z));
    }

    /// <summary>Halves the longer side until a piece is far from the point, or too small to matter.</summary>
    private static double[] Potentials(Panel panel, Vec3 point)
    {
        double[] sums = new double[16];
        Add(0, 1, 0, 1);
        return sums;

        void Add(double u0, double u1, double v0, double v1)
        {
            (double u, double v) = ((u0 + u1) / 2, (v0 + v1) / 2);
            double alongU = Math.Max((panel.At(u1, v0) - panel.At(u0, v0)).Length, (panel.At(u1, v1) - panel.At(u0, v1)).Length);
            double alongV = Math.Max((panel.At(u0, v1) - panel.At(u0, v0)).Length, (panel.At(u1, v1) - panel.At(u1, v0)).Length);
            if ((panel.At(u, v) - point).Length > alongU + alongV)
            {
                foreach ((double s, double t, double weight) in Gauss(7, u0, u1, v0, v1))
                {
                    double[] values = Polynomials(s, t);
                    double factor = weight / (panel.At(s, t) - point).Length;
                    for (int k = 0; k < 16; k++)
                    {
                        sums[k] += factor * values[k];
                    }
                }
            }
            else if ((u1 - u0) * (v1 - v0) > 1e-9 * (alongU + alongV))
            {
                Add(u0, alongU > alongV ? u : u1, v0, alongU > alongV ? v1 : v);
                Add(alongU > alongV ? u : u0, u1, alongU > alongV ? v0 : v, v1);
            }
        }
    }

    /// <summary>A panel's polynomials, as rows, in those of a part of it, times the part's share.</summary>
    private static Matrix Restriction(double u0, double u1, double v0, double v1)
    {
        var result = new Matrix(16, 16);
        foreach ((double u, double v, double weight) in Gauss(4, u0, u1, v0, v1))
        {
            double[] own = Polynomials((u - u0) / (u1 - u0), (v - v0) / (v1 - v0));
            result.Add(Matrix.Column(Polynomials(u, v)).TimesTranspose(Matrix.Column(own)), weight);
        }
        return result;
    }

    private static IEnumerable<(double U, double V, double Weight)> Gauss(int order, double u0, double u1, double v0, double v1)
    {
        (double[] points, double[] weights) = GaussRule.Of(order);
        for (int k = 0; k < order * order; k++)
        {
            (int j, int i) = Math.DivRem(k, order);
            yield return (u0 + (u1 - u0) * points[i], v0 + (v1 - v0) * points[j], (u1 - u0) * (v1 - v0) * weights[i] * weights[j]);
        }
    }

    private static double[] Polynomials(double u, double v)
    {
        double[] inU = new double[4], inV = new double[4], products = new double[16];
        Legendre.At(u, inU);
        Legendre.At(v, inV);
        for (int k = 0; k < 16; k++)
        {
            products[k] = inU[k % 4] * inV[k / 4];
        }
        return products;
    }
}
