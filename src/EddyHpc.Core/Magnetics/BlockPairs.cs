using EddyHpc.Meshes;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Magnetics;

/// <summary>Divides the pairs of two trees' items into blocks. A side that is far enough from the other is taken by its skeleton.</summary>
internal sealed class BlockPairs
{
    /// <summary>If the roots are one node, each pair is taken once.</summary>
    public BlockPairs(BoxTree.Node rows, BoxTree.Node columns) => Divide(rows, columns);

    /// <summary>Those with a leaf's own items on at least one side, which are stored.</summary>
    public List<Block> Near { get; } = [];

    public List<Block> Far { get; } = [];

    /// <summary>The root mean square distance between a block's two sides.</summary>
    public static double Span(Block block) => block.Rows.Node.Bounds.MeanDistanceTo(block.Columns.Node.Bounds);

    /// <summary>The nodes on one side whose skeletons are used.</summary>
    public IEnumerable<BoxTree.Node> Distant(Func<Block, RowGroup> side) => Near.Concat(Far).Select(side).Where(group => group.IsSkeleton).Select(group => group.Node);

    private void Divide(BoxTree.Node a, BoxTree.Node b)
    {
        // A grid puts many boxes at exactly a guard's distance; the odd factor keeps rounding from deciding those.
        double distance = 1.0007 * a.Bounds.GapsTo(b.Bounds).Length;
        (bool isBeyondA, bool isBeyondB) = (distance >= BlockPartition.Guard(a), distance >= BlockPartition.Guard(b));
        if (isBeyondA && isBeyondB)
        {
            Far.Add(new Block(RowGroup.Skeleton(a), RowGroup.Skeleton(b)));
        }
        else if ((a.IsLeaf || isBeyondA) && (b.IsLeaf || isBeyondB))
        {
            Near.Add(new Block(new RowGroup(a, !a.IsLeaf), new RowGroup(b, !b.IsLeaf)));
        }
        else if (a == b)
        {
            Divide(a.Children[0], a.Children[0]);
            Divide(a.Children[0], a.Children[1]);
            Divide(a.Children[1], a.Children[1]);
        }
        else if (b.IsLeaf || (!a.IsLeaf && BlockPartition.Guard(a) >= 0.999 * BlockPartition.Guard(b)))
        {
            Array.ForEach(a.Children, child => Divide(child, b));
        }
        else
        {
            Array.ForEach(b.Children, child => Divide(a, child));
        }
    }
}
