using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EddyHpc.Parallel;

/// <summary>A sparse matrix held by one rank, as compressed rows with ascending columns.</summary>
internal sealed class SparseMatrix(int columns, int[] starts, int[] indices, double[] values)
{
    public int Rows => Starts.Length - 1;
    public int Columns { get; } = columns;
    public int[] Starts { get; } = starts;
    public int[] Indices { get; } = indices;
    public double[] Values { get; } = values;

    public static Matrix operator *(SparseMatrix a, Matrix x) => a.AddProduct(x, new Matrix(a.Rows, x.Columns));

    public static SparseMatrix operator *(SparseMatrix a, SparseMatrix b)
    {
        var product = new SparseBuilder(b.Columns);
        for (int row = 0; row < a.Rows; row++)
        {
            for (int i = a.Starts[row]; i < a.Starts[row + 1]; i++)
            {
                product.AddRowOf(b, a.Indices[i], a.Values[i]);
            }
            product.EndRow();
        }
        return product.Build();
    }

    public ReadOnlySpan<int> IndicesOf(int row) => Indices.AsSpan(Starts[row]..Starts[row + 1]);

    public ReadOnlySpan<double> ValuesOf(int row) => Values.AsSpan(Starts[row]..Starts[row + 1]);

    /// <summary>Adds A X to <paramref name="result"/>, or that for the rows of A from <paramref name="firstRow"/> on.</summary>
    public Matrix AddProduct(Matrix x, Matrix result, int firstRow = 0)
    {
        for (int row = 0; row < result.Rows; row++)
        {
            AddRowTimes(firstRow + row, x, result[row]);
        }
        return result;
    }

    /// <summary>Aᵀ X.</summary>
    public Matrix TransposeTimes(Matrix x)
    {
        var result = new Matrix(Columns, x.Columns);
        for (int row = 0; row < Rows; row++)
        {
            ScatterRow(row, x[row], result);
        }
        return result;
    }

    /// <summary>Adds one row of A X to <paramref name="target"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRowTimes(int row, Matrix x, Span<double> target)
    {
        for (int i = Starts[row]; i < Starts[row + 1]; i++)
        {
            AddMultiple(Values[i], x[Indices[i]], target);
        }
    }

    /// <summary>Adds the part of Aᵀ X that one row of X makes, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ScatterRow(int row, ReadOnlySpan<double> source, Matrix result, double factor = 1)
    {
        for (int i = Starts[row]; i < Starts[row + 1]; i++)
        {
            AddMultiple(factor * Values[i], source, result[Indices[i]]);
        }
    }

    public SparseMatrix Transposed()
    {
        int[] newStarts = new int[Columns + 1];
        foreach (int column in Indices)
        {
            newStarts[column + 1]++;
        }
        for (int column = 0; column < Columns; column++)
        {
            newStarts[column + 1] += newStarts[column];
        }
        int[] next = [.. newStarts], newIndices = new int[Indices.Length];
        double[] newValues = new double[Indices.Length];
        for (int row = 0; row < Rows; row++)
        {
            for (int i = Starts[row]; i < Starts[row + 1]; i++)
            {
                int place = next[Indices[i]]++;
                (newIndices[place], newValues[place]) = (row, Values[i]);
            }
        }
        return new SparseMatrix(Rows, newStarts, newIndices, newValues);
    }

    public SparseMatrix SelectRows(IEnumerable<int> rows)
    {
        var selected = new SparseBuilder(Columns);
        foreach (int row in rows)
        {
            selected.AddRowOf(this, row, 1);
            selected.EndRow();
        }
        return selected.Build();
    }

    /// <summary>The columns that hold an entry, and this matrix cut down to them.</summary>
    public (int[] Used, SparseMatrix Compact) WithoutEmptyColumns()
    {
        int[] used = [.. Indices.Distinct().Order()];
        return (used, new SparseMatrix(used.Length, Starts, Array.ConvertAll(Indices, column => Array.BinarySearch(used, column)), Values));
    }

    /// <summary>y += a x, inlined because most rows here are only a few entries long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(double a, ReadOnlySpan<double> x, Span<double> y)
    {
        ref double from = ref MemoryMarshal.GetReference(x[..y.Length]), to = ref MemoryMarshal.GetReference(y);
        nuint i = 0, length = (nuint)y.Length, width = (nuint)Vector<double>.Count;
        for (; i + width <= length; i += width)
        {
            Vector.MultiplyAddEstimate(new Vector<double>(a), Vector.LoadUnsafe(ref from, i), Vector.LoadUnsafe(ref to, i)).StoreUnsafe(ref to, i);
        }
        for (; i < length; i++)
        {
            Unsafe.Add(ref to, i) = double.MultiplyAddEstimate(a, Unsafe.Add(ref from, i), Unsafe.Add(ref to, i));
        }
    }
}
