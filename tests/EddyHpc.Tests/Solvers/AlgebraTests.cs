using EddyHpc.Algebra;

namespace EddyHpc.Tests;

public class AlgebraTests
{
    /// <summary>The sizes reach every kernel, with ragged ends. The operands are views, whose surroundings must stay as they are.</summary>
    [Test]
    public void ProductsOfAnyShapeMatchPlainSums([Values] bool turnsA, [Values] bool turnsB)
    {
        var random = new Random(3);
        int[] sizes = [0, 1, 2, 3, 4, 5, 7, 8, 9, 17, 25, 33, 70, 140, 1100];
        for (int trial = 0; trial < 300; trial++)
        {
            int[] size = random.GetItems(sizes, 3);
            (int rows, int columns, int inner, double beta) = (size[0], size[1], (int)Math.Min(size[2], 3e6 / (1 + size[0] * size[1])), trial % 2);
            Matrix View(int height, int width, int seed) => Matrix.Random(height, width + 2, seed).Slice(.., 1..^1);
            (Matrix a, Matrix b) = (turnsA ? View(inner, rows, 1) : View(rows, inner, 1), turnsB ? View(columns, inner, 2) : View(inner, columns, 2));
            Matrix found = Matrix.Random(rows, columns + 2, 4);
            double Sum(int i, int j) => Enumerable.Range(0, inner).Sum(k => (turnsA ? a[k, i] : a[i, k]) * (turnsB ? b[j, k] : b[k, j]));
            var expected = Matrix.Of(rows, columns + 2, (i, j) => j == 0 || j > columns ? found[i, j] : beta * found[i, j] - 0.5 * Sum(i, j - 1));
            Blas.Multiply(a, turnsA, b, turnsB, found.Slice(.., 1..^1), -0.5, beta);
            Assert.That((found - expected).Norm(), Is.LessThan(1e-11), $"{rows} × {inner} × {columns}");
        }
    }

    [Test]
    public void ASparseFactorSolvesALaplacian([Values(1, 2, 3, 7, 20)] int sides)
    {
        const int Width = 13, Count = Width * Width * Width;
        var builder = new SparseBuilder(Count);
        for (int node = 0; node < Count; node++)
        {
            builder.Add(node, 6.01);
            foreach (int other in ((int[])[1, Width, Width * Width]).SelectMany(step => new[] { node - step, node + step }).Where(other => other is >= 0 and < Count))
            {
                builder.Add(other, -1);
            }
            builder.EndRow();
        }
        (SparseMatrix matrix, Matrix solution) = (builder.Build(), Matrix.Random(Count, sides, 1));
        using var factor = new OrderedFactor(matrix);
        Assert.That((factor.Solve(matrix * solution) - solution).Norm(), Is.LessThan(1e-10));
    }
}
