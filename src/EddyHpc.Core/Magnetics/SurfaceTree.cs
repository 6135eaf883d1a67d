using EddyHpc.Algebra;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Magnetics;

/// <summary>The skeletons of the magnetic surface, and how values on a leaf's skeleton give its faces' means and flows.</summary>
internal sealed class SurfaceTree : IDisposable
{
    private readonly MagneticSurface surface;
    private readonly double tolerance;

    public SurfaceTree(MagneticSurface surface, IEnumerable<BoxTree.Node> distant, double tolerance)
    {
        (this.surface, this.tolerance) = (surface, tolerance);
        (Means, Flows) = (new PackedBlocks(surface.Tree.Nodes.Count), new PackedBlocks(surface.Tree.Nodes.Count));
        Skeletons = new ChargeTree(surface.Tree, distant, tolerance, BuildLeaf);
    }

    public ChargeTree Skeletons { get; }

    /// <summary>By a leaf's index: faces × points.</summary>
    public PackedBlocks Means { get; }

    /// <summary>By a leaf's index: the faces' sides × the points' three components.</summary>
    public PackedBlocks Flows { get; }

    public long Bytes => Skeletons.Bytes + Means.Bytes + Flows.Bytes;

    public void Dispose()
    {
        Skeletons.Dispose();
        Means.Dispose();
        Flows.Dispose();
    }

    private Vec3[] BuildLeaf(BoxTree.Node leaf, SkeletonPicker picker)
    {
        var rules = new SheetRules(tolerance);
        Skeleton skeleton = picker.OfPoints(leaf, [.. rules.Lay(surface.SheetsOf(leaf), _ => TreePairs.Guard(leaf)).All]);
        Matrix ofPoints = skeleton.Transfer.Transposed();
        Matrix means = new(leaf.End - leaf.Start, ofPoints.Rows), flows = new(Sheet.Sides * means.Rows, 3 * ofPoints.Rows);
        for (int point = 0; point < ofPoints.Rows; point++)
        {
            rules.Means(ofPoints[point], means, point);
            for (int axis = 0; axis < 3; axis++)
            {
                rules.Dots(i => ofPoints[point, i] * Vec3.Axis(axis), flows, 3 * point + axis);
            }
        }
        Means.Put(leaf.Index, means, threshold: 0, ChargeTree.RoundingShare * tolerance);
        Flows.Put(leaf.Index, flows, threshold: 0, ChargeTree.RoundingShare * tolerance);
        return skeleton.Points;
    }
}
