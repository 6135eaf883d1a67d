using System.Numerics.Tensors;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>
/// A dense matrix in 2D block-cyclic tiles, of which each rank holds only its own, by columns.
/// A complex one interleaves real and imaginary parts. Methods that take or give a <see cref="Matrix"/> are collective.
/// </summary>
internal sealed unsafe class DistributedMatrix : IDisposable
{
    private const int CopyPanel = 256;

    private readonly ProcessGrid grid = ProcessGrid.Current;
    private readonly int parts;

    public DistributedMatrix(int rows, int columns, bool isComplex = false)
    {
        (Rows, Columns, parts) = (rows, columns, isComplex ? 2 : 1);
        (LocalRows, LocalColumns) = Layout(World.Rank);
        Storage = new NativeBuffer<double>((long)LocalRows.Length * LocalColumns.Length * parts);
    }

    public int Rows { get; }
    public int Columns { get; }

    /// <summary>The global index of each row that this rank holds.</summary>
    public int[] LocalRows { get; }

    public int[] LocalColumns { get; }

    public NativeBuffer<double> Storage { get; }

    public double* Tiles => Storage.Pointer;

    /// <summary>Deals out a matrix that every rank holds. A complex one has its real and imaginary parts side by side.</summary>
    public static DistributedMatrix From(Matrix whole, bool isComplex = false)
    {
        var result = new DistributedMatrix(whole.Rows, whole.Columns / (isComplex ? 2 : 1), isComplex);
        result.Load(whole);
        return result;
    }

    public Span<double> Column(int local) => Storage.Slice((long)local * LocalRows.Length * parts, LocalRows.Length * parts);

    public void Load(Matrix whole)
    {
        for (int j = 0; j < LocalColumns.Length; j++)
        {
            Span<double> column = Column(j);
            for (int i = 0; i < column.Length; i++)
            {
                column[i] = whole[LocalRows[i / parts], LocalColumns[j] + i % parts * Columns];
            }
        }
    }

    /// <summary>The inverse of <see cref="From"/>, for narrow matrices.</summary>
    public Matrix Gather()
    {
        var whole = new Matrix(Rows, Columns * parts);
        for (int j = 0; j < LocalColumns.Length; j++)
        {
            Span<double> column = Column(j);
            for (int i = 0; i < column.Length; i++)
            {
                whole[LocalRows[i / parts], LocalColumns[j] + i % parts * Columns] = column[i];
            }
        }
        return World.Sum(whole);
    }

    /// <summary>A X, or Aᵀ X, for a narrow X that every rank holds.</summary>
    public Matrix Times(Matrix x, bool transpose = false)
    {
        (int[] outer, int[] inner) = transpose ? (LocalColumns, LocalRows) : (LocalRows, LocalColumns);
        Matrix mine = x.SelectRows(inner), product = new(outer.Length, x.Columns);
        using (Blas.UseThreads())
        {
            fixed (double* source = mine, target = product)
            {
                Blas.Dgemm(false, !transpose, x.Columns, outer.Length, inner.Length, 1, source, x.Columns, Tiles, LocalRows.Length, 0, target, x.Columns);
            }
        }
        return World.Sum(new Matrix(transpose ? Columns : Rows, x.Columns).AddToRows(outer, product));
    }

    /// <summary>Sets this matrix to a multiple of a real one of the same shape; to an imaginary multiple if this one is complex.</summary>
    public void SetMultipleOf(DistributedMatrix source, double factor)
    {
        for (int j = 0; j < LocalColumns.Length; j++)
        {
            Span<double> from = source.Column(j), to = Column(j);
            if (parts == 1)
            {
                TensorPrimitives.Multiply(from, factor, to);
                continue;
            }
            for (int i = 0; i < from.Length; i++)
            {
                (to[2 * i], to[2 * i + 1]) = (0, factor * from[i]);
            }
        }
    }

    /// <summary>Adds a multiple of a symmetric sparse matrix that every rank holds.</summary>
    public void Add(SparseMatrix symmetric, double factor)
    {
        int myRow = grid.RowOf(World.Rank);
        for (int j = 0; j < LocalColumns.Length; j++)
        {
            ReadOnlySpan<int> rows = symmetric.IndicesOf(LocalColumns[j]);
            ReadOnlySpan<double> values = symmetric.ValuesOf(LocalColumns[j]);
            for (int i = 0; i < rows.Length; i++)
            {
                if (ProcessGrid.Owner(rows[i], grid.Rows) == myRow)
                {
                    Column(j)[parts * ProcessGrid.LocalIndex(rows[i], grid.Rows)] += factor * values[i];
                }
            }
        }
    }

    /// <summary>The square matrix of the given rows and columns, in that order.</summary>
    public DistributedMatrix Submatrix(int[] indices)
    {
        int[] newIndex = [.. Enumerable.Repeat(-1, Rows)];
        for (int i = 0; i < indices.Length; i++)
        {
            newIndex[indices[i]] = i;
        }
        (int[] Rows, int[] Columns)[] layouts =
        [
            .. Enumerable.Range(0, World.Size).Select(Layout)
                .Select(held => (Array.ConvertAll(held.Rows, i => newIndex[i]), Array.ConvertAll(held.Columns, j => newIndex[j]))),
        ];
        var result = new DistributedMatrix(indices.Length, indices.Length);
        var sums = new TileAccumulator(result);
        var panel = new Matrix(CopyPanel, LocalRows.Length);
        for (int first = 0; first < layouts[0].Columns.Length; first += CopyPanel)
        {
            for (int j = first; j < Math.Min(first + CopyPanel, LocalColumns.Length); j++)
            {
                Column(j).CopyTo(panel[j - first]);
            }
            sums.Add(rank => (layouts[rank].Rows, [.. layouts[rank].Columns.Skip(first).Take(CopyPanel)]), panel);
        }
        return result;
    }

    public void Dispose() => Storage.Dispose();

    private (int[] Rows, int[] Columns) Layout(int rank) =>
        (ProcessGrid.Indices(Rows, grid.RowOf(rank), grid.Rows), ProcessGrid.Indices(Columns, grid.ColumnOf(rank), grid.Columns));
}
