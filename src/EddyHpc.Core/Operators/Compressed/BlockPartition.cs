using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>A leaf's densities, or a node's skeleton: the rows that one side of a block acts on.</summary>
internal readonly record struct RowGroup(BoxTree.Node Node, bool IsSkeleton)
{
    public int Id => 2 * Node.Index + (IsSkeleton ? 1 : 0);

    public static RowGroup Densities(BoxTree.Node leaf) => new(leaf, false);

    public static RowGroup Skeleton(BoxTree.Node node) => new(node, true);
}

/// <summary>A block of H, where K = H + Hᵀ.</summary>
internal sealed record Block(RowGroup Rows, RowGroup Columns)
{
    /// <summary>Whether the boxes of its two sides meet, so that its rank is high.</summary>
    public bool Touches => Rows.Node.Bounds.GapsTo(Columns.Node.Bounds).Length < 1e-6 * Rows.Node.Bounds.Size.Length;
}

/// <summary>Divides the pairs of cells into blocks. A node's skeleton stands in for it at any point beyond its guard distance.</summary>
internal sealed class BlockPartition
{
    private const int AffordableFar = 30_000;

    private readonly CurrentSpace space;
    private readonly bool[] hasCurrent;

    /// <param name="space">The cells.</param>
    /// <param name="conducts">For each of the solid's cells, whether it ever carries a current. By default all do.</param>
    public BlockPartition(CurrentSpace space, Func<int, bool>? conducts = null)
    {
        (this.space, hasCurrent) = (space, new bool[space.Tree.Nodes.Count]);
        foreach (BoxTree.Node node in space.Tree.Nodes)
        {
            hasCurrent[node.Index] = node.IsLeaf
                ? conducts is null || space.NumbersOf(node).ToArray().Any(conducts)
                : node.Children.Any(child => hasCurrent[child.Index]);
        }
        TreePairs.Divide(space.Tree.Root, space.Tree.Root, Takes);
    }

    /// <summary>Two leaves, the earlier one first, whose integrals are stored.</summary>
    public List<Block> Near { get; } = [];

    /// <summary>A large leaf and a small node beyond its own guard: the leaf's potentials at the node's skeleton are stored.</summary>
    public List<Block> Mixed { get; } = [];

    /// <summary>Two nodes beyond both guards, whose skeletons act on each other as points.</summary>
    public List<Block> Far { get; } = [];

    /// <summary>Far blocks multiply faster from stored factors than from their points, but a large solid has too many of them.</summary>
    public bool StoresFar => Far.Count <= Math.Max(Near.Count + Mixed.Count, AffordableFar);

    private bool Takes(BoxTree.Node a, BoxTree.Node b)
    {
        if (!hasCurrent[a.Index] || !hasCurrent[b.Index])
        {
            return true;
        }
        (BoxTree.Node small, BoxTree.Node large) = TreePairs.BySize(a, b);
        if (large.IsClearOf(small) && small.IsClearOf(large))
        {
            Far.Add(new Block(RowGroup.Skeleton(a), RowGroup.Skeleton(b)));
            return true;
        }
        if (large.IsLeaf && small.IsClearOf(large) && space.DensityCountOf(small) > CurrentSpace.LeafDensities / 2)
        {
            Mixed.Add(new Block(RowGroup.Densities(large), RowGroup.Skeleton(small)));
            return true;
        }
        if (a.IsLeaf && b.IsLeaf)
        {
            Near.Add(new Block(RowGroup.Densities(a), RowGroup.Densities(b)));
            return true;
        }
        return false;
    }
}
