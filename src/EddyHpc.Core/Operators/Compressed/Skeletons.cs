using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// For each node of the cell tree that acts from afar, a few points, and the matrix that moves its charges onto them:
/// from a leaf's densities, or from the points of its two children. Every rank knows all points, and keeps the matrices of its share.
/// </summary>
internal sealed class Skeletons : IDisposable
{
    // As a share of the tolerance. A row's rounding adds up over its numbers, and over the levels of the tree.
    // It is small because rounding differs from cell to cell, which drives streaks of current along a long conductor.
    private const double RoundingShare = 0.003;

    // Room for the transfers to start with. They seldom need more.
    private const int BytesInDensity = 2000;

    private readonly CurrentSpace space;
    private readonly double precision;
    private readonly BlockStore transfers;

    /// <summary>Collective.</summary>
    /// <param name="space">The cells.</param>
    /// <param name="partition">The blocks.</param>
    /// <param name="share">Each rank's nodes.</param>
    /// <param name="tolerance">The error to allow in a far potential.</param>
    /// <param name="isSingle">Whether no number may be stored in double precision.</param>
    public Skeletons(CurrentSpace space, BlockPartition partition, CellShare share, double tolerance, bool isSingle)
    {
        (this.space, precision) = (space, Math.Max(RoundingShare * tolerance, isSingle ? TileCode.SinglePrecision : 0));
        Points = new Vec3[space.Tree.Nodes.Count][];
        transfers = new BlockStore(2 * Points.Length, (long)BytesInDensity * space.DensityCount / World.Size);
        BoxTree.Node[] used = InUse(space.Tree, partition);
        OwnLevels = TreeLevels.Of(used.Where(share.IsMine));
        Common = [.. used.Where(node => share.OwnerOf(node) == CellShare.AllRanks)];
        using var picker = new SkeletonPicker(tolerance);
        foreach (BoxTree.Node[] level in OwnLevels)
        {
            Threads.For(level.Length, i => Keep(level[i], Build(level[i], picker)));
        }
        SharePoints([.. used.Where(share.IsMine)]);

        // Different processors round differently and so pick different points. One rank builds each common node for all.
        foreach (BoxTree.Node[] level in TreeLevels.Of(Common))
        {
            BoxTree.Node[] mine = level[World.Share(level.Length)];
            double[] entries = World.Concatenate([.. Build(mine, picker).SelectMany(transfer => transfer.Packed())]);
            SharePoints(mine);
            int next = 0;
            foreach (BoxTree.Node node in level)
            {
                (int rows, int columns) = TransferShape(node);
                Keep(node, new Matrix(rows, columns, entries, next, columns));
                next += rows * columns;
            }
        }
        transfers.Trim();
    }

    /// <summary>This rank's nodes that have a skeleton, by their height.</summary>
    public BoxTree.Node[][] OwnLevels { get; }

    /// <summary>The nodes that have a skeleton and belong to all ranks, children first.</summary>
    public BoxTree.Node[] Common { get; }

    /// <summary>By a node's index.</summary>
    public Vec3[][] Points { get; }

    public long Bytes => transfers.Buffer.Length;

    public double Numbers => transfers.Numbers;

    /// <summary>A hash of all points, on which the mixed blocks depend.</summary>
    public string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (Vec3[] points in Points.OfType<Vec3[]>())
        {
            hash.AppendData(MemoryMarshal.AsBytes<Vec3>(points));
        }
        return Convert.ToHexStringLower(hash.GetCurrentHash())[..16];
    }

    /// <summary>The nodes in a far or mixed block, and all below them.</summary>
    public static BoxTree.Node[] InUse(BoxTree tree, BlockPartition partition) => TreeLevels.WithAllBelow(
        tree,
        partition.Far.Select(block => block.Rows.Node).Concat(partition.Far.Concat(partition.Mixed).Select(block => block.Columns.Node)));

    /// <summary>The charges that a node's skeleton stands for.</summary>
    public static RowGroup[] SourcesOf(BoxTree.Node node) => node.IsLeaf ? [RowGroup.Densities(node)] : Array.ConvertAll(node.Children, RowGroup.Skeleton);

    public int SizeOf(RowGroup group) => group.IsSkeleton ? Points[group.Node.Index].Length : space.DensityCountOf(group.Node);

    /// <summary>The stored matrix with a row for each charge of one of a node's sources, and a column for each of its own points.</summary>
    public unsafe byte* Transfer(BoxTree.Node node, int source) => transfers.AddressOf(2 * node.Index + source);

    /// <summary>The charges on a node's points that stand for the densities of one of its cells, a row for each.</summary>
    public Matrix ChargesOf(int cell, BoxTree.Node node)
    {
        if (node.IsLeaf)
        {
            int first = space.FirstDensity[cell] - space.FirstDensity[node.Start];
            return transfers.Get(2 * node.Index).Slice(first..(first + space.Cells[cell].Densities), ..).Copy();
        }
        int child = cell < node.Children[0].End ? 0 : 1;
        return ChargesOf(cell, node.Children[child]) * transfers.Get(2 * node.Index + child);
    }

    public void Dispose() => transfers.Dispose();

    private void SharePoints(BoxTree.Node[] mine)
    {
        int[] indices = World.Concatenate([.. mine.Select(node => node.Index)]), counts = World.Concatenate([.. mine.Select(node => Points[node.Index].Length)]);
        double[] own = MemoryMarshal.Cast<Vec3, double>(mine.SelectMany(node => Points[node.Index]).ToArray()).ToArray();
        Span<Vec3> all = MemoryMarshal.Cast<double, Vec3>(World.Concatenate(own).AsSpan());
        for (int i = 0, first = 0; i < indices.Length; first += counts[i++])
        {
            Points[indices[i]] ??= [.. all.Slice(first, counts[i])];
        }
    }

    private (int Rows, int Columns) TransferShape(BoxTree.Node node) => (SourcesOf(node).Sum(SizeOf), Points[node.Index].Length);

    private void Keep(BoxTree.Node node, Matrix transfer)
    {
        foreach ((int source, Matrix rows) in transfer.SplitRows(Array.ConvertAll(SourcesOf(node), SizeOf)).Index())
        {
            transfers.Put(2 * node.Index + source, rows, precision);
        }
    }

    private Matrix[] Build(BoxTree.Node[] nodes, SkeletonPicker picker)
    {
        var built = new Matrix[nodes.Length];
        Threads.For(nodes.Length, i => built[i] = Build(nodes[i], picker).Copy());
        return built;
    }

    /// <summary>Picks the points of a node whose children have theirs, and returns its transfer matrix, which lasts until the next call.</summary>
    private Matrix Build(BoxTree.Node node, SkeletonPicker picker)
    {
        Skeleton skeleton = node.IsLeaf
            ? picker.OfCells(node, space.CellsOf(node))
            : picker.OfPoints(node, [.. Points[node.Children[0].Index], .. Points[node.Children[1].Index]]);
        Points[node.Index] = skeleton.Points;
        return skeleton.Transfer;
    }
}
