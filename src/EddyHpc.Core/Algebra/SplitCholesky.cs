using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>
/// A sparse factorisation shared by two ranks. A separator cuts the unknowns into halves that do not touch. Each rank has CHOLMOD
/// factor its half with the separator last, and the two meet in the separator's Schur complement. Both must ask for the same solves.
/// </summary>
internal sealed class SplitCholesky : ISparseFactor
{
    private const int Separator = 2, RowsInPanel = 128;

    private readonly int partner;
    private readonly int[] own, separator, partners;
    private readonly SparseCholesky half;
    private readonly Matrix corner;
    private readonly Lazy<Matrix> schurFactor;

    public SplitCholesky(SparseMatrix matrix, int partner)
    {
        this.partner = partner;
        int side = World.Rank < partner ? 0 : 1;
        int[] mine = side == 0 ? SparseCholesky.Bisect(matrix) : [], theirs = World.Swap(mine, partner), sides = side == 0 ? mine : theirs;
        int[] On(int wanted) => [.. Enumerable.Range(0, matrix.Rows).Where(unknown => sides[unknown] == wanted)];
        (int[] interior, separator) = (On(side), On(Separator));
        own = Array.ConvertAll(SparseCholesky.OrderOf(matrix.Principal(interior)), place => interior[place]);
        partners = World.Swap(own, partner);
        half = new SparseCholesky(matrix.Principal([.. own, .. separator]), keepsOrder: true);
        corner = half.Corner(separator.Length);

        // Left to the first solve, so that neither rank waits here for one whose factorisation has failed.
        SparseMatrix onSeparator = matrix.Principal(separator);
        schurFactor = new Lazy<Matrix>(() => FactorSchurComplement(onSeparator));
    }

    public Matrix Solve(Matrix b)
    {
        Range last = own.Length..;
        Matrix y = half.Forward(Matrix.Stacked(b.SelectRows(own), new Matrix(separator.Length, b.Columns))), pull = corner * y.Slice(last, ..);
        Matrix onSeparator = Blas.SolveFactored(schurFactor.Value, World.Swap(pull, partner).Add(pull).Add(b.SelectRows(separator)));
        y.Slice(last, ..).Set(corner.TransposeTimes(onSeparator));
        Matrix inside = half.Backward(y).Slice(..own.Length, ..);
        return new Matrix(b.Rows, b.Columns).AddToRows(own, inside).AddToRows(separator, onSeparator).AddToRows(partners, World.Swap(inside, partner));
    }

    public void Dispose() => half.Dispose();

    /// <summary>Each corner C gives C Cᵀ = A on the separator less what its half takes, so S = C₀ C₀ᵀ + C₁ C₁ᵀ − A. The lower triangle is enough.</summary>
    private Matrix FactorSchurComplement(SparseMatrix onSeparator)
    {
        var schur = new Matrix(separator.Length, separator.Length);
        for (int first = 0; first < schur.Rows; first += RowsInPanel)
        {
            int end = Math.Min(first + RowsInPanel, schur.Rows);
            Matrix panel = corner.Slice(first..end, ..end).TimesTranspose(corner.Slice(..end, ..end));
            schur.Slice(first..end, ..end).Set(World.Swap(panel, partner).Add(panel));
        }
        for (int row = 0; row < schur.Rows; row++)
        {
            for (int entry = onSeparator.Starts[row]; entry < onSeparator.Starts[row + 1]; entry++)
            {
                schur[row, onSeparator.Indices[entry]] -= onSeparator.Values[entry];
            }
        }
        return Blas.TryFactor(schur) ? schur : throw SparseCholesky.Singular();
    }
}
