using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Extruded;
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

    // The store starts with room for this multiple of the predicted blocks.
    private const double Spare = 1.4;

    private readonly CellShare share;
    private readonly Skeletons skeletons;
    private readonly Block[] blocks;
    private readonly BlockStore stored;
    private readonly bool isSingle;
    private CompressedProduct? product;

    /// <param name="share">This rank's cells.</param>
    /// <param name="partition">The blocks.</param>
    /// <param name="tolerance">The relative error to allow in an entry.</param>
    /// <param name="errand">Starts what this rank does on another thread, once the others can take over its blocks.</param>
    /// <param name="log">Where progress goes.</param>
    /// <param name="store">Where an interrupted run may have left the blocks.</param>
    public CompressedInductance(CellShare share, BlockPartition partition, double tolerance, Lazy<Task> errand, RunLog log, IAssemblyStore store)
    {
        (this.share, isSingle) = (share, FitsSingle(tolerance));
        CurrentSpace space = share.Space;
        double allowed = Math.Max(tolerance, PairIntegrator.Tolerance), aim = Math.Min(SkeletonMargin * tolerance, 1e-2);
        for (int attempt = 1; ; attempt++, aim /= 10)
        {
            skeletons = new Skeletons(space, partition, share, Math.Max(aim, TightestTolerance), isSingle);
            SampledError = SkeletonCheck.Error(space, partition, share, skeletons, TightestTolerance);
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
        (Block[][] near, Block[][] mixed, Block[][] far) = (Stretches(partition.Near), Stretches(partition.Mixed), Stretches(partition.Far));
        Block[][] made = [.. Enumerable.Range(0, World.Size).Select(Block[] (rank) => [.. near[rank], .. mixed[rank], .. partition.StoresFar ? far[rank] : []])];
        blocks = [.. near[World.Rank], .. mixed[World.Rank], .. far[World.Rank]];
        stored = new BlockStore(made[World.Rank].Length, (long)(Spare * new CompressedSizes(space, partition, tolerance).BlockBytes / World.Size));
        store.Fill($"{skeletons.Fingerprint()}-{tolerance:e3}", stored.Buffer, () =>
        {
            ExtrudedTables? tables = isSingle && space.Cells.Length >= BlockSources.LargeMesh && space.Extrusion is { } extrusion
                ? new(extrusion, cell => space.Cells[space.Places[cell]])
                : null;
            var sources = new BlockSources(space, skeletons, Math.Max(aim, TightestTolerance), tables) { IsSingle = isSingle };
            using var assembly = new BlockAssembly(sources, made, stored, log);
            SharedWork.Run(assembly, errand);
            stored.Trim();
        });
        Bytes = World.Sum(stored.Buffer.Length + skeletons.Bytes);
    }

    /// <summary>The root mean square error of sampled far entries, each relative to its cells' mean inverse distance.</summary>
    public double SampledError { get; }

    /// <summary>The relative error to expect in the eddy currents' field, from comparisons with the dense L.</summary>
    public double FieldError { get; }

    /// <summary>The storage over all ranks.</summary>
    public double Bytes { get; }

    /// <summary>How many numbers that holds.</summary>
    public double Numbers => World.Sum(stored.Numbers + skeletons.Numbers);

    /// <summary>Whether products are in single precision, which is about twice as fast. They never are at a tolerance that it cannot hold.</summary>
    public bool Rounds
    {
        get;
        set
        {
            product?.Dispose();
            (product, field) = (null, value && isSingle);
        }
    }

    public static bool FitsSingle(double tolerance) => tolerance >= 1e-6;

    /// <summary>Adds the flux that links each of this rank's faces through its cells, for a few columns of fluxes through those faces.</summary>
    public void AddProduct(Matrix fluxes, Matrix linkage) => (product ??= CompressedProduct.Create(share, skeletons, blocks, stored, Rounds)).AddTo(linkage, fluxes);

    public void Dispose()
    {
        product?.Dispose();
        product = null;
        stored.Dispose();
        skeletons.Dispose();
    }

    /// <summary>For each rank, consecutive blocks with an even share of the numbers. They lie together, and so borrow few rows from other ranks.</summary>
    private Block[][] Stretches(List<Block> all)
    {
        long Numbers(Block block) => (skeletons.SizeOf(block.Rows) + skeletons.SizeOf(block.Columns)) * (block.Touches ? 3 : 1);
        long total = all.Sum(Numbers), passed = 0;
        List<Block>[] ofRanks = [.. Enumerable.Range(0, World.Size).Select(_ => new List<Block>())];
        foreach (Block block in all)
        {
            passed += Numbers(block);
            ofRanks[passed * World.Size / (total + 1)].Add(block);
        }
        return Array.ConvertAll(ofRanks, own => own.ToArray());
    }
}
