using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>The order in which skeletons are built, since each is picked from those of its children.</summary>
internal static class TreeLevels
{
    /// <summary>Children first.</summary>
    public static BoxTree.Node[] WithAllBelow(BoxTree tree, IEnumerable<BoxTree.Node> nodes)
    {
        bool[] isUsed = new bool[tree.Nodes.Count];
        foreach (BoxTree.Node node in nodes)
        {
            isUsed[node.Index] = true;
        }
        foreach (BoxTree.Node node in tree.Nodes.Reverse().Where(node => isUsed[node.Index]))
        {
            foreach (BoxTree.Node child in node.Children)
            {
                isUsed[child.Index] = true;
            }
        }
        return [.. tree.Nodes.Where(node => isUsed[node.Index])];
    }

    /// <summary>By their height, the leaves first.</summary>
    public static BoxTree.Node[][] Of(IEnumerable<BoxTree.Node> nodes) =>
        [.. nodes.GroupBy(node => node.Height).OrderBy(level => level.Key).Select(level => level.ToArray())];
}
