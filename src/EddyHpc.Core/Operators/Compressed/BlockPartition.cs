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
    // A guard as a fraction of the node's diagonal. A smaller one stores fewer blocks, but needs larger skeletons.
    private const double Separation = 0.56;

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
            hasCurrent[node.Index] = node.IsLeaf ? conducts is null || space.NumbersOf(node).ToArray().Any(conducts) : node.Children.Any(child => hasCurrent[child.Index]);
        }
        Divide(space.Tree.Root, space.Tree.Root);
    }

    /// <summary>Two leaves, the earlier one first, whose integrals are stored.</summary>
    public List<Block> Near { get; } = [];

    /// <summary>A large leaf and a small node beyond its own guard: the leaf's potentials at the node's skeleton are stored.</summary>
    public List<Block> Mixed { get; } = [];

    /// <summary>Two nodes beyond both guards, whose skeletons act on each other as points.</summary>
    public List<Block> Far { get; } = [];

    /// <summary>Far blocks multiply faster from stored factors than from their points, but a large solid has too many of them.</summary>
    public bool StoresFar => Far.Count <= Math.Max(Near.Count + Mixed.Count, AffordableFar);

    public static double Guard(BoxTree.Node node) => Separation * node.Bounds.Size.Length;

    private void Divide(BoxTree.Node a, BoxTree.Node b)
    {
        if (!hasCurrent[a.Index] || !hasCurrent[b.Index])
        {
            return;
        }
        (BoxTree.Node small, BoxTree.Node large) = Guard(a) < 0.999 * Guard(b) ? (a, b) : (b, a);
        // A grid puts many boxes at exactly a guard's distance; the odd factor keeps rounding from deciding those.
        double distance = 1.0007 * a.Bounds.GapsTo(b.Bounds).Length;
        if (distance >= Math.Max(Guard(a), Guard(b)))
        {
            Far.Add(new Block(RowGroup.Skeleton(a), RowGroup.Skeleton(b)));
        }
        else if (large.IsLeaf && distance >= Guard(small) && space.DensityCountOf(small) > CurrentSpace.LeafDensities / 2)
        {
            Mixed.Add(new Block(RowGroup.Densities(large), RowGroup.Skeleton(small)));
        }
        else if (a.IsLeaf && b.IsLeaf)
        {
            Near.Add(new Block(RowGroup.Densities(a), RowGroup.Densities(b)));
        }
        else if (a == b)
        {
            Divide(a.Children[0], a.Children[0]);
            Divide(a.Children[0], a.Children[1]);
            Divide(a.Children[1], a.Children[1]);
        }
        else
        {
            bool splitsFirst = (large.IsLeaf ? small : large) == a;
            foreach (BoxTree.Node child in (splitsFirst ? a : b).Children)
            {
                Divide(splitsFirst ? child : a, splitsFirst ? b : child);
            }
        }
    }
}
