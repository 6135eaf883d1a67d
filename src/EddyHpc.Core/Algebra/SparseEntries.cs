using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

internal readonly record struct SparseEntry(int Row, int Column, double Value);

/// <summary>Sparse matrices to and from lists of entries, which can be renumbered and sent.</summary>
internal static class SparseEntries
{
    /// <summary>A square matrix's entries under new numbers, in the lower triangle. Unknowns numbered −1 are left out.</summary>
    /// <param name="matrix">The whole of a symmetric matrix, or its lower triangle.</param>
    /// <param name="numbers">For each of its unknowns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseEntry[] LowerEntries(this SparseMatrix matrix, int[] numbers)
    {
        SparseEntry[] entries = [];
        foreach (bool isCounting in (bool[])[true, false])
        {
            int count = 0;
            for (int row = 0; row < matrix.Rows; row++)
            {
                for (int i = matrix.Starts[row]; numbers[row] >= 0 && i < matrix.Starts[row + 1] && matrix.Indices[i] <= row; i++)
                {
                    int own = numbers[row], other = numbers[matrix.Indices[i]];
                    if (other >= 0 && !isCounting)
                    {
                        entries[count] = new SparseEntry(Math.Max(own, other), Math.Min(own, other), matrix.Values[i]);
                    }
                    count += other >= 0 ? 1 : 0;
                }
            }
            entries = isCounting ? GC.AllocateUninitializedArray<SparseEntry>(count) : entries;
        }
        return entries;
    }

    /// <summary>The lower triangle of a symmetric matrix, with its unknowns in a given order.</summary>
    public static SparseMatrix LowerTriangleIn(this SparseMatrix matrix, int[] order) => ToMatrix(matrix.LowerEntries(SparseMatrix.PlacesOf(order, order.Length)), order.Length);

    /// <summary>Gives the entries of a lower triangle new numbers, in place. Returns those whose unknowns are not numbered −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ArraySegment<SparseEntry> Renumber(ArraySegment<SparseEntry> entries, int[] numbers)
    {
        Span<SparseEntry> kept = entries;
        int count = 0;
        foreach ((int row, int column, double value) in kept)
        {
            kept[count] = new SparseEntry(Math.Max(numbers[row], numbers[column]), Math.Min(numbers[row], numbers[column]), value);
            count += kept[count].Column >= 0 ? 1 : 0;
        }
        return entries[..count];
    }

    /// <summary>The matrix with some entries, which is square by default. Those in one place add up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix ToMatrix(ReadOnlySpan<SparseEntry> entries, int size, ReadOnlySpan<SparseEntry> more = default, int? columns = null)
    {
        int[] starts = new int[size + 1];
        for (int i = 0; i < entries.Length + more.Length; i++)
        {
            starts[(i < entries.Length ? entries[i] : more[i - entries.Length]).Row + 1]++;
        }
        for (int row = 0; row < size; row++)
        {
            starts[row + 1] += starts[row];
        }
        ProcessMemory.MakeRoom(12.0 * starts[size]);
        int[] next = [.. starts], indices = GC.AllocateUninitializedArray<int>(starts[size]);
        double[] values = GC.AllocateUninitializedArray<double>(starts[size]);
        for (int i = 0; i < indices.Length; i++)
        {
            (int row, int column, double value) = i < entries.Length ? entries[i] : more[i - entries.Length];

            // An insertion sort, since rows are short.
            int place = next[row]++;
            for (; place > starts[row] && indices[place - 1] > column; place--)
            {
                (indices[place], values[place]) = (indices[place - 1], values[place - 1]);
            }
            (indices[place], values[place]) = (column, value);
        }
        int count = 0;
        for (int row = 0, i = 0; row < size; row++)
        {
            for (starts[row] = count; i < next[row]; i++)
            {
                bool isRepeat = count > starts[row] && indices[count - 1] == indices[i];
                count += isRepeat ? 0 : 1;
                (indices[count - 1], values[count - 1]) = (indices[i], values[i] + (isRepeat ? values[count - 1] : 0));
            }
        }
        starts[size] = count;
        Array.Resize(ref indices, count);
        Array.Resize(ref values, count);
        return new SparseMatrix(columns ?? size, starts, indices, values);
    }
}
