using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>Some long vectors, each divided among the ranks in the same way. All ranks must use the same coefficients.</summary>
/// <param name="Local">A row for each vector, with this rank's part of it.</param>
internal readonly record struct DistributedRows(Matrix Local)
{
    public int Count => Local.Rows;

    public DistributedRows this[Range vectors] => new(Local.Slice(vectors, ..));

    /// <summary>As many vectors, of undefined content.</summary>
    public DistributedRows Like() => new(Matrix.Unset(Count, Local.Columns));

    public static DistributedRows Joined(params DistributedRows[] parts) => new(Matrix.Stacked(Array.ConvertAll(parts, part => part.Local)));

    /// <summary>The product of each of these, as a row, with each of the others, as a column. Collective.</summary>
    public Matrix Dots(DistributedRows others) => World.Sum(Local.TimesTranspose(others.Local));

    /// <summary>Adds a multiple of as many others, in place.</summary>
    public DistributedRows Add(DistributedRows others, double factor = 1) => new(Local.Add(others.Local, factor));

    /// <summary>Replaces the vectors by a combination of them for each row of a square matrix.</summary>
    public void Transform(Matrix coefficients)
    {
        const int ColumnsAtOnce = 512;
        Matrix storage = Matrix.Unset(Count, Math.Min(ColumnsAtOnce, Local.Columns));
        for (int first = 0; first < Local.Columns; first += ColumnsAtOnce)
        {
            Matrix piece = Local.Slice(.., first..Math.Min(first + ColumnsAtOnce, Local.Columns));
            Blas.Multiply(coefficients, false, storage.Slice(.., ..piece.Columns).Set(piece), false, piece);
        }
    }

    /// <summary>Runs of so few vectors that the work on one needs little room of its own.</summary>
    public IEnumerable<Range> Batches(int most)
    {
        int count = Count, batches = (count + most - 1) / most;
        return Enumerable.Range(0, batches).Select(batch => World.Share(count, batch, batches));
    }
}
