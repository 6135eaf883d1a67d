using EddyHpc.Algebra;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>The compressed L between loops. One pass over it serves the currents of all configurations. Collective.</summary>
internal sealed class LoopInductance(LoopShare loops, CompressedInductance faces, RunLog log)
{
    private readonly Scratch fluxStorage = new(), linkageStorage = new();

    /// <summary>The flux that links each loop, for each configuration's currents.</summary>
    public DistributedRows[] Times(DistributedRows[] currents)
    {
        using RunLog.Phase phase = log.Begin("factor_products");
        int[] counts = Array.ConvertAll(currents, own => own.Count);
        int count = counts.Sum(), firstCount = counts[0];
        Matrix fluxes = loops.ToFaces(currents, fluxStorage.Take(loops.Fluxes.Rows, count)), linkage = linkageStorage.Take(fluxes.Rows, count).Clear();
        Matrix? weights = faces.Rounds && firstCount > 0 && firstCount < count ? RemoveFirst(fluxes, firstCount) : null;
        int batches = (count + CompressedProduct.MostVectors - 1) / CompressedProduct.MostVectors;
        for (int batch = 0; batch < batches; batch++)
        {
            Range columns = World.Share(count, batch, batches);
            faces.AddProduct(fluxes.Slice(.., columns), linkage.Slice(.., columns));
        }
        if (weights is not null)
        {
            Blas.Multiply(linkage.Slice(.., ..firstCount), false, weights, false, linkage.Slice(.., firstCount..), beta: 1);
        }
        return Array.ConvertAll(loops.FromFaces(linkage).Local.SplitRows(counts), own => new DistributedRows(own));
    }

    /// <summary>
    /// A flaw's currents are nearly combinations of the background's, which come first. Only what they add is multiplied,
    /// so that they share the background's rounding and it cancels in a signature. Returns the combinations.
    /// </summary>
    private static Matrix RemoveFirst(Matrix fluxes, int firstCount)
    {
        (Matrix first, Matrix later) = (fluxes.Slice(.., ..firstCount), fluxes.Slice(.., firstCount..));
        Matrix products = World.Sum(first.TransposeTimes(fluxes)), gram = products.Slice(.., ..firstCount);
        for (int i = 0; i < firstCount; i++)
        {
            // The ridge keeps the weights small, since they multiply that rounding.
            gram[i, i] = gram[i, i] > 0 ? (1 + 1e-6) * gram[i, i] : 1;
        }
        Matrix weights = Blas.SolveDefinite(gram, products.Slice(.., firstCount..));
        Blas.Multiply(first, false, weights, false, later, alpha: -1, beta: 1);
        return weights;
    }
}
