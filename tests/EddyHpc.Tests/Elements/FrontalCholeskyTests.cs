using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;

namespace EddyHpc.Tests;

/// <summary>Against the dense factor of the assembled sum.</summary>
public class FrontalCholeskyTests
{
    [TestCase(1, 40, 0, 1)]
    [TestCase(2, 700, 0, 11)]
    [TestCase(3, 500, 60, 3)]
    public void ASumOfElementsIsSolvedAndLeavesItsSchurComplement(int seed, int eliminated, int kept, int columns)
    {
        (int[][] elements, Matrix[] entries, Matrix sum) = RandomSum(seed, eliminated + kept);
        var factor = new FrontalCholesky(new FrontTree(elements, sum.Rows, eliminated), (element, matrix) => matrix.Set(entries[element]));
        (Matrix inner, Matrix border) = (sum.Slice(..eliminated, ..eliminated), sum.Slice(..eliminated, eliminated..));
        Matrix sides = Matrix.Random(eliminated, columns, seed);
        Assert.That(Compare.Error(factor.Solve(sides).Packed(), Blas.SolveDefinite(inner, sides).Packed()), Is.LessThan(1e-10));

        Matrix complement = sum.Slice(eliminated.., eliminated..) - border.TransposeTimes(Blas.SolveDefinite(inner, border));
        Matrix misses = Matrix.Of(kept, kept, (i, j) => j <= i ? factor.Complement[i, j] - complement[i, j] : 0);
        Assert.That(misses.Norm(), Is.AtMost(1e-10 * complement.Norm()));
    }

    [Test]
    public void APreconditionerIsSymmetricAndGoodToSinglePrecision()
    {
        (int[][] elements, Matrix[] entries, Matrix sum) = RandomSum(4, 300);
        var factor = new FrontalCholesky(new FrontTree(elements, 300, 300), (element, matrix) => matrix.Set(entries[element]), FactorUse.Preconditioner);
        Matrix inverse = factor.Solve(Matrix.Identity(300));
        Assert.That((inverse - inverse.Transposed()).Norm(), Is.LessThan(1e-13 * inverse.Norm()));
        Assert.That((sum * inverse - Matrix.Identity(300)).Norm(), Is.InRange(1e-9, 1e-4));
    }

    private static (int[][] Elements, Matrix[] Entries, Matrix Sum) RandomSum(int seed, int count)
    {
        var random = new Random(seed);
        int[] Near(int first) => [.. Enumerable.Range(first, 6).Concat(Enumerable.Range(first + random.Next(count), 9)).Select(i => i % count).Distinct()];
        int[][] elements = [[], .. Enumerable.Range(0, count / 4).Select(i => Near(4 * i))];
        Matrix[] entries = Array.ConvertAll(elements, own => Matrix.Random(own.Length + 3, own.Length, random.Next()) is var root ? root.TransposeTimes(root) : null);
        var sum = new Matrix(count, count);
        foreach ((int[] own, Matrix matrix) in elements.Zip(entries))
        {
            for (int entry = 0; entry < own.Length * own.Length; entry++)
            {
                sum[own[entry / own.Length], own[entry % own.Length]] += matrix[entry / own.Length, entry % own.Length];
            }
        }
        return (elements, entries, sum);
    }
}
