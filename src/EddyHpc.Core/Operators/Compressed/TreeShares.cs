using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Gives each rank a run of leaves, and the nodes above them alone. The nodes that span several runs belong to all.</summary>
internal sealed class TreeShares
{
    public const int AllRanks = -1;

    private readonly int[] owners;

    public TreeShares(CurrentSpace space)
    {
        owners = new int[space.Tree.Nodes.Count];
        foreach (BoxTree.Node node in space.Tree.Nodes)
        {
            long middle = space.FirstDensity[node.Start] + space.DensityCountOf(node) / 2;
            owners[node.Index] = node.Children is not [var first, var second] ? (int)(middle * World.Size / space.DensityCount)
                : OwnerOf(first) == OwnerOf(second) ? OwnerOf(first) : AllRanks;
        }
        Leaves = [.. space.Leaves.Where(IsMine)];
        Cells = Leaves.Length == 0 ? ..0 : Leaves[0].Start..Leaves[^1].End;
    }

    /// <summary>This rank's.</summary>
    public BoxTree.Node[] Leaves { get; }

    /// <summary>The cells of those leaves.</summary>
    public Range Cells { get; }

    public int OwnerOf(BoxTree.Node node) => owners[node.Index];

    public bool IsMine(BoxTree.Node node) => OwnerOf(node) == World.Rank;
}
