using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>Divides the pairs of two trees' items into pairs of nodes, as large as their distance allows.</summary>
internal static class TreePairs
{
    // A guard as a fraction of the node's diagonal. A smaller one stores fewer blocks, but needs larger skeletons.
    private const double Separation = 0.56;

    /// <summary>The distance beyond which a node's skeleton stands in for it.</summary>
    public static double Guard(BoxTree.Node node) => Separation * node.Bounds.Size.Length;

    /// <summary>Whether another node lies beyond this one's guard.</summary>
    public static bool IsClearOf(this BoxTree.Node node, BoxTree.Node other)
    {
        // A grid puts many boxes at exactly a guard's distance; the odd factor keeps rounding from deciding those.
        return 1.0007 * node.Bounds.GapsTo(other.Bounds).Length >= Guard(node);
    }

    /// <summary>Of two that are about equal, the first is the large one.</summary>
    public static (BoxTree.Node Small, BoxTree.Node Large) BySize(BoxTree.Node a, BoxTree.Node b) =>
        Guard(a) < 0.999 * Guard(b) ? (a, b) : (b, a);

    /// <summary>Offers a pair, and if it is not taken, the pairs of its parts. Within one node, each is offered once.</summary>
    /// <param name="a">The first of each pair lies under this.</param>
    /// <param name="b">The second lies under this.</param>
    /// <param name="takes">Whether it has dealt with a pair. It must take any two leaves.</param>
    public static void Divide(BoxTree.Node a, BoxTree.Node b, Func<BoxTree.Node, BoxTree.Node, bool> takes)
    {
        if (takes(a, b))
        {
            return;
        }
        if (a == b)
        {
            Divide(a.Children[0], a.Children[0], takes);
            Divide(a.Children[0], a.Children[1], takes);
            Divide(a.Children[1], a.Children[1], takes);
            return;
        }
        (BoxTree.Node small, BoxTree.Node large) = BySize(a, b);
        BoxTree.Node split = large.IsLeaf ? small : large;
        foreach (BoxTree.Node child in split.Children)
        {
            Divide(split == a ? child : a, split == a ? b : child, takes);
        }
    }
}
