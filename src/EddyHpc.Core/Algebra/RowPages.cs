namespace EddyHpc.Algebra;

/// <summary>A growing list of long rows on one rank, in pages, so that none is ever copied again.</summary>
internal sealed class RowPages(int length)
{
    private const int RowsInPage = 32;

    private readonly List<Matrix> pages = [];

    public int Count { get; private set; }

    /// <summary>The rows from one on, a page at a time, each with its place in the list.</summary>
    public IEnumerable<(Range Range, Matrix Page)> From(int first)
    {
        for (int start = first; start < Count;)
        {
            int offset = start % RowsInPage, count = Math.Min(RowsInPage - offset, Count - start);
            yield return (start..(start + count), pages[start / RowsInPage].Slice(offset..(offset + count), ..));
            start += count;
        }
    }

    public void Append(Matrix rows)
    {
        for (int i = 0; i < rows.Rows; i++, Count++)
        {
            if (Count % RowsInPage == 0)
            {
                pages.Add(Matrix.Unset(RowsInPage, length));
            }
            rows[i].CopyTo(pages[^1][Count % RowsInPage]);
        }
    }

    /// <summary>The product of each row held, as a row, with each of some others, as a column.</summary>
    public Matrix Dots(Matrix others)
    {
        var dots = new Matrix(Count, others.Rows);
        foreach ((Range range, Matrix page) in From(0))
        {
            Blas.Multiply(page, false, others, true, dots.Slice(range, ..));
        }
        return dots;
    }

    /// <summary>Adds to each target the combination that its column of coefficients gives, times a factor.</summary>
    public Matrix AddCombinations(Matrix coefficients, Matrix targets, double factor = 1)
    {
        foreach ((Range range, Matrix page) in From(0))
        {
            Blas.Multiply(coefficients.Slice(range, ..), true, page, false, targets, factor, beta: 1);
        }
        return targets;
    }
}
