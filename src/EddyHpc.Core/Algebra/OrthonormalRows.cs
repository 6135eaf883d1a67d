using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>A growing set of vectors, orthonormal in the product xᵀ B y, where B is the identity unless given.</summary>
internal sealed class OrthonormalRows(int length, SparseMatrix? metric = null)
{
    private const int RowsInPage = 32, WideBlock = 2;

    // A block is taken as a whole if every combination of its rows keeps this share of its squared length as new.
    private const double LeastNew = 1e-12;

    private readonly List<Matrix> pages = [];

    public int Count { get; private set; }

    /// <summary>The products of every vector held with each of the given rows: Count × rows.</summary>
    public Matrix Dots(Matrix rows)
    {
        var dots = new Matrix(Count, rows.Rows);
        foreach ((Range range, Matrix page) in Pages(0, Count))
        {
            Blas.Multiply(page, false, rows, true, dots.Slice(range, ..));
        }
        return dots;
    }

    /// <summary>A copy of some of the vectors, as columns.</summary>
    public Matrix Columns(int first, int end)
    {
        var columns = new Matrix(length, end - first);
        foreach ((Range range, Matrix page) in Pages(first, end))
        {
            columns.Slice(.., (range.Start.Value - first)..(range.End.Value - first)).SetTransposed(page);
        }
        return columns;
    }

    /// <summary>Adds the part of each row that is new, unless it is below <paramref name="negligible"/> of the row.</summary>
    /// <param name="rows">The vectors, which are overwritten.</param>
    /// <param name="negligible">That fraction.</param>
    /// <param name="weighted">B times each row, if it is known.</param>
    public void Add(Matrix rows, double negligible, Matrix? weighted = null)
    {
        weighted ??= Weighted(rows);
        double[] before = [.. Enumerable.Range(0, rows.Rows).Select(i => Norm(rows, weighted, i))];
        int first = Count;
        Project(rows, weighted, 0);
        if (rows.Rows >= WideBlock && Count + rows.Rows <= length && TryAddTogether(rows, before))
        {
            return;
        }
        Project(rows, Weighted(rows), 0);
        for (int i = 0; i < rows.Rows && Count < length; i++)
        {
            Matrix row = rows.Slice(i..(i + 1), ..);
            weighted = Weighted(row);
            double norm = Norm(row, weighted, 0);
            // Gram–Schmidt is repeated, against all vectors, whenever it removes most of a row.
            for (int from = first; Count > from && norm > negligible * before[i]; from = 0)
            {
                double last = norm;
                Project(row, weighted, from);
                norm = Norm(row, weighted = Weighted(row), 0);
                if (norm > 0.1 * last)
                {
                    break;
                }
            }
            if (norm > negligible * before[i])
            {
                Append(row.ScaleRows(_ => 1 / norm));
            }
        }
    }

    /// <summary>
    /// Makes a block orthonormal by the eigenvectors of its Gram matrix, in place of one row after another. Rounding spoils
    /// that by up to 1e-4, which a second pass removes. False, with nothing changed, if the rows are nearly dependent.
    /// </summary>
    private bool TryAddTogether(Matrix rows, double[] lengths)
    {
        (Matrix? Mixing, Matrix Weighted) Whitening(Matrix block, Func<int, double> scale)
        {
            Matrix weighted = Weighted(block), gram = block.TimesTranspose(weighted).Symmetrized();
            (double[] values, Matrix vectors) = Blas.Eigen(Matrix.Of(gram.Rows, gram.Rows, (i, j) => gram[i, j] / (scale(i) * scale(j))));
            return (values[^1] > LeastNew ? Matrix.Of(gram.Rows, gram.Rows, (i, j) => vectors[i, j] / (Math.Sqrt(values[i]) * scale(j))) : null, weighted);
        }
        if (lengths.Min() == 0 || Whitening(rows, row => lengths[row]) is not ({ } mixing, var weighted))
        {
            return false;
        }
        Matrix nearly = mixing * rows, nearlyWeighted = mixing * weighted;
        Project(nearly, nearlyWeighted, 0);
        // What that removed is orthogonal to the result, so the old weights still give its Gram matrix.
        Matrix factor = nearly.TimesTranspose(nearlyWeighted).Symmetrized();
        (double[] squares, Matrix directions) = Blas.Eigen(factor);
        if (!(squares[^1] > 0.25))
        {
            return false;
        }
        Matrix orthonormal = Matrix.Of(factor.Rows, factor.Rows, (i, j) => directions[i, j] / Math.Sqrt(squares[i])) * nearly;
        for (int i = 0; i < orthonormal.Rows; i++)
        {
            Append(orthonormal.Slice(i..(i + 1), ..));
        }
        return true;
    }

    private static double Norm(Matrix rows, Matrix weighted, int row) => Math.Sqrt(Math.Max(System.Numerics.Tensors.TensorPrimitives.Dot<double>(rows[row], weighted[row]), 0));

    private IEnumerable<(Range Range, Matrix Page)> Pages(int first, int end)
    {
        for (int start = first; start < end;)
        {
            int offset = start % RowsInPage, count = Math.Min(RowsInPage - offset, end - start);
            yield return (start..(start + count), pages[start / RowsInPage].Slice(offset..(offset + count), ..));
            start += count;
        }
    }

    private Matrix Weighted(Matrix rows) =>
        metric is null ? rows.Copy()
        : rows.Rows == 1 ? (metric * rows.Reshaped(length, 1)).Reshaped(1, length)
        : (metric * rows.Transposed()).Transposed();

    private void Project(Matrix rows, Matrix weighted, int first)
    {
        foreach ((_, Matrix page) in Pages(first, Count))
        {
            Blas.Multiply(weighted.TimesTranspose(page), false, page, false, rows, alpha: -1, beta: 1);
        }
    }

    private void Append(Matrix row)
    {
        if (Count % RowsInPage == 0)
        {
            pages.Add(new Matrix(RowsInPage, length));
        }
        row[0].CopyTo(pages[^1][Count++ % RowsInPage]);
    }
}
