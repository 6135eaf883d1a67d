using System.Runtime.CompilerServices;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals.Sheets;

/// <summary>A face prepared for integration, as the image of the unit square (u, v). A triangle's side at v = 1 is collapsed.</summary>
internal sealed class Sheet
{
    /// <summary>At v = 0, u = 1, v = 1 and u = 0.</summary>
    public const int Sides = 4;

    private readonly Vec3 start, alongU, alongV, twist;
    private readonly Mat3 frame, gradients;
    private readonly Box extent;

    public Sheet(Vec3[] corners)
    {
        (Corners, Area, Center) = (corners, Polygon.Area(corners).Length, Polygon.Center(corners));
        (start, alongU, alongV) = (corners[0], corners[1] - corners[0], corners[^1] - corners[0]);
        twist = corners[2] - corners[^1] - alongU;
        Vec3 normal = Polygon.Area(corners).Unit;
        Taper = (alongU.Cross(twist).Dot(normal) / Area, twist.Cross(alongV).Dot(normal) / Area);
        Lengths = (Math.Max(alongU.Length, (alongU + twist).Length), Math.Max(alongV.Length, (alongV + twist).Length));
        Vec3 longer = (Lengths.U > Lengths.V ? alongU : alongV).Across(normal).Unit;
        frame = new Mat3(longer, normal.Cross(longer), normal);
        gradients = new Mat3(alongU + 0.5 * twist, alongV + 0.5 * twist, normal).Dual;
        extent = InFrame(corners);
    }

    public Vec3[] Corners { get; }
    public double Area { get; }
    public Vec3 Center { get; }

    /// <summary>The area element is Area × (1 + Taper.U (u − ½) + Taper.V (v − ½)).</summary>
    public (double U, double V) Taper { get; }

    public (double U, double V) Lengths { get; }

    public double Width => Area / Math.Max(Lengths.U, Lengths.V);

    /// <summary>Relative to the centre.</summary>
    public Polyhedron Facets => field ??= new Polyhedron(Corners, Center);

    /// <summary>The side that starts at a corner.</summary>
    public int SideFrom(int corner) => corner == Corners.Length - 1 ? Sides - 1 : corner;

    /// <summary>About the distance from the centre to a side.</summary>
    public double Arm(int side) => (side % 2 == 0 ? Lengths.V : Lengths.U) / 2;

    /// <summary>A point, and the map's derivatives there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (Vec3 Point, Vec3 AlongU, Vec3 AlongV) At(double u, double v) => (start + u * alongU + v * (alongV + u * twist), alongU + v * twist, alongV + u * twist);

    /// <summary>
    /// A flow along the face for each side, in the square's coordinates, that rises evenly from its area and leaves evenly through that side.
    /// Its integral with −∇φ is the mean of φ over the face less that along the side.
    /// </summary>
    public (double U, double V) Flow(int side, double u, double v) => (
        Taper.U * u * (u - 1) / 2 + (side == 1 ? u : side == 3 ? u - 1 : 0),
        Taper.V * v * (v - 1) / 2 + (side == 2 ? v : side == 0 ? v - 1 : 0));

    /// <summary>A lower bound on the distance to the convex hull of some points.</summary>
    public double DistanceTo(ReadOnlySpan<Vec3> points) => extent.GapsTo(InFrame(points)).Length;

    /// <summary>About the least and the most of u, or of v, opposite some points.</summary>
    public (double Low, double High) Shadow(ReadOnlySpan<Vec3> points, int axis)
    {
        (double low, double high, Vec3 middle) = (double.MaxValue, double.MinValue, At(0.5, 0.5).Point);
        foreach (Vec3 point in points)
        {
            double place = 0.5 + gradients[axis].Dot(point - middle);
            (low, high) = (double.MinNative(low, place), double.MaxNative(high, place));
        }
        return (low, high);
    }

    private Box InFrame(ReadOnlySpan<Vec3> points)
    {
        Vec3 low = frame * (points[0] - Center), high = low;
        foreach (Vec3 point in points[1..])
        {
            Vec3 local = frame * (point - Center);
            low = new Vec3(double.MinNative(low.X, local.X), double.MinNative(low.Y, local.Y), double.MinNative(low.Z, local.Z));
            high = new Vec3(double.MaxNative(high.X, local.X), double.MaxNative(high.Y, local.Y), double.MaxNative(high.Z, local.Z));
        }
        return new Box(low, high);
    }
}
