using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra.Frontal;

/// <summary>
/// Some columns of a Cholesky factor, with the inverse of their triangle on top. Substitution is bound by memory, so it reads
/// the panel once, in order, a strip at a time, and multiplies from the cache.
/// </summary>
internal sealed unsafe class FactorPanel
{
    public const int MostColumns = 96;

    private const int EntriesInStrip = 32 * MostColumns;

    private readonly double[]? doubles;
    private readonly float[]? singles;

    /// <param name="entries">Without gaps between its rows.</param>
    /// <param name="isRough">Whether single precision will do. The factor's product with its transpose stays definite.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FactorPanel(Matrix entries, bool isRough)
    {
        (Rows, Columns) = (entries.Rows, entries.Columns);
        if (!isRough)
        {
            doubles = GC.AllocateUninitializedArray<double>(Rows * Columns);
            entries.Entries.CopyTo(doubles);
            return;
        }
        singles = GC.AllocateUninitializedArray<float>(Rows * Columns);
        fixed (double* source = entries)
        fixed (float* target = singles)
        {
            ShortRows.Convert(source, target, singles.Length);
        }
    }

    public int Rows { get; }
    public int Columns { get; }

    /// <summary>Solves for the pivots' rows, and takes their share from the rows below.</summary>
    /// <param name="front">The right-hand sides, from the first pivot on.</param>
    /// <param name="pivots">Where the pivots' rows go.</param>
    /// <param name="width">The columns of both.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(double* front, double* pivots, int width)
    {
        double* strip = stackalloc double[EntriesInStrip];
        for (int row = 0, count; row < Rows; row += count)
        {
            count = Load(row, strip);
            if (row < Columns)
            {
                Blas.Dgemm(false, false, width, count, row + count, 1, front, width, strip, Columns, 0, pivots + row * width, width);
            }
            else
            {
                Blas.Dgemm(false, false, width, count, Columns, -1, pivots, width, strip, Columns, 1, front + (nint)row * width, width);
            }
        }
    }

    /// <summary>The transpose of that. The solution for the pivots takes their place in the front.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(double* front, double* pivots, int width)
    {
        double* strip = stackalloc double[EntriesInStrip];
        for (int row = Columns, count; row < Rows; row += count)
        {
            count = Load(row, strip);
            Blas.Dgemm(false, true, width, Columns, count, -1, front + (nint)row * width, width, strip, Columns, 1, pivots, width);
        }
        new Span<double>(front, Columns * width).Clear();
        for (int row = 0, count; row < Columns; row += count)
        {
            count = Load(row, strip);
            Blas.Dgemm(false, true, width, row + count, count, 1, pivots + row * width, width, strip, Columns, 1, front, width);
        }
    }

    /// <summary>Copies rows from one on, as many as fit and are all in the triangle or all below it, and returns their count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Load(int row, double* strip)
    {
        int count = Math.Min(EntriesInStrip / Columns / 8 * 8, (row < Columns ? Columns : Rows) - row);
        if (singles is null)
        {
            doubles.AsSpan(row * Columns, count * Columns).CopyTo(new Span<double>(strip, EntriesInStrip));
            return count;
        }
        fixed (float* source = &singles[row * Columns])
        {
            ShortRows.Convert(source, strip, count * Columns);
        }
        return count;
    }
}
