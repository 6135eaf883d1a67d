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
    /// <param name="leaves">Makes, for one thread, what gives a leaf's points and takes their interpolation from its skeleton.</param>
    public ChargeTree(BoxTree tree, IEnumerable<BoxTree.Node> distant, double tolerance, Func<ILeafRules> leaves)
    {
        (Points, transfers) = (new PointCloud?[tree.Nodes.Count], new PackedBlocks(tree.Nodes.Count));
        levels = [.. Skeletons.WithAllBelow(tree, distant).GroupBy(node => node.Height).OrderBy(level => level.Key).Select(level => level.ToArray())];
        using var tools = new ThreadLocal<(CrossApproximation Approximation, ILeafRules Leaves)>(() => (CrossApproximation.Create(tolerance), leaves()), trackAllValues: true);
        foreach (BoxTree.Node[] level in levels)
        {
            Threads.For(level.Length, i => Build(level[i], tools.Value.Approximation, tools.Value.Leaves, tolerance));
        }
        foreach ((CrossApproximation approximation, _) in tools.Values)
        {
            approximation.Dispose();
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

    private void Build(BoxTree.Node node, CrossApproximation approximation, ILeafRules leaves, double tolerance)
    {
        double guard = BlockPartition.Guard(node);
        Vec3[] candidates = node.IsLeaf ? leaves.PointsOf(node, guard) : [.. node.Children.SelectMany(child => Points[child.Index]!.All)];
        (int[] skeleton, Matrix factors) = approximation.Run(candidates, node.Bounds, guard);
        Points[node.Index] = new PointCloud(Array.ConvertAll(skeleton, index => candidates[index]));
        Matrix interpolation = factors.Transposed();
        Blas.DivideByLower(interpolation, interpolation.SelectRows(skeleton));
        if (node.IsLeaf)
        {
            leaves.Keep(node, interpolation);
            return;
        }
        foreach ((BoxTree.Node child, Matrix rows) in node.Children.Zip(interpolation.SplitRows(Array.ConvertAll(node.Children, child => Points[child.Index]!.Count))))
        {
            transfers.Put(child.Index, rows, threshold: 0, RoundingShare * tolerance);
        }
    }
}

/// <summary>What a tree's leaves hold.</summary>
internal interface ILeafRules
{
    /// <summary>Gauss points that serve for sources beyond a distance.</summary>
    Vec3[] PointsOf(BoxTree.Node leaf, double distance);

    /// <summary>Takes the matrix from values on the leaf's skeleton to those at the last points given.</summary>
    void Keep(BoxTree.Node leaf, Matrix interpolation);
}
