using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Forces;

/// <summary>Divides a tree among the ranks.</summary>
internal static class TreeWork
{
    // The branches do not depend on the ranks, so neither do the results.
    private const int Branches = 48;

    /// <summary>This rank's branches.</summary>
    public static BoxTree.Node[] OwnBranches(BoxTree tree) => [.. World.Dealt(AllBranches(tree))];

    public static BoxTree.Node[] AllBranches(BoxTree tree)
    {
        IEnumerable<BoxTree.Node> Split(BoxTree.Node node) =>
            node.IsLeaf || (node.End - node.Start) * Branches <= tree.Order.Length ? [node] : node.Children.SelectMany(Split);
        return [.. Split(tree.Root)];
    }

    public static IEnumerable<BoxTree.Node> Leaves(BoxTree.Node node) => node.IsLeaf ? [node] : node.Children.SelectMany(Leaves);
}
