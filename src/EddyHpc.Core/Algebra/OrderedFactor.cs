namespace EddyHpc.Algebra;

/// <summary>The factor of a sparse symmetric definite matrix on one rank, in an order of its own.</summary>
internal sealed class OrderedFactor : IDisposable
{
    private readonly int[] order;
    private readonly SparseCholesky factor;

    /// <param name="matrix">The whole, or its lower triangle.</param>
    public OrderedFactor(SparseMatrix matrix)
    {
        order = SparseCholesky.OrderOf(matrix, matrix.Rows);
        factor = new SparseCholesky(matrix.LowerTriangleIn(order), new Matrix(0, 0));
    }

    /// <summary>A⁻¹ times columns.</summary>
    public Matrix Solve(Matrix columns) => factor.Solve(columns, order).SelectRows(Places);

    public void Dispose() => factor.Dispose();

    private int[] Places => field ??= SparseMatrix.PlacesOf(order, order.Length);
}
