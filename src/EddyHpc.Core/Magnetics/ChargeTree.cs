using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// One rank's tree over cells or faces, with a skeleton of points for each node that acts from afar. Charges go up it, and
/// potentials come down. The values on a skeleton have a row for each point.
/// </summary>
internal sealed class ChargeTree : IDisposable
{
    /// <summary>A transfer's rounding, as a share of the tolerance.</summary>
    public const double RoundingShare = 0.04;

    private readonly PackedBlocks transfers;
    private readonly BoxTree.Node[][] levels;

    /// <param name="tree">The nodes.</param>
    /// <param name="distant">Those that need a skeleton.</param>
    /// <param name="tolerance">The error to allow in a far potential.</param>
    /// <param name="buildLeaf">Picks a leaf's skeleton, keeps its transfer, and returns its points. Threads call it at once.</param>
    public ChargeTree(
        BoxTree tree, IEnumerable<BoxTree.Node> distant, double tolerance, Func<BoxTree.Node, SkeletonPicker, Vec3[]> buildLeaf)
    {
        (Points, transfers) = (new PointCloud?[tree.Nodes.Count], new PackedBlocks(tree.Nodes.Count));
        levels = TreeLevels.Of(TreeLevels.WithAllBelow(tree, distant));
        using var picker = new SkeletonPicker(tolerance);
        foreach (BoxTree.Node[] level in levels)
        {
            Threads.For(level.Length, i =>
            {
                BoxTree.Node node = level[i];
                Points[node.Index] = new PointCloud(node.IsLeaf ? buildLeaf(node, picker) : BuildParent(node, picker, tolerance));
            });
        }
    }

    /// <summary>By a node's index.</summary>
    public PointCloud?[] Points { get; }

    /// <summary>The leaves that have a skeleton.</summary>
    public BoxTree.Node[] Leaves => levels.Length == 0 ? [] : levels[0];

    public long Bytes => transfers.Bytes;

    /// <summary>Zeros on every skeleton.</summary>
    public Matrix[] NewValues(int columns) => Array.ConvertAll(Points, points => new Matrix(points?.Count ?? 0, columns));

    /// <summary>Moves the leaves' charges to all skeletons above them.</summary>
    public void Up(Matrix[] charges)
    {
        foreach (BoxTree.Node[] level in levels.Skip(1))
        {
            Threads.For(level.Length, i => Array.ForEach(level[i].Children, child => transfers.AddProducts(child.Index, null, (charges[child.Index], charges[level[i].Index]))));
        }
    }

    /// <summary>Adds each skeleton's potentials to those below it.</summary>
    public void Down(Matrix[] potentials)
    {
        foreach (BoxTree.Node[] level in levels.Skip(1).Reverse())
        {
            Threads.For(level.Length, i => Array.ForEach(level[i].Children, child => transfers.AddProducts(child.Index, (potentials[level[i].Index], potentials[child.Index]), null)));
        }
    }

    public void Dispose() => transfers.Dispose();

    private Vec3[] BuildParent(BoxTree.Node node, SkeletonPicker picker, double tolerance)
    {
        PointCloud[] below = Array.ConvertAll(node.Children, child => Points[child.Index]!);
        Skeleton skeleton = picker.OfPoints(node, [.. below.SelectMany(points => points.All)]);
        Matrix[] ofChildren = skeleton.Transfer.SplitRows(Array.ConvertAll(below, points => points.Count));
        foreach ((BoxTree.Node child, Matrix rows) in node.Children.Zip(ofChildren))
        {
            transfers.Put(child.Index, rows, threshold: 0, RoundingShare * tolerance);
        }
        return skeleton.Points;
    }
}
