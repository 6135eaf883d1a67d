using EddyHpc.Meshes;

namespace EddyHpc.Accuracy;

/// <summary>The space that a winding or a flaw covers or sweeps, its own size, and some points in that space.</summary>
internal sealed record Zone(Box Bounds, Vec3 Size, Vec3[] Points)
{
    /// <summary>A flat thing still acts over a share of its width.</summary>
    public double SizeAlong(Vec3 direction) => Math.Max(
        Math.Abs(direction.X) * Size.X + Math.Abs(direction.Y) * Size.Y + Math.Abs(direction.Z) * Size.Z,
        0.3 * Size.Median) * 1.01;

    /// <summary>About the distance to a face. Boxes alone would overlap wherever a part lies askew, so the face's plane counts too.</summary>
    public double GapTo(Vec3[] face)
    {
        Vec3 normal = Polygon.Area(face).Unit;
        double[] heights = Array.ConvertAll(Points, point => normal.Dot(point - face[0]));
        return Math.Max(Bounds.GapsTo(Box.Around(face)).Length, Math.Max(heights.Min(), -heights.Max()));
    }
}
