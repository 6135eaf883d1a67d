using System.Numerics;
using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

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
        var product = new SparseBuilder(b.Columns, (int)Math.Min(0.7 * a.Indices.Length * b.Indices.Length / Math.Max(b.Rows, 1), 1e9));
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

    /// <summary>Rows of other matrices, one under another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix OfRows(int columns, List<(SparseMatrix From, int Row)> rows)
    {
        int[] starts = new int[rows.Count + 1];
        for (int i = 0; i < rows.Count; i++)
        {
            starts[i + 1] = starts[i] + rows[i].From.IndicesOf(rows[i].Row).Length;
        }
        var joined = new SparseMatrix(columns, starts, new int[starts[^1]], new double[starts[^1]]);
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].From.IndicesOf(rows[i].Row).CopyTo(joined.Indices.AsSpan(starts[i]));
            rows[i].From.ValuesOf(rows[i].Row).CopyTo(joined.Values.AsSpan(starts[i]));
        }
        return joined;
    }

    /// <summary>For each number below a count, its place in a list, or −1.</summary>
    public static int[] PlacesOf(int[] listed, int count)
    {
        int[] places = new int[count];
        Array.Fill(places, -1);
        for (int i = 0; i < listed.Length; i++)
        {
            places[listed[i]] = i;
        }
        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> IndicesOf(int row) => new(Indices, Starts[row], Starts[row + 1] - Starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> ValuesOf(int row) => new(Values, Starts[row], Starts[row + 1] - Starts[row]);

    /// <summary>Adds A X to <paramref name="result"/>, or that for the rows of A from <paramref name="firstRow"/> on.</summary>
    public Matrix AddProduct(Matrix x, Matrix result, int firstRow = 0)
    {
        const int RowsInTurn = 8192;
        Parallel.Threads.For(
            Indices.Length == 0 ? 0 : (result.Rows + RowsInTurn - 1) / RowsInTurn,
            turn => AddProduct(x, result, firstRow, (turn * RowsInTurn)..Math.Min((turn + 1) * RowsInTurn, result.Rows)));
        return result;
    }

    /// <summary>Aᵀ X.</summary>
    public Matrix TransposeTimes(Matrix x) => AddTransposedProduct(x, new Matrix(Columns, x.Columns));

    /// <summary>Adds Aᵀ X to <paramref name="result"/>.</summary>
    public Matrix AddTransposedProduct(Matrix x, Matrix result)
    {
        for (int row = 0; row < Rows; row++)
        {
            ScatterRow(row, x[row], result);
        }
        return result;
    }

    /// <summary>Adds one row of A X to <paramref name="target"/>. The sums stay in registers, since most X here are narrow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void AddRowTimes(int row, Matrix x, Span<double> target)
    {
        Require(x, target.Length);
        ReadOnlySpan<int> columns = IndicesOf(row);
        nint stride = x.Stride, width = Vector<double>.Count, j = 0;
        fixed (double* source = x, sums = target, factors = ValuesOf(row))
        {
            for (; j + 2 * width <= target.Length; j += 2 * width)
            {
                (Vector<double> low, Vector<double> high) = (Vector.Load(sums + j), Vector.Load(sums + j + width));
                for (int i = 0; i < columns.Length; i++)
                {
                    double* from = source + columns[i] * stride + j;
                    low = Vector.MultiplyAddEstimate(new Vector<double>(factors[i]), Vector.Load(from), low);
                    high = Vector.MultiplyAddEstimate(new Vector<double>(factors[i]), Vector.Load(from + width), high);
                }
                low.Store(sums + j);
                high.Store(sums + j + width);
            }
            for (; j < target.Length; j += 2)
            {
                nint second = Math.Min(j + 1, target.Length - 1);
                (double low, double high) = (sums[j], sums[second]);
                for (int i = 0; i < columns.Length; i++)
                {
                    double* from = source + columns[i] * stride;
                    (low, high) = (low + factors[i] * from[j], high + factors[i] * from[second]);
                }
                (sums[j], sums[second]) = (low, high);
            }
        }
    }

    /// <summary>Adds the part of Aᵀ X that one row of X makes, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void ScatterRow(int row, ReadOnlySpan<double> source, Matrix result, double factor = 1)
    {
        Require(result, source.Length);
        ReadOnlySpan<int> columns = IndicesOf(row);
        nint stride = result.Stride, width = Vector<double>.Count;
        fixed (double* from = source, sums = result, factors = ValuesOf(row))
        {
            for (int i = 0; i < columns.Length; i++)
            {
                double* to = sums + columns[i] * stride;
                double weight = factor * factors[i];
                nint j = 0;
                for (; j + width <= source.Length; j += width)
                {
                    Vector.MultiplyAddEstimate(new Vector<double>(weight), Vector.Load(from + j), Vector.Load(to + j)).Store(to + j);
                }
                for (; j < source.Length; j++)
                {
                    to[j] += weight * from[j];
                }
            }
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

    public SparseMatrix SelectRows(Range rows)
    {
        (int first, int count) = rows.GetOffsetAndLength(Rows);
        return SelectRows(Enumerable.Range(first, count));
    }

    public SparseMatrix SelectRows(IEnumerable<int> rows) => OfRows(Columns, [.. rows.Select(row => (this, row))]);

    /// <summary>The columns that have a place, in the same order as they stand.</summary>
    /// <param name="places">For each column its new number, or −1.</param>
    /// <param name="count">How many have one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseMatrix SelectColumns(int[] places, int count)
    {
        int[] newStarts = new int[Starts.Length], newIndices = new int[Indices.Length];
        double[] newValues = new double[Indices.Length];
        for (int row = 0, next = 0; row < Rows; newStarts[++row] = next)
        {
            for (int i = Starts[row]; i < Starts[row + 1]; i++)
            {
                (newIndices[next], newValues[next]) = (places[Indices[i]], Values[i]);
                next += newIndices[next] >= 0 ? 1 : 0;
            }
        }
        Array.Resize(ref newIndices, newStarts[^1]);
        Array.Resize(ref newValues, newStarts[^1]);
        return new SparseMatrix(count, newStarts, newIndices, newValues);
    }

    /// <summary>The columns that hold an entry in some rows, in ascending order.</summary>
    public int[] ColumnsIn(Range rows)
    {
        (int first, int count) = rows.GetOffsetAndLength(Rows);
        if (32 * (Starts[first + count] - Starts[first]) < Columns)
        {
            int[] few = [.. Indices[Starts[first]..Starts[first + count]].Distinct()];
            Array.Sort(few);
            return few;
        }
        bool[] isUsed = new bool[Columns];
        foreach (int column in Indices.AsSpan(Starts[first]..Starts[first + count]))
        {
            isUsed[column] = true;
        }
        return [.. Enumerable.Range(0, Columns).Where(column => isUsed[column])];
    }

    /// <summary>The columns that hold an entry, and this matrix cut down to them.</summary>
    public (int[] Used, SparseMatrix Compact) WithoutEmptyColumns()
    {
        int[] used = ColumnsIn(..), places = PlacesOf(used, Columns);
        return (used, new SparseMatrix(used.Length, Starts, Array.ConvertAll(Indices, column => places[column]), Values));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProduct(Matrix x, Matrix result, int firstRow, Range rows)
    {
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            if (Starts[firstRow + row] < Starts[firstRow + row + 1])
            {
                AddRowTimes(firstRow + row, x, result[row]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Require(Matrix dense, int width)
    {
        if (dense.Rows != Columns || dense.Columns != width)
        {
            throw new ArgumentException("The shapes make no product.");
        }
    }
}
