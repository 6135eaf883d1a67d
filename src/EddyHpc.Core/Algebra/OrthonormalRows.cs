namespace EddyHpc.Algebra;

/// <summary>A growing set of orthonormal vectors on one rank.</summary>
internal sealed class OrthonormalRows(int length)
{
    private readonly RowPages basis = new(length);

    public Matrix Columns() => Matrix.Stacked([new Matrix(0, length), .. basis.From(0).Select(part => part.Page)]).Transposed();

    /// <summary>Adds the part of each row that is new, unless it is below <paramref name="negligible"/> of the row. It overwrites the rows.</summary>
    public void Add(Matrix rows, double negligible)
    {
        for (int i = 0; i < rows.Rows && basis.Count < length; i++)
        {
            Matrix row = rows.Slice(i..(i + 1), ..);
            double whole = row.Norm(), norm = whole;
            // Gram–Schmidt is repeated whenever it removes most of a row.
            for (double last = double.MaxValue; norm < 0.5 * last && norm > negligible * whole;)
            {
                last = norm;
                norm = basis.AddCombinations(basis.Dots(row), row, -1).Norm();
            }
            if (norm > negligible * whole)
            {
                basis.Append(row.ScaleRows(_ => 1 / norm));
            }
        }
    }
}
