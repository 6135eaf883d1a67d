using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>Currents that are orthonormal in the product xᵀ R y: those that have been multiplied by L, and those that wait. Collective.</summary>
/// <param name="length">This rank's part of each.</param>
/// <param name="dimension">How many there can be.</param>
/// <param name="drop">R times currents.</param>
internal sealed class KrylovBasis(int length, int dimension, Func<DistributedRows, DistributedRows> drop)
{
    // A current with less than this share of its length new is dropped, and the block narrows.
    private const double Deflation = 1e-10;

    // Directions are made orthonormal together while their squared lengths lie within this ratio.
    private const double Spread = 1e-4;

    private readonly RowPages done = new(length);
    private DistributedRows? storage;
    private int waitingCount;

    public int DoneCount => done.Count;

    /// <summary>They live in the storage of the currents that came while none waited, since there are never more of them.</summary>
    public DistributedRows Waiting => (storage ?? new(new Matrix(0, length)))[..waitingCount];

    public DistributedRows[] Done => DoneFrom(0);

    public DistributedRows[] DoneFrom(int first) => [.. done.From(first).Select(part => new DistributedRows(part.Page))];

    /// <summary>R times currents, which lasts until the next such product.</summary>
    public DistributedRows Drop(DistributedRows currents) => drop(currents);

    /// <summary>Counts the last waiting currents as multiplied.</summary>
    public void Promote(int count)
    {
        done.Append(Waiting[^count..].Local);
        waitingCount -= count;
    }

    /// <summary>A combination of the multiplied currents for each row of coefficients.</summary>
    public DistributedRows Combine(Matrix coefficients) => new(done.AddCombinations(coefficients.Transposed(), new Matrix(coefficients.Rows, length)));

    /// <summary>Lets what is new in R⁻¹F wait, and returns QᵀF for the currents Q that were there before.</summary>
    /// <param name="forces">F.</param>
    /// <param name="currents">R⁻¹F, which is overwritten.</param>
    public Matrix Extend(DistributedRows forces, DistributedRows currents)
    {
        storage = waitingCount == 0 ? currents : storage;
        (Matrix known, Matrix gram) = Project(currents, forces);
        currents.Local.ScaleRows(i => gram[i, i] > 0 ? 1 / Math.Sqrt(gram[i, i]) : 0);
        for (DistributedRows rest = currents; rest.Count > 0 && DoneCount + Waiting.Count < dimension;)
        {
            rest = TakeLongest(rest);
        }
        return known;
    }

    /// <summary>Removes the basis from currents, given R times them. Returns their coefficients in it, and their Gram matrix before.</summary>
    private (Matrix Coefficients, Matrix Gram) Project(DistributedRows currents, DistributedRows drops)
    {
        Matrix sums = World.Sum(Matrix.Stacked(done.Dots(drops.Local), Waiting.Local.TimesTranspose(drops.Local), currents.Local.TimesTranspose(drops.Local)));
        Matrix coefficients = sums.Slice(..^currents.Count, ..);
        done.AddCombinations(coefficients, currents.Local, -1);
        Blas.Multiply(coefficients.Slice(DoneCount.., ..), true, Waiting.Local, false, currents.Local, alpha: -1, beta: 1);
        return (coefficients, sums.Slice(^currents.Count.., ..));
    }

    /// <summary>A pass of Gram–Schmidt. The longest directions that it leaves join the basis, and the others are returned.</summary>
    private DistributedRows TakeLongest(DistributedRows currents)
    {
        (Matrix removed, Matrix before) = Project(currents, drop(currents));
        // Rank 0 alone decides, since another processor could turn the eigenvectors another way.
        Matrix found = World.Broadcast(World.IsRoot ? Directions(before, removed) : null);
        (double[] squares, Matrix directions) = (found.Slice(.., ..1).Packed(), found.Slice(.., 1..));
        if (!(squares[0] > Deflation * Deflation))
        {
            return currents[..0];
        }
        // A pass that removes much leaves its own rounding behind, and must be repeated.
        bool isSettled = World.Broadcast([removed.Norm() < 0.1 * Math.Sqrt(squares[0]) ? 1 : 0])[0] == 1;
        int count = isSettled ? squares.Count(square => square > Math.Max(Spread * squares[0], Deflation * Deflation)) : 0;
        count = Math.Min(count, dimension - DoneCount - Waiting.Count);
        currents.Transform(directions.Copy().ScaleRows(i => i < count ? 1 / Math.Sqrt(squares[i]) : 1));
        waitingCount += count;
        Waiting[^count..].Local.Set(currents[..count].Local);
        return currents[count..];
    }

    /// <summary>The principal directions of what is left, longest first: a row for each, with its squared length and then its coefficients.</summary>
    private static Matrix Directions(Matrix gram, Matrix removed)
    {
        (double[] squares, Matrix directions) = Blas.Eigen((gram - removed.TransposeTimes(removed)).Symmetrized());
        return Matrix.SideBySide(Matrix.Column(squares), directions);
    }
}
