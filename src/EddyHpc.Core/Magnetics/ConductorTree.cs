using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Magnetics;

/// <summary>This rank's conducting cells in a tree of their own, with the skeletons by which they act on a magnetic surface from afar.</summary>
internal sealed class ConductorTree : IDisposable
{
    private readonly double tolerance;
    private ChargeTree? skeletons;

    /// <param name="share">This rank's cells.</param>
    /// <param name="places">Those of them that ever conduct; at least one.</param>
    /// <param name="tolerance">The error to allow in a far potential.</param>
    public ConductorTree(CellShare share, int[] places, double tolerance)
    {
        this.tolerance = tolerance;
        CellGeometry[] given = Array.ConvertAll(places, place => share.Space.Cells[place]);
        Tree = new BoxTree(Array.ConvertAll(given, cell => Box.Around(cell.Corners)), items => items.Length * given[items[0]].Densities <= CurrentSpace.LeafDensities);
        Cells = Array.ConvertAll(Tree.Order, index => given[index]);
        FirstDensity = new int[Cells.Length + 1];
        for (int i = 0; i < Cells.Length; i++)
        {
            FirstDensity[i + 1] = FirstDensity[i] + Cells[i].Densities;
        }
        Moments = share.Moments.SelectRows(Tree.Order.SelectMany(index => Enumerable.Range(share.RowOf(places[index]), 3 * given[index].Densities)));
        Leaves = [.. Tree.Nodes.Select(node => node.IsLeaf ? LeafFaces.Of(Moments.SelectRows((3 * FirstDensity[node.Start])..(3 * FirstDensity[node.End]))) : null)];
        Means = new PackedBlocks(Tree.Nodes.Count);
    }

    public BoxTree Tree { get; }

    /// <summary>In the tree's order.</summary>
    public CellGeometry[] Cells { get; }

    public int[] FirstDensity { get; }

    /// <summary>From the fluxes through this rank's faces to the cells' moments.</summary>
    public SparseMatrix Moments { get; }

    /// <summary>By a leaf's index.</summary>
    public LeafFaces?[] Leaves { get; }

    /// <summary>By a leaf's index: densities × the points of its skeleton.</summary>
    public PackedBlocks Means { get; }

    public ChargeTree Skeletons => skeletons!;

    public long Bytes => Means.Bytes + Skeletons.Bytes;

    /// <summary>Gives these nodes skeletons, and all below them. It must be called once.</summary>
    public void Build(IEnumerable<BoxTree.Node> distant) => skeletons = new ChargeTree(Tree, distant, tolerance, BuildLeaf);

    public void Dispose()
    {
        Means.Dispose();
        skeletons?.Dispose();
    }

    private Vec3[] BuildLeaf(BoxTree.Node leaf, SkeletonPicker picker)
    {
        Skeleton skeleton = picker.OfCells(leaf, Cells.AsSpan(leaf.Start..leaf.End));
        Means.Put(leaf.Index, skeleton.Transfer, threshold: 0, ChargeTree.RoundingShare * tolerance);
        return skeleton.Points;
    }
}

/// <summary>A leaf has far fewer faces than moments, so its stored blocks act on their fluxes, each times an arm that makes it a moment.</summary>
/// <param name="Faces">Among this rank's.</param>
/// <param name="Arms">For each.</param>
/// <param name="Moments">A row for each, over its arm.</param>
internal sealed record LeafFaces(int[] Faces, double[] Arms, SparseMatrix Moments)
{
    public static LeafFaces Of(SparseMatrix moments)
    {
        int[] faces = [.. moments.Indices.Distinct().Order()];
        SparseMatrix rows = new SparseMatrix(faces.Length, moments.Starts, Array.ConvertAll(moments.Indices, face => Array.BinarySearch(faces, face)), moments.Values).Transposed();
        double[] arms = [.. faces.Select((_, row) => TensorPrimitives.Norm(rows.ValuesOf(row)))];
        for (int row = 0; row < faces.Length; row++)
        {
            Span<double> values = rows.Values.AsSpan(rows.Starts[row]..rows.Starts[row + 1]);
            TensorPrimitives.Divide(values, arms[row], values);
        }
        return new LeafFaces(faces, arms, rows);
    }
}
