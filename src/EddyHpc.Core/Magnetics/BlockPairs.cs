using EddyHpc.Meshes;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Magnetics;

/// <summary>Divides the pairs of two trees' items into blocks. A side that is far enough from the other is taken by its skeleton.</summary>
internal sealed class BlockPairs
{
    /// <summary>If the roots are one node, each pair is taken once.</summary>
    public BlockPairs(BoxTree.Node rows, BoxTree.Node columns) => TreePairs.Divide(rows, columns, Takes);

    /// <summary>Those with a leaf's own items on at least one side, which are stored.</summary>
    public List<Block> Near { get; } = [];

    public List<Block> Far { get; } = [];

    /// <summary>The root mean square distance between a block's two sides.</summary>
    public static double Span(Block block) => block.Rows.Node.Bounds.MeanDistanceTo(block.Columns.Node.Bounds);

    /// <summary>The nodes on one side whose skeletons are used.</summary>
    public IEnumerable<BoxTree.Node> Distant(Func<Block, RowGroup> side) => Near.Concat(Far).Select(side).Where(group => group.IsSkeleton).Select(group => group.Node);

    private bool Takes(BoxTree.Node a, BoxTree.Node b)
    {
        (bool isClearA, bool isClearB) = (a.IsClearOf(b), b.IsClearOf(a));
        if (isClearA && isClearB)
        {
            Far.Add(new Block(RowGroup.Skeleton(a), RowGroup.Skeleton(b)));
            return true;
        }
        if ((a.IsLeaf || isClearA) && (b.IsLeaf || isClearB))
        {
            Near.Add(new Block(new RowGroup(a, !a.IsLeaf), new RowGroup(b, !b.IsLeaf)));
            return true;
        }
        return false;
    }
}
