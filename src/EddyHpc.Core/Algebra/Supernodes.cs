using System.Numerics;
using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

/// <summary>
/// CHOLMOD's factor C, in its own memory: runs of columns that share their rows, each stored whole by columns. CHOLMOD's own
/// substitution calls BLAS for each run, which costs several times the arithmetic. Right-hand sides are columns without gaps.
/// </summary>
[SkipLocalsInit]
internal readonly unsafe struct Supernodes
{
    private const int PanelColumns = 8;

    public required int Count { get; init; }
    public required int* FirstColumns { get; init; }
    public required int* RowStarts { get; init; }
    public required int* ValueStarts { get; init; }
    public required int* Rows { get; init; }
    public required double* Values { get; init; }

    /// <summary>Overwrites X with C⁻¹ X.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Matrix sides, Scratch scratch)
    {
        int width = sides.Columns;
        fixed (double* all = sides.Entries, below = scratch.Take(Tallest(), width))
        {
            for (int node = 0; node < Count; node++)
            {
                (int columns, int height) = (FirstColumns[node + 1] - FirstColumns[node], RowStarts[node + 1] - RowStarts[node]);
                double* own = all + (nint)FirstColumns[node] * width, values = Values + ValueStarts[node];
                for (int first = 0; first < columns; first += PanelColumns)
                {
                    int end = Math.Min(first + PanelColumns, columns);
                    for (nint j = first; j < end; j++)
                    {
                        Finish(own + j * width, own + first * width, values + (nint)first * height + j, height, (int)j - first, values[j * height + j], width);
                    }
                    Blas.Dgemm(false, true, width, columns - end, end - first, -1, own + first * width, width, values + (nint)first * height + end, height, 1, own + end * width, width);
                }
                new Span<double>(below, (height - columns) * width).Clear();
                Blas.Dgemm(false, true, width, height - columns, columns, -1, own, width, values + columns, height, 1, below, width);
                for (int i = columns; i < height; i++)
                {
                    Move(below + (i - columns) * width, all + (nint)Rows[RowStarts[node] + i] * width, width, adds: true);
                }
            }
        }
    }

    /// <summary>Overwrites X with C⁻ᵀ X.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(Matrix sides, Scratch scratch)
    {
        int width = sides.Columns;
        fixed (double* all = sides.Entries, below = scratch.Take(Tallest(), width))
        {
            for (int node = Count - 1; node >= 0; node--)
            {
                (int columns, int height) = (FirstColumns[node + 1] - FirstColumns[node], RowStarts[node + 1] - RowStarts[node]);
                double* own = all + (nint)FirstColumns[node] * width, values = Values + ValueStarts[node];
                for (int i = columns; i < height; i++)
                {
                    Move(all + (nint)Rows[RowStarts[node] + i] * width, below + (i - columns) * width, width, adds: false);
                }
                Blas.Dgemm(false, false, width, columns, height - columns, -1, below, width, values + columns, height, 1, own, width);
                for (int end = columns; end > 0; end -= PanelColumns)
                {
                    int first = Math.Max(end - PanelColumns, 0);
                    Blas.Dgemm(false, false, width, end - first, columns - end, -1, own + end * width, width, values + (nint)first * height + end, height, 1, own + first * width, width);
                    for (nint j = end - 1; j >= first; j--)
                    {
                        Finish(own + j * width, own + (j + 1) * width, values + j * height + j + 1, 1, end - 1 - (int)j, values[j * height + j], width);
                    }
                }
            }
        }
    }

    /// <summary>Takes from a row some multiples of solved rows, and divides it by its pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish(double* row, double* solved, double* factors, nint step, int count, double pivot, int width)
    {
        (double inverse, int i) = (1 / pivot, 0);
        for (; i + Vector<double>.Count <= width; i += Vector<double>.Count)
        {
            Vector<double> sum = Vector.Load(row + i);
            for (int k = 0; k < count; k++)
            {
                sum -= factors[k * step] * Vector.Load(solved + k * width + i);
            }
            (inverse * sum).Store(row + i);
        }
        for (; i < width; i++)
        {
            double sum = row[i];
            for (int k = 0; k < count; k++)
            {
                sum -= factors[k * step] * solved[k * width + i];
            }
            row[i] = inverse * sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(double* from, double* to, int width, bool adds)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= width; i += Vector<double>.Count)
        {
            (adds ? Vector.Load(from + i) + Vector.Load(to + i) : Vector.Load(from + i)).Store(to + i);
        }
        for (; i < width; i++)
        {
            to[i] = adds ? from[i] + to[i] : from[i];
        }
    }

    private int Tallest()
    {
        int tallest = 0;
        for (int node = 0; node < Count; node++)
        {
            tallest = Math.Max(tallest, RowStarts[node + 1] - RowStarts[node]);
        }
        return tallest;
    }
}
