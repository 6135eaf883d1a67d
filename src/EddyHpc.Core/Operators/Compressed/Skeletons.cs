using System.Numerics.Tensors;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// For each node of the cell tree that acts from afar, a few points, and the matrix that moves its charges onto them:
/// from a leaf's densities, or from the points of its two children. The ranks share the work, and each keeps the result.
/// </summary>
internal sealed class Skeletons : IDisposable
{
    private readonly CurrentSpace space;
    private readonly List<BlockStore> stores = [];
    private readonly (BlockStore Store, int Index)[] transfers;

    public Skeletons(CurrentSpace space, BlockPartition partition, double tolerance)
    {
        this.space = space;
        IReadOnlyList<BoxTree.Node> nodes = space.Tree.Nodes;
        Points = new PointCloud[nodes.Count];
        transfers = new (BlockStore, int)[nodes.Count];
        Nodes = InUse(space.Tree, partition);
        foreach (BoxTree.Node[] level in Nodes.GroupBy(node => node.Height).OrderBy(level => level.Key).Select(level => level.ToArray()))
        {
            foreach (BoxTree.Node[] batch in level.Chunk(64 * World.Size))
            {
                Build(batch, tolerance);
            }
        }
        FirstPoint = new int[nodes.Count + 1];
        for (int i = 0; i < nodes.Count; i++)
        {
            FirstPoint[i + 1] = FirstPoint[i] + (Points[i]?.Count ?? 0);
        }
    }

    /// <summary>The nodes that have a skeleton, children first.</summary>
    public BoxTree.Node[] Nodes { get; }

    /// <summary>By a node's index.</summary>
    public PointCloud[] Points { get; }

    /// <summary>Where each node's points start among all of them, and then their count.</summary>
    public int[] FirstPoint { get; }

    public long Bytes => stores.Sum(store => store.Buffer.Length);

    /// <summary>The nodes in a far or mixed block, and all below them.</summary>
    public static BoxTree.Node[] InUse(BoxTree tree, BlockPartition partition)
    {
        bool[] isUsed = new bool[tree.Nodes.Count];
        partition.Far.ForEach(pair => isUsed[pair.Rows.Index] = isUsed[pair.Columns.Index] = true);
        partition.Mixed.ForEach(pair => isUsed[pair.Columns.Index] = true);
        foreach (BoxTree.Node node in tree.Nodes.Reverse().Where(node => isUsed[node.Index]))
        {
            Array.ForEach(node.Children, child => isUsed[child.Index] = true);
        }
        return [.. tree.Nodes.Where(node => isUsed[node.Index])];
    }

    public Range PointsOf(BoxTree.Node node) => FirstPoint[node.Index]..FirstPoint[node.Index + 1];

    /// <summary>A row for each of a leaf's densities or of its children's points, and a column for each of its own points.</summary>
    public Matrix Transfer(BoxTree.Node node, Scratch scratch) => transfers[node.Index].Store.Get(transfers[node.Index].Index, scratch);

    /// <summary>The charges on a node's points that stand for the densities of one of its cells, a row for each.</summary>
    public Matrix ChargesOf(int cell, BoxTree.Node node)
    {
        var scratch = new Scratch();
        Matrix transfer = Transfer(node, scratch);
        if (node.IsLeaf)
        {
            int first = space.FirstDensity[cell] - space.FirstDensity[node.Start];
            return transfer.Slice(first..(first + space.Cells[cell].Densities), ..);
        }
        int split = Points[node.Children[0].Index].Count;
        return cell < node.Children[0].End ? ChargesOf(cell, node.Children[0]) * transfer.Slice(..split, ..) : ChargesOf(cell, node.Children[1]) * transfer.Slice(split.., ..);
    }

    public void Dispose() => stores.ForEach(store => store.Dispose());

    private int SourceCount(BoxTree.Node node) => node.IsLeaf ? space.DensityCountOf(node) : node.Children.Sum(child => Points[child.Index].Count);

    /// <summary>Builds nodes whose children are done. Each travels as its points' coordinates above its transfer matrix.</summary>
    private void Build(BoxTree.Node[] batch, double tolerance)
    {
        BoxTree.Node[] mine = batch[World.Share(batch.Length)];
        var built = new Matrix[mine.Length];
        Threads.For(mine.Length, () => (new CrossApproximation(tolerance), PointIntegrator.Create(tolerance)), (i, tools) => built[i] = Build(mine[i], tools.Item1, tools.Item2));
        int[] ranks = World.Concatenate([.. built.Select(matrix => matrix.Columns)]);
        double[] joined = new double[built.Sum(matrix => matrix.Rows * matrix.Columns)];
        int next = 0;
        foreach (double[] entries in built.Select(matrix => matrix.Packed()))
        {
            entries.CopyTo(joined, next);
            next += entries.Length;
        }
        joined = World.Concatenate(joined);

        var store = new BlockStore([.. batch.Select((node, i) => (SourceCount(node), ranks[i]))], tolerance);
        stores.Add(store);
        next = 0;
        for (int i = 0; i < batch.Length; i++)
        {
            int rows = 3 + SourceCount(batch[i]);
            var matrix = new Matrix(rows, ranks[i], joined[next..(next += rows * ranks[i])]);
            Points[batch[i].Index] = new PointCloud([.. Enumerable.Range(0, ranks[i]).Select(j => new Vec3(matrix[0, j], matrix[1, j], matrix[2, j]))]);
            store.Put(i, matrix.Slice(3.., ..));
            transfers[batch[i].Index] = (store, i);
        }
    }

    private Matrix Build(BoxTree.Node node, CrossApproximation approximation, PointIntegrator integrator)
    {
        double guard = BlockPartition.Guard(node);
        List<Vec3> candidates = [];
        List<(int First, double[] Weights)> densities = [];
        foreach (CellGeometry cell in node.IsLeaf ? space.CellsOf(node) : [])
        {
            PointCloud rule = integrator.GaussPoints(cell, guard, int.MaxValue)!;
            densities.AddRange(Enumerable.Range(0, cell.Densities).Select(k => (candidates.Count, rule.Weights(k).ToArray())));
            candidates.AddRange(rule.All);
        }
        candidates.AddRange(node.Children.SelectMany(child => Points[child.Index].All));

        (int[] skeleton, Matrix factors) = approximation.Run(new PointCloud([.. candidates]), node.Bounds, guard);
        var result = new Matrix(3 + SourceCount(node), skeleton.Length);
        Matrix transfer = result.Slice(3.., ..), atSkeleton = new(skeleton.Length, skeleton.Length);
        for (int k = 0; k < skeleton.Length; k++)
        {
            Span<double> factor = factors[k];
            (result[0, k], result[1, k], result[2, k]) = candidates[skeleton[k]];
            for (int i = 0; i < transfer.Rows; i++)
            {
                transfer[i, k] = node.IsLeaf ? TensorPrimitives.Dot<double>(densities[i].Weights, factor.Slice(densities[i].First, densities[i].Weights.Length)) : factor[i];
            }
            for (int i = k; i < skeleton.Length; i++)
            {
                atSkeleton[i, k] = factor[skeleton[i]];
            }
        }
        Blas.DivideByLower(transfer, atSkeleton);
        return result;
    }
}
