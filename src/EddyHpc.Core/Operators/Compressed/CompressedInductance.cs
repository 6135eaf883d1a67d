using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// L between faces, as μ0/4π Σ over components of Pᵀ K P, where P gives the moments and K holds the scalar integrals
/// as a symmetric H²-matrix. The blocks are divided among the ranks, and serve every configuration. All members are collective.
/// </summary>
internal sealed class CompressedInductance : IDisposable
{
    private const int Attempts = 3;

    // The skeletons are asked for this multiple of the tolerance. Outputs then stay within about a third of it.
    private const double SkeletonMargin = 0.5;

    // Below this the Gauss rules, and the processor's inverse square root, set the error.
    private const double TightestTolerance = 2e-8;

    private readonly Skeletons skeletons;
    private readonly BlockStore blocks;
    private readonly bool isSingle;
    private CompressedProduct? product;

    public CompressedInductance(CurrentSpace space, BlockPartition partition, double tolerance, bool mayRound, RunLog log, IAssemblyStore store)
    {
        var shares = new TreeShares(space);
        double allowed = Math.Max(tolerance, PairIntegrator.Tolerance), aim = Math.Min(SkeletonMargin * tolerance, 1e-2);
        for (int attempt = 1; ; attempt++, aim /= 10)
        {
            skeletons = new Skeletons(space, partition, shares, Math.Max(aim, TightestTolerance), tolerance);
            SampledError = SkeletonCheck.Error(space, partition, shares, skeletons, TightestTolerance);
            if (SampledError <= allowed || attempt == Attempts)
            {
                break;
            }
            skeletons.Dispose();
        }
        if (!(SampledError <= allowed))
        {
            log.Warn($"sampled entries of the compressed L are off by {SampledError:g2}, above the tolerance. Compare with method = \"modal\" on a coarser mesh.");
        }

        FieldError = Math.Max(tolerance, 5 * TightestTolerance) / 8;
        Block[][] stored = [.. Stretches(partition.Near).Zip(Stretches(partition.Mixed), Block[] (near, mixed) => [.. near, .. mixed])];
        blocks = new BlockStore(Array.ConvertAll(stored[World.Rank], skeletons.ShapeOf), tolerance);
        store.Fill(skeletons.Fingerprint(), blocks.Buffer, () => SharedWork.Run(new BlockAssembly(space, skeletons, stored, blocks, Math.Max(aim, TightestTolerance), log)));
        Bytes = World.Sum(blocks.Buffer.Length + skeletons.Bytes);
        isSingle = mayRound && blocks.IsSingle;
        product = CompressedProduct.Create(space, shares, skeletons, [.. stored[World.Rank], .. Stretches(partition.Far)[World.Rank]], blocks, isSingle);
    }

    /// <summary>The root mean square error of sampled far entries, each relative to its cells' mean inverse distance.</summary>
    public double SampledError { get; }

    /// <summary>The relative error to expect in the eddy currents' field, from comparisons with the dense L.</summary>
    public double FieldError { get; }

    /// <summary>The storage over all ranks.</summary>
    public double Bytes { get; }

    /// <summary>The flux that links each face, for columns of fluxes.</summary>
    public Matrix Times(Matrix fluxes)
    {
        var linkage = new Matrix(fluxes.Rows, fluxes.Columns);
        int batches = (fluxes.Columns + CompressedProduct.MostVectors - 1) / CompressedProduct.MostVectors;
        for (int batch = 0; batch < batches; batch++)
        {
            Range columns = World.Share(fluxes.Columns, batch, batches);
            product!.AddTo(linkage.Slice(.., columns), fluxes.Slice(.., columns));
        }
        return World.Sum(linkage);
    }

    /// <summary>
    /// The same, where the later columns are nearly combinations of the first ones, as a flaw's currents are of the background's.
    /// Only what they add is multiplied, so that they share the first ones' rounding and it cancels in a signature. It changes the fluxes.
    /// </summary>
    public Matrix TimesAlike(Matrix fluxes, int firstCount)
    {
        if (!isSingle || firstCount == 0 || firstCount == fluxes.Columns)
        {
            return Times(fluxes);
        }
        (Matrix first, Matrix later) = (fluxes.Slice(.., ..firstCount), fluxes.Slice(.., firstCount..));
        Matrix products = first.TransposeTimes(fluxes), gram = products.Slice(.., ..firstCount);
        for (int i = 0; i < firstCount; i++)
        {
            // The ridge keeps the weights small, since they multiply that rounding.
            gram[i, i] = gram[i, i] > 0 ? (1 + 1e-6) * gram[i, i] : 1;
        }
        Matrix weights = Blas.SolveDefinite(gram, products.Slice(.., firstCount..).Copy());
        Blas.Multiply(first, false, weights, false, later, alpha: -1, beta: 1);
        Matrix linkage = Times(fluxes);
        Blas.Multiply(linkage.Slice(.., ..firstCount), false, weights, false, linkage.Slice(.., firstCount..), beta: 1);
        return linkage;
    }

    public void Dispose()
    {
        product?.Dispose();
        product = null;
        blocks.Dispose();
        skeletons.Dispose();
    }

    /// <summary>For each rank, consecutive blocks with an even share of the entries. They lie together, and so borrow few rows from other ranks.</summary>
    private Block[][] Stretches(List<Block> all)
    {
        long Entries(Block block) => skeletons.SizeOf(block.Rows) * skeletons.SizeOf(block.Columns);
        long total = all.Sum(Entries), passed = 0;
        ILookup<long, Block> byRank = all.ToLookup(block => (passed += Entries(block)) * World.Size / (total + 1));
        return [.. Enumerable.Range(0, World.Size).Select(rank => byRank[rank].ToArray())];
    }
}
