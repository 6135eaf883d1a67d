using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// L between faces, as μ0/4π Σ over components of Pᵀ K P, where P gives the moments and K holds the scalar integrals
/// as a symmetric H²-matrix. The blocks are dealt out among the ranks, and serve every configuration. All members are collective.
/// </summary>
internal sealed class CompressedInductance : IDisposable
{
    private const int BlocksInRun = 32, MostVectors = 16, Attempts = 3;

    // The skeletons and the Gauss rules are asked for these multiples of the tolerance. Outputs then stay within about a third of it.
    private const double SkeletonMargin = 0.5, RuleMargin = 5;

    // Below this the Gauss rules, and the processor's inverse square root, set the error.
    private const double TightestTolerance = 2e-8;

    private readonly CurrentSpace space;
    private readonly Skeletons skeletons;
    private readonly NodePair[] near, mixed;
    private readonly BlockStore blocks;
    private CompressedProduct? product;

    public CompressedInductance(CurrentSpace space, BlockPartition partition, double tolerance, RunLog log, IAssemblyStore store)
    {
        this.space = space;
        var shares = new TreeShares(space);
        double allowed = Math.Max(tolerance, PairIntegrator.Tolerance), aim = Math.Min(SkeletonMargin * tolerance, 1e-2);
        for (int attempt = 1; ; attempt++, aim /= 10)
        {
            skeletons = new Skeletons(space, partition, shares, Math.Max(aim, TightestTolerance));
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
        int Size(BoxTree.Node node) => space.DensityCountOf(node);
        int Rank(BoxTree.Node node) => skeletons.Points[node.Index].Count;
        // The costs of near blocks differ widely and cannot be foreseen, so short runs of them are dealt out in turn.
        near = [.. partition.Near.Where((_, i) => i / BlocksInRun % World.Size == World.Rank)];
        mixed = MyStretch(partition.Mixed, pair => Size(pair.Rows) * Rank(pair.Columns));
        NodePair[] far = MyStretch(partition.Far, pair => Rank(pair.Rows) * Rank(pair.Columns));
        blocks = new BlockStore([.. near.Select(pair => (Size(pair.Rows), Size(pair.Columns))), .. mixed.Select(pair => (Size(pair.Rows), Rank(pair.Columns)))], tolerance);
        store.Fill(blocks.Buffer, () => Integrate(Math.Max(aim, TightestTolerance), log));
        Bytes = World.Sum(blocks.Buffer.Length + skeletons.Bytes);
        Block[] all =
        [
            .. near.Select((pair, i) => new Block(new RowGroup(pair.Rows, false), new RowGroup(pair.Columns, false), i)),
            .. mixed.Select((pair, i) => new Block(new RowGroup(pair.Rows, false), new RowGroup(pair.Columns, true), near.Length + i)),
            .. far.Select(pair => new Block(new RowGroup(pair.Rows, true), new RowGroup(pair.Columns, true), null)),
        ];
        product = new CompressedProduct(space, shares, skeletons, all, blocks);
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
        for (int first = 0; first < fluxes.Columns; first += MostVectors)
        {
            Range columns = first..Math.Min(first + MostVectors, fluxes.Columns);
            product!.AddTo(linkage.Slice(.., columns), fluxes.Slice(.., columns));
        }
        return World.Sum(linkage);
    }

    public void Dispose()
    {
        product = null;
        blocks.Dispose();
        skeletons.Dispose();
    }

    /// <summary>Consecutive blocks with an even share of the entries. They lie together, and so borrow few rows from other ranks.</summary>
    private static NodePair[] MyStretch(List<NodePair> pairs, Func<NodePair, long> entries)
    {
        long total = pairs.Sum(entries), passed = 0;
        return [.. pairs.Where(pair => (passed += entries(pair)) * World.Size / (total + 1) == World.Rank)];
    }

    private void Integrate(double tolerance, RunLog log)
    {
        int runs = (near.Length + mixed.Length + BlocksInRun - 1) / BlocksInRun, mainThread = Environment.CurrentManagedThreadId;
        double ruleTolerance = Math.Clamp(RuleMargin * tolerance, PairIntegrator.Tolerance, 1e-3);
        Threads.For(runs, () => (Pairs: PairIntegrator.Create(ruleTolerance), Points: PointIntegrator.Create(tolerance / 10), Scratch: new Scratch()), (run, tools) =>
        {
            var packs = new Dictionary<BoxTree.Node, CellPack[]>();
            for (int i = run * BlocksInRun; i < Math.Min((run + 1) * BlocksInRun, near.Length + mixed.Length); i++)
            {
                Matrix block = blocks.Blank(i, tools.Scratch);
                if (i < near.Length)
                {
                    (BoxTree.Node rows, BoxTree.Node columns) = near[i];
                    tools.Pairs.HalfBlock(space.CellsOf(rows), packs.GetValueOrDefault(columns) ?? (packs[columns] = CellPack.Of(space.CellsOf(columns))), block);
                }
                else
                {
                    block = Potentials(mixed[i - near.Length], tools.Points, tools.Scratch);
                }
                blocks.Put(i, block);
            }
            // Building the polyhedra again for a later run costs less than keeping them all.
            foreach (BoxTree.Node leaf in near.Skip(run * BlocksInRun).Take(BlocksInRun).SelectMany(pair => new[] { pair.Rows, pair.Columns }).Distinct())
            {
                space.Trim(leaf);
            }
            if (Environment.CurrentManagedThreadId == mainThread)
            {
                log.Progress((run + 1.0) / runs);
            }
        });
    }

    private Matrix Potentials(NodePair pair, PointIntegrator integrator, Scratch scratch)
    {
        PointCloud points = skeletons.Points[pair.Columns.Index];
        var block = scratch.Take(space.DensityCountOf(pair.Rows), points.Stride);
        int row = 0;
        foreach (CellGeometry cell in space.CellsOf(pair.Rows))
        {
            integrator.Potentials(cell, points, block.Slice(row..(row += cell.Densities), ..));
        }
        return block.Slice(.., ..points.Count);
    }
}
