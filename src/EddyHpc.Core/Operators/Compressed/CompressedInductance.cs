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
    private const int BlocksInRun = 32, Samples = 200, MostVectors = 16, Attempts = 3;

    // The skeletons and the Gauss rules are asked for these multiples of the tolerance. Outputs then stay within about a third of it.
    private const double SkeletonMargin = 0.5, RuleMargin = 5;

    // Below this the Gauss rules, and the processor's inverse square root, set the error.
    private const double TightestTolerance = 2e-8;

    private readonly CurrentSpace space;
    private readonly Skeletons skeletons;
    private readonly NodePair[] near, mixed, far;
    private readonly BlockStore blocks;
    private readonly BlockKernels kernels = BlockKernels.Create();
    private readonly Workspace[] workspaces;
    private Scratch chargeStorage = new();

    public CompressedInductance(CurrentSpace space, BlockPartition partition, double tolerance, RunLog log, IAssemblyStore store)
    {
        this.space = space;
        (near, mixed, far) = (Mine(partition.Near), Mine(partition.Mixed), Mine(partition.Far));
        double allowed = Math.Max(tolerance, PairIntegrator.Tolerance), aim = Math.Min(SkeletonMargin * tolerance, 1e-2);
        for (int attempt = 1; ; attempt++, aim /= 10)
        {
            skeletons = new Skeletons(space, partition, Math.Max(aim, TightestTolerance));
            SampledError = World.Max(Sample(partition));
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
        blocks = new BlockStore(
            [.. near.Select(pair => (Size(pair.Rows), Size(pair.Columns))), .. mixed.Select(pair => (Size(pair.Rows), skeletons.Points[pair.Columns.Index].Count))], tolerance);
        store.Fill(blocks.Buffer, () => Integrate(Math.Max(aim, TightestTolerance), log));
        Bytes = World.Sum(blocks.Buffer.Length) + skeletons.Bytes;
        workspaces = [.. Enumerable.Range(0, Threads.Count).Select(_ => new Workspace())];
    }

    /// <summary>The root mean square error of sampled far entries, each relative to its cells' mean inverse distance.</summary>
    public double SampledError { get; }

    /// <summary>The relative error to expect in the eddy currents' field, from comparisons with the dense L.</summary>
    public double FieldError { get; }

    /// <summary>The storage over all ranks, with the skeletons counted once.</summary>
    public double Bytes { get; }

    /// <summary>The flux that links each face, for columns of fluxes.</summary>
    public Matrix Times(Matrix fluxes)
    {
        var linkage = new Matrix(fluxes.Rows, fluxes.Columns);
        for (int first = 0; first < fluxes.Columns; first += MostVectors)
        {
            Range columns = first..Math.Min(first + MostVectors, fluxes.Columns);
            Multiply(fluxes.Slice(.., columns), linkage.Slice(.., columns));
        }
        return World.Sum(linkage);
    }

    public void Dispose()
    {
        chargeStorage = new Scratch();
        Array.Clear(workspaces);
        blocks.Dispose();
        skeletons.Dispose();
    }

    /// <summary>Runs of neighbouring blocks are dealt out in turn, which evens out their very different costs.</summary>
    private static NodePair[] Mine(List<NodePair> pairs) => [.. pairs.Where((_, i) => i / BlocksInRun % World.Size == World.Rank)];

    private void Integrate(double tolerance, RunLog log)
    {
        int runs = (near.Length + mixed.Length + BlocksInRun - 1) / BlocksInRun, mainThread = Environment.CurrentManagedThreadId;
        Threads.For(runs, () => (Pairs: PairIntegrator.Create(Math.Clamp(RuleMargin * tolerance, PairIntegrator.Tolerance, 1e-3)), Points: PointIntegrator.Create(tolerance / 10), Work: new Workspace()), (run, tools) =>
        {
            var packs = new Dictionary<BoxTree.Node, CellPack[]>();
            for (int i = run * BlocksInRun; i < Math.Min((run + 1) * BlocksInRun, near.Length + mixed.Length); i++)
            {
                Matrix block = blocks.Blank(i, tools.Work.Block);
                if (i < near.Length)
                {
                    (BoxTree.Node rows, BoxTree.Node columns) = near[i];
                    tools.Pairs.HalfBlock(space.CellsOf(rows), packs.GetValueOrDefault(columns) ?? (packs[columns] = CellPack.Of(space.CellsOf(columns))), block);
                }
                else
                {
                    block = Potentials(mixed[i - near.Length], tools.Points, tools.Work.Block);
                }
                blocks.Put(i, block);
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

    private Matrix Coupling(NodePair pair, Scratch scratch)
    {
        PointCloud rows = skeletons.Points[pair.Rows.Index], columns = skeletons.Points[pair.Columns.Index];
        var block = scratch.Take(rows.Count, columns.Stride);
        for (int i = 0; i < rows.Count; i++)
        {
            kernels.InverseDistances(rows[i], columns, block[i]);
        }
        return block.Slice(.., ..columns.Count);
    }

    private double Sample(BlockPartition partition)
    {
        var random = new Random(1);
        var integrator = PairIntegrator.Create(TightestTolerance);
        var scratch = new Scratch();
        double squared = 0;
        for (int sample = 0; sample < Samples && partition.Far.Count > 0; sample++)
        {
            NodePair pair = partition.Far[random.Next(partition.Far.Count)];
            int a = random.Next(pair.Rows.Start, pair.Rows.End), b = random.Next(pair.Columns.Start, pair.Columns.End);
            Matrix compressed = (skeletons.ChargesOf(a, pair.Rows) * Coupling(pair, scratch)).TimesTranspose(skeletons.ChargesOf(b, pair.Columns));
            var exact = new Matrix(compressed.Rows, compressed.Columns);
            integrator.Block([space.Cells[a]], CellPack.Of([space.Cells[b]]), exact);
            squared += Math.Pow((compressed - exact).Norm() / exact[0, 0], 2) / Samples;
        }
        return Math.Sqrt(squared);
    }

    /// <summary>Charges go up the tree to the skeletons, the blocks turn charges into potentials, and those come down again.</summary>
    private void Multiply(Matrix fluxes, Matrix linkage)
    {
        // Rows are the densities and then the skeletons' points; columns are the three components of each vector.
        int vectors = fluxes.Columns, densities = space.DensityCount, rows = densities + skeletons.FirstPoint[^1], columns = Lanes.Padded(3 * vectors);
        Matrix charges = chargeStorage.Take(rows, columns).Clear();
        Matrix Cells(Matrix all, BoxTree.Node node) => all.Slice(space.DensitiesOf(node), ..);
        Matrix Points(Matrix all, BoxTree.Node node) => all.Slice((densities + skeletons.FirstPoint[node.Index])..(densities + skeletons.FirstPoint[node.Index + 1]), ..);
        void Transfer(Matrix all, BoxTree.Node node, bool isUpward)
        {
            Matrix transfer = skeletons.Transfer(node, workspaces[0].Block), own = Points(all, node);
            int row = 0;
            foreach (Matrix below in node.IsLeaf ? [Cells(all, node)] : Array.ConvertAll(node.Children, child => Points(all, child)))
            {
                kernels.AddProduct(transfer.Slice(row..(row += below.Rows), ..), isUpward, isUpward ? below : own, isUpward ? own : below);
            }
        }

        space.ToMoments(fluxes, charges);
        Array.ForEach(skeletons.Nodes, node => Transfer(charges, node, isUpward: true));
        var sums = new Matrix[workspaces.Length];
        Threads.For(workspaces.Length, thread =>
        {
            Workspace work = workspaces[thread];
            Matrix sum = sums[thread] = work.Potentials.Take(rows, columns).Clear();
            for (int i = 0; i < near.Length + mixed.Length + far.Length; i++)
            {
                if (i / BlocksInRun % workspaces.Length != thread)
                {
                    continue;
                }
                bool isNear = i < near.Length, isFar = i >= near.Length + mixed.Length;
                NodePair pair = isNear ? near[i] : isFar ? far[i - near.Length - mixed.Length] : mixed[i - near.Length];
                Matrix block = isFar ? Coupling(pair, work.Block) : blocks.Get(i, work.Block);
                Matrix RowsOf(Matrix all) => isFar ? Points(all, pair.Rows) : Cells(all, pair.Rows);
                Matrix ColumnsOf(Matrix all) => isNear ? Cells(all, pair.Columns) : Points(all, pair.Columns);
                kernels.AddProduct(block, false, ColumnsOf(charges), RowsOf(sum));
                kernels.AddProduct(block, true, RowsOf(charges), ColumnsOf(sum));
            }
        });
        Matrix potentials = sums.Aggregate((total, part) => total.Add(part));
        for (int i = skeletons.Nodes.Length - 1; i >= 0; i--)
        {
            Transfer(potentials, skeletons.Nodes[i], isUpward: false);
        }
        space.AddFromMoments(potentials, Physics.Mu0Over4Pi, linkage);
    }

    /// <summary>One thread's scratch arrays.</summary>
    private sealed class Workspace
    {
        public readonly Scratch Block = new(), Potentials = new();
    }
}
