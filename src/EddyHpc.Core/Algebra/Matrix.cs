using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

/// <summary>A dense matrix held by one rank, by rows. <see cref="Slice"/> gives views that share its storage.</summary>
internal sealed class Matrix
{
    private readonly double[] data;
    private readonly int offset;

    public Matrix(int rows, int columns)
        : this(rows, columns, NewEntries(checked(rows * columns)))
    {
        // A fresh page that is read before it is written faults twice.
        Array.Clear(data);
    }

    public Matrix(int rows, int columns, double[] data)
        : this(rows, columns, data, 0, columns)
    {
    }

    public Matrix(int rows, int columns, double[] data, int offset, int stride) =>
        (Rows, Columns, this.data, this.offset, Stride, IsEmpty) = (rows, columns, data, offset, stride, rows == 0 || columns == 0);

    public int Rows { get; }
    public int Columns { get; }
    public int Stride { get; }
    public bool IsEmpty { get; }

    public bool IsContiguous => Stride == Columns && !IsEmpty;

    public ref double this[int row, int column] => ref data[offset + row * Stride + column];

    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Columns == 0 ? [] : data.AsSpan(offset + row * Stride, Columns);
    }

    /// <summary>All entries of a matrix that has no gaps between its rows.</summary>
    public Span<double> Entries => Stride == Columns ? data.AsSpan(offset, Rows * Columns) : throw new InvalidOperationException("The rows have gaps between them.");

    public static Matrix operator *(Matrix a, Matrix b) => Blas.Product(a, false, b, false);

    public static Matrix operator +(Matrix a, Matrix b) => a.Copy().Add(b);

    public static Matrix operator -(Matrix a, Matrix b) => a.Copy().Add(b, -1);

    public static Matrix operator *(double factor, Matrix a) => new Matrix(a.Rows, a.Columns).Add(a, factor);

    public static Matrix Column(double[] values) => new(values.Length, 1, values);

    /// <summary>A matrix of undefined content.</summary>
    public static Matrix Unset(int rows, int columns) => new(rows, columns, NewEntries(checked(rows * columns)));

    public static Matrix Identity(int size) => Of(size, size, (i, j) => i == j ? 1 : 0);

    public static Matrix Of(int rows, int columns, Func<int, int, double> entry)
    {
        var result = new Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                result[i, j] = entry(i, j);
            }
        }
        return result;
    }

    /// <summary>Entries uniform in (−1, 1), the same on every rank.</summary>
    public static Matrix Random(int rows, int columns, int seed)
    {
        var random = new Random(seed);
        return Of(rows, columns, (_, _) => 2 * random.NextDouble() - 1);
    }

    public static Matrix SideBySide(params ReadOnlySpan<Matrix> parts)
    {
        int columns = 0;
        foreach (Matrix part in parts)
        {
            columns += part.Columns;
        }
        Matrix result = Unset(parts[0].Rows, columns);
        columns = 0;
        foreach (Matrix part in parts)
        {
            result.Slice(.., columns..(columns + part.Columns)).Set(part);
            columns += part.Columns;
        }
        return result;
    }

    public static Matrix Stacked(params ReadOnlySpan<Matrix> parts)
    {
        int rows = 0;
        foreach (Matrix part in parts)
        {
            rows += part.Rows;
        }
        Matrix result = Unset(rows, parts[0].Columns);
        rows = 0;
        foreach (Matrix part in parts)
        {
            result.Slice(rows..(rows + part.Rows), ..).Set(part);
            rows += part.Rows;
        }
        return result;
    }

    /// <summary>Lets <c>fixed</c> pin the first entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double GetPinnableReference() => ref IsEmpty ? ref Unsafe.NullRef<double>() : ref data[offset];

    public Matrix Slice(Range rows, Range columns)
    {
        (int firstRow, int rowCount) = rows.GetOffsetAndLength(Rows);
        (int firstColumn, int columnCount) = columns.GetOffsetAndLength(Columns);
        return new Matrix(rowCount, columnCount, data, offset + firstRow * Stride + firstColumn, Stride);
    }

    /// <summary>Views of consecutive runs of rows, of the given lengths.</summary>
    public Matrix[] SplitRows(int[] counts)
    {
        var runs = new Matrix[counts.Length];
        for (int i = 0, first = 0; i < counts.Length; first += counts[i++])
        {
            runs[i] = Slice(first..(first + counts[i]), ..);
        }
        return runs;
    }

    /// <summary>Likewise for columns.</summary>
    public Matrix[] SplitColumns(int[] counts) => [.. counts.Select((count, i) => Slice(.., counts[..i].Sum()..(counts[..i].Sum() + count)))];

    /// <summary>The entries row after row: the storage itself where it has no gaps, otherwise a copy.</summary>
    public double[] Packed() => offset == 0 && Stride == Columns && data.Length == Rows * Columns ? data : Copy().data;

    /// <summary>The same entries, row after row, in another shape.</summary>
    public Matrix Reshaped(int rows, int columns) => IsContiguous ? new(rows, columns, data, offset, columns) : new(rows, columns, Packed());

    public Matrix Copy() => Unset(Rows, Columns).Set(this);

    public Matrix Set(Matrix source)
    {
        RequireShape(source.Rows, source.Columns);
        if (IsContiguous && source.IsContiguous)
        {
            source.Entries.CopyTo(Entries);
        }
        else
        {
            SetRowsInTurn(source);
        }
        return this;
    }

    public Matrix Clear()
    {
        for (int i = 0; i < (IsContiguous ? 1 : Rows); i++)
        {
            (IsContiguous ? Entries : this[i]).Clear();
        }
        return this;
    }

    /// <summary>Adds a multiple of another matrix to this one, in place.</summary>
    public Matrix Add(Matrix other, double factor = 1)
    {
        RequireShape(other.Rows, other.Columns);
        bool isContiguous = IsContiguous && other.IsContiguous;
        for (int i = 0; i < (isContiguous ? 1 : Rows); i++)
        {
            Span<double> target = isContiguous ? Entries : this[i];
            TensorPrimitives.MultiplyAdd(isContiguous ? other.Entries : other[i], factor, target, target);
        }
        return this;
    }

    /// <summary>Multiplies every entry by a factor, in place.</summary>
    public Matrix Scale(double factor)
    {
        for (int i = 0; i < (IsContiguous ? 1 : Rows); i++)
        {
            Span<double> entries = IsContiguous ? Entries : this[i];
            TensorPrimitives.Multiply(entries, factor, entries);
        }
        return this;
    }

    /// <summary>Multiplies each row by its own factor, in place.</summary>
    public Matrix ScaleRows(Func<int, double> factor)
    {
        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.Multiply(this[i], factor(i), this[i]);
        }
        return this;
    }

    public Matrix SelectRows(ReadOnlySpan<int> rows) => Unset(rows.Length, Columns).SetRows(this, rows);

    /// <summary>Sets row i of this matrix to row rows[i] of <paramref name="source"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix SetRows(Matrix source, ReadOnlySpan<int> rows)
    {
        RequireShape(rows.Length, source.Columns);
        for (int i = 0; i < rows.Length; i++)
        {
            source[rows[i]].CopyTo(this[i]);
        }
        return this;
    }

    /// <summary>Adds row i of <paramref name="source"/> to row rows[i] of this matrix.</summary>
    public Matrix AddToRows(ReadOnlySpan<int> rows, Matrix source)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            TensorPrimitives.Add(this[rows[i]], source[i], this[rows[i]]);
        }
        return this;
    }

    public Matrix Transposed() => Unset(Columns, Rows).SetTransposed(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix SetTransposed(Matrix source)
    {
        RequireShape(source.Columns, source.Rows);
        // The inner loop runs along the longer side, in strips that stay in the cache.
        const int Strip = 64;
        bool isTall = source.Rows >= source.Columns;
        (int length, int width) = isTall ? (source.Rows, source.Columns) : (source.Columns, source.Rows);
        (int fromStep, int fromSide, int toStep, int toSide) = isTall ? (source.Stride, 1, 1, Stride) : (1, source.Stride, Stride, 1);
        (double[] fromData, double[] toData) = (source.data, data);
        for (int first = 0; first < length; first += Strip)
        {
            for (int j = 0, count = Math.Min(Strip, length - first); j < width; j++)
            {
                for (int i = 0, from = source.offset + first * fromStep + j * fromSide, to = offset + first * toStep + j * toSide; i < count; i++, from += fromStep, to += toStep)
                {
                    toData[to] = fromData[from];
                }
            }
        }
        return this;
    }

    public Matrix Symmetrized() => 0.5 * (this + Transposed());

    /// <summary>Aᵀ B, where A is this matrix.</summary>
    public Matrix TransposeTimes(Matrix b) => Blas.Product(this, true, b, false);

    /// <summary>A Bᵀ, where A is this matrix.</summary>
    public Matrix TimesTranspose(Matrix b) => Blas.Product(this, false, b, true);

    /// <summary>The Frobenius norm.</summary>
    public double Norm() => IsEmpty ? 0 : TensorPrimitives.Norm<double>(Packed());

    /// <summary>The product of each column with the same column of another matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] ColumnDots(Matrix other)
    {
        double[] dots = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            ShortRows.AddProducts(this[i], other[i], dots);
        }
        return dots;
    }

    /// <summary>xᵀ A x for each column x, as a column.</summary>
    public Matrix QuadraticValues(Matrix x) => Column(x.ColumnDots(this * x));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetRowsInTurn(Matrix source)
    {
        for (int i = 0; i < Rows; i++)
        {
            source[i].CopyTo(this[i]);
        }
    }

    private void RequireShape(int rows, int columns)
    {
        if (Rows != rows || Columns != columns)
        {
            throw new ArgumentException($"A {rows} × {columns} matrix does not match a {Rows} × {Columns} one.");
        }
    }

    private static double[] NewEntries(int count)
    {
        ProcessMemory.MakeRoom(8.0 * count);
        return GC.AllocateUninitializedArray<double>(count);
    }
}
