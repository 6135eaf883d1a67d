using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// For each node of the cell tree that acts from afar, a few points, and the matrix that moves its charges onto them:
/// from a leaf's densities, or from the points of its two children. Every rank knows all points, and keeps the matrices of its share.
/// </summary>
internal sealed class Skeletons : IDisposable
{
    private const int NodesInBatch = 256;

    private readonly BlockKernels kernels = BlockKernels.Create();
    private readonly CurrentSpace space;
    private readonly List<BlockStore> stores = [];
    private readonly (BlockStore Store, int Index)[] transfers;

    /// <summary>Collective.</summary>
    /// <param name="space">The cells.</param>
    /// <param name="partition">The blocks.</param>
    /// <param name="shares">Each rank's nodes.</param>
    /// <param name="tolerance">The error to allow in a far potential.</param>
    /// <param name="storedTolerance">The one that sets the precision of the matrices, which is that of the near blocks.</param>
    public Skeletons(CurrentSpace space, BlockPartition partition, TreeShares shares, double tolerance, double storedTolerance)
    {
        this.space = space;
        Points = new PointCloud[space.Tree.Nodes.Count];
        transfers = new (BlockStore, int)[Points.Length];
        BoxTree.Node[] used = InUse(space.Tree, partition);
        OwnLevels = Levels(used.Where(shares.IsMine));
        Common = [.. used.Where(node => shares.OwnerOf(node) == TreeShares.AllRanks)];
        using var tools = new ThreadLocal<Tools>(() => new Tools(new CrossApproximation(tolerance), PointIntegrator.Create(tolerance)));
        foreach (BoxTree.Node[] batch in OwnLevels.SelectMany(level => level.Chunk(NodesInBatch)))
        {
            Keep(batch, Build(batch, tools), storedTolerance);
        }
        SharePoints([.. used.Where(shares.IsMine)]);

        // Different processors round differently and so pick different points. One rank builds each common node for all.
        foreach (BoxTree.Node[] level in Levels(Common))
        {
            BoxTree.Node[] mine = level[World.Share(level.Length)];
            double[] entries = World.Concatenate([.. Build(mine, tools).SelectMany(transfer => transfer.Packed())]);
            SharePoints(mine);
            int next = 0;
            Keep(level, [.. level.Select(TransferShape).Select(shape => new Matrix(shape.Rows, shape.Columns, entries[next..(next += shape.Rows * shape.Columns)]))], storedTolerance);
        }
    }

    /// <summary>This rank's nodes that have a skeleton, by their height.</summary>
    public BoxTree.Node[][] OwnLevels { get; }

    /// <summary>The nodes that have a skeleton and belong to all ranks, children first.</summary>
    public BoxTree.Node[] Common { get; }

    /// <summary>By a node's index.</summary>
    public PointCloud[] Points { get; }

    public long Bytes => stores.Sum(store => store.Buffer.Length);

    /// <summary>A hash of all points, on which the mixed blocks depend.</summary>
    public string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (PointCloud points in Points.OfType<PointCloud>())
        {
            hash.AppendData(MemoryMarshal.AsBytes<Vec3>([.. points.All]));
        }
        return Convert.ToHexStringLower(hash.GetCurrentHash())[..16];
    }

    /// <summary>The nodes in a far or mixed block, and all below them.</summary>
    public static BoxTree.Node[] InUse(BoxTree tree, BlockPartition partition)
    {
        bool[] isUsed = new bool[tree.Nodes.Count];
        partition.Far.ForEach(block => isUsed[block.Rows.Node.Index] = isUsed[block.Columns.Node.Index] = true);
        partition.Mixed.ForEach(block => isUsed[block.Columns.Node.Index] = true);
        foreach (BoxTree.Node node in tree.Nodes.Reverse().Where(node => isUsed[node.Index]))
        {
            Array.ForEach(node.Children, child => isUsed[child.Index] = true);
        }
        return [.. tree.Nodes.Where(node => isUsed[node.Index])];
    }

    /// <summary>The charges that a node's skeleton stands for.</summary>
    public static RowGroup[] SourcesOf(BoxTree.Node node) => node.IsLeaf ? [RowGroup.Densities(node)] : Array.ConvertAll(node.Children, RowGroup.Skeleton);

    public int SizeOf(RowGroup group) => group.IsSkeleton ? Points[group.Node.Index].Count : space.DensityCountOf(group.Node);

    public (int Rows, int Columns) ShapeOf(Block block) => (SizeOf(block.Rows), SizeOf(block.Columns));

    /// <summary>1/r between the points of two nodes.</summary>
    public Matrix Coupling(BoxTree.Node rowNode, BoxTree.Node columnNode, Scratch scratch)
    {
        PointCloud rows = Points[rowNode.Index], columns = Points[columnNode.Index];
        Matrix block = scratch.Take(rows.Count, columns.Stride);
        for (int i = 0; i < rows.Count; i++)
        {
            kernels.InverseDistances(rows[i], columns, block[i]);
        }
        return block.Slice(.., ..columns.Count);
    }

    /// <summary>A row for each of a leaf's densities or of its children's points, and a column for each of its own points.</summary>
    public Matrix Transfer(BoxTree.Node node, Scratch scratch) => transfers[node.Index].Store.Get(transfers[node.Index].Index, scratch);

    /// <summary>The same as it is stored.</summary>
    public unsafe T* TransferEntries<T>(BoxTree.Node node)
        where T : unmanaged => transfers[node.Index].Store.Entries<T>(transfers[node.Index].Index);

    /// <summary>The charges on a node's points that stand for the densities of one of its cells, a row for each.</summary>
    public Matrix ChargesOf(int cell, BoxTree.Node node)
    {
        var scratch = new Scratch();
        Matrix transfer = Transfer(node, scratch);
        if (node.IsLeaf)
        {
            int first = space.FirstDensity[cell] - space.FirstDensity[node.Start];
            return transfer.Slice(first..(first + space.Cells[cell].Densities), ..);
        }
        int split = Points[node.Children[0].Index].Count;
        return cell < node.Children[0].End ? ChargesOf(cell, node.Children[0]) * transfer.Slice(..split, ..) : ChargesOf(cell, node.Children[1]) * transfer.Slice(split.., ..);
    }

    public void Dispose() => stores.ForEach(store => store.Dispose());

    private static BoxTree.Node[][] Levels(IEnumerable<BoxTree.Node> nodes) => [.. nodes.GroupBy(node => node.Height).OrderBy(level => level.Key).Select(level => level.ToArray())];

    private void SharePoints(BoxTree.Node[] mine)
    {
        int[] indices = World.Concatenate([.. mine.Select(node => node.Index)]), counts = World.Concatenate([.. mine.Select(node => Points[node.Index].Count)]);
        double[] own = MemoryMarshal.Cast<Vec3, double>(mine.SelectMany(node => Points[node.Index].All).ToArray()).ToArray();
        Span<Vec3> all = MemoryMarshal.Cast<double, Vec3>(World.Concatenate(own).AsSpan());
        for (int i = 0, first = 0; i < indices.Length; first += counts[i++])
        {
            Points[indices[i]] ??= new PointCloud(all.Slice(first, counts[i]));
        }
    }

    private (int Rows, int Columns) TransferShape(BoxTree.Node node) => (SourcesOf(node).Sum(SizeOf), Points[node.Index].Count);

    private void Keep(BoxTree.Node[] nodes, Matrix[] matrices, double tolerance)
    {
        var store = new BlockStore(Array.ConvertAll(nodes, TransferShape), tolerance);
        stores.Add(store);
        for (int i = 0; i < nodes.Length; i++)
        {
            store.Put(i, matrices[i]);
            transfers[nodes[i].Index] = (store, i);
        }
    }

    private Matrix[] Build(BoxTree.Node[] nodes, ThreadLocal<Tools> tools)
    {
        var built = new Matrix[nodes.Length];
        Threads.For(nodes.Length, i => built[i] = Build(nodes[i], tools.Value!));
        return built;
    }

    /// <summary>Picks the points of a node whose children have theirs, and returns its transfer matrix.</summary>
    private Matrix Build(BoxTree.Node node, Tools tools)
    {
        double guard = BlockPartition.Guard(node);
        List<Vec3> candidates = [];
        List<(int First, double[] Weights)> densities = [];
        foreach (CellGeometry cell in node.IsLeaf ? space.CellsOf(node) : [])
        {
            PointCloud rule = tools.Integrator.GaussPoints(cell, guard, int.MaxValue)!;
            densities.AddRange(Enumerable.Range(0, cell.Densities).Select(k => (candidates.Count, rule.Weights(k).ToArray())));
            candidates.AddRange(rule.All);
        }
        candidates.AddRange(node.Children.SelectMany(child => Points[child.Index].All));

        (int[] skeleton, Matrix factors) = tools.Approximation.Run(new PointCloud([.. candidates]), node.Bounds, guard);
        Points[node.Index] = new PointCloud(Array.ConvertAll(skeleton, index => candidates[index]));
        Matrix transfer = new(TransferShape(node).Rows, skeleton.Length), atSkeleton = new(skeleton.Length, skeleton.Length);
        for (int k = 0; k < skeleton.Length; k++)
        {
            Span<double> factor = factors[k];
            for (int i = 0; i < transfer.Rows; i++)
            {
                transfer[i, k] = node.IsLeaf ? TensorPrimitives.Dot<double>(densities[i].Weights, factor.Slice(densities[i].First, densities[i].Weights.Length)) : factor[i];
            }
            for (int i = k; i < skeleton.Length; i++)
            {
                atSkeleton[i, k] = factor[skeleton[i]];
            }
        }
        Blas.DivideByLower(transfer, atSkeleton);
        return transfer;
    }

    private sealed record Tools(CrossApproximation Approximation, PointIntegrator Integrator);
}
