using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Block Lanczos on R⁻¹L in the R inner product, with full reorthogonalisation, on one rank.
/// The caller multiplies <see cref="Pending"/> by L and then by R⁻¹, and hands both results to <see cref="Absorb"/>.
/// </summary>
internal sealed class BlockLanczos
{
    // A vector with less than this of anything new is dropped, and the block narrows.
    private const double Deflation = 1e-10;

    private readonly OrthonormalRows basis;
    private readonly List<Matrix> products = [];

    /// <param name="resistance">R.</param>
    /// <param name="start">The first block, as columns.</param>
    public BlockLanczos(SparseMatrix resistance, Matrix start)
    {
        basis = new OrthonormalRows(resistance.Rows, resistance);
        basis.Add(start.Transposed(), Deflation);
    }

    /// <summary>How many vectors have been multiplied by L.</summary>
    public int Count { get; private set; }

    /// <summary>The next block, as columns; empty once the space is invariant.</summary>
    public Matrix Pending => basis.Columns(Count, basis.Count);

    public void Absorb(Matrix linkage, Matrix currents)
    {
        Matrix rows = linkage.Transposed();
        products.Add(basis.Dots(rows));
        Count = basis.Count;
        basis.Add(currents.Transposed(), Deflation, weighted: rows);
    }

    /// <summary>Qᵀ F, for columns of forces.</summary>
    public Matrix Project(Matrix forces) => basis.Dots(forces.Transposed()).Slice(..Count, ..);

    /// <summary>The vectors that have been multiplied, as columns.</summary>
    public Matrix Vectors() => basis.Columns(0, Count);

    /// <summary>The eigenvalues τ of Qᵀ L Q, largest first, and its eigenvectors as rows, scaled to an inductance of 1.</summary>
    public (double[] TimeConstants, Matrix Modes) RitzPairs()
    {
        var projected = new Matrix(Count, Count);
        foreach (Matrix product in products)
        {
            Range block = (product.Rows - product.Columns)..product.Rows;
            projected.Slice(..product.Rows, block).Set(product);
            projected.Slice(block, ..product.Rows).SetTransposed(product);
        }
        (double[] values, Matrix vectors) = Blas.Eigen(projected);
        // Compression may leave the very fastest modes without inductance. They carry nothing at any finite frequency.
        int kept = values.Count(value => value > 1e-14 * values[0]);
        return (values[..kept], vectors.Slice(..kept, ..).ScaleRows(n => 1 / Math.Sqrt(values[n])));
    }
}
