using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// The cross-section of extruded cells, a triangle or a convex quadrilateral in the plane z = 0. It is a bundle of lines
/// along its length: t runs along each, and u across them.
/// </summary>
internal sealed class PlaneSection
{
    private readonly Vec3 origin, along, across, twist, centroid, firstSlope, secondSlope;
    private readonly double inverseArea;

    /// <param name="corners">In turn.</param>
    /// <param name="cell">A cell with this section, whose first two linear densities lie in the plane.</param>
    /// <param name="frame">The plane's axes, and its normal.</param>
    public PlaneSection(Vec3[] corners, CellGeometry cell, Mat3 frame)
    {
        Corners = corners;
        int count = corners.Length;
        double Side(int first) => (corners[(first + 1) % count] - corners[first % count]).Length;
        // The lines start on a short side, and in a triangle they meet at the far corner.
        int start = Enumerable.Range(0, count).MinBy(side => count == 3 ? Side(side) : Math.Max(Side(side), Side(side + 2)));
        (origin, Vec3 beside) = (corners[start], corners[(start + 1) % count]);
        (along, across) = (corners[(start + count - 1) % count] - origin, beside - origin);
        twist = corners[(start + 2) % count] - beside - along;
        (Length, Width) = (Math.Max(along.Length, (along + twist).Length), Math.Max(across.Length, (across + twist).Length));
        inverseArea = 1 / Along(0.5).Cross(across + 0.5 * twist).Z;
        (centroid, firstSlope, secondSlope) = ((frame * cell.Centroid) with { Z = 0 }, frame * cell.Whitening.A, frame * cell.Whitening.B);
        Radius = corners.Max(corner => (corner - centroid).Length);
    }

    public Vec3[] Corners { get; }
    public double Length { get; }
    public double Width { get; }
    public double Radius { get; }
    public double Thickness => 1 / (Math.Abs(inverseArea) * Length);
    private Vec3 Start(double u) => origin + u * across;

    private Vec3 Along(double u) => along + u * twist;

    /// <summary>The line at a u, with its points taken from a given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SectionLine LineAt(double u, Vec3 from)
    {
        Vec3 start = Start(u), line = Along(u), offset = start - centroid;
        return new SectionLine(
            start.X - from.X, start.Y - from.Y, line.X, line.Y,
            inverseArea * line.Cross(across).Z, inverseArea * line.Cross(twist).Z,
            firstSlope.Dot(offset), firstSlope.Dot(line), secondSlope.Dot(offset), secondSlope.Dot(line));
    }

    /// <summary>The u of the line through a point, or of the nearest line.</summary>
    public double LineThrough(Vec3 point)
    {
        double Side(double u) => Along(u).Cross(point - Start(u)).Z / Along(u).Length;
        (double low, double high, double atLow, double atHigh) = (0, 1, Side(0), Side(1));
        if (atLow * atHigh >= 0)
        {
            return Math.Abs(atLow) < Math.Abs(atHigh) ? 0 : 1;
        }
        for (int step = 0; ; step++)
        {
            double u = low + (high - low) * atLow / (atLow - atHigh), side = Side(u);
            if (step == 6 || Math.Abs(side) < 1e-6 * Thickness)
            {
                return u;
            }
            (low, high, atLow, atHigh) = side * atLow > 0 ? (u, high, side, atHigh) : (low, u, atLow, side);
        }
    }

    /// <summary>The t of the point on a line that is nearest to another.</summary>
    public double Foot(Vec3 point, double u) => Math.Clamp((point - Start(u)).Dot(Along(u)) / Along(u).LengthSquared, 0, 1);

    /// <summary>From a point that is not inside.</summary>
    public double DistanceTo(Vec3 point)
    {
        double least = double.MaxValue;
        for (int i = 0; i < Corners.Length; i++)
        {
            Vec3 offset = point - Corners[i], side = Corners[i + 1 == Corners.Length ? 0 : i + 1] - Corners[i];
            least = double.MinNative(least, (offset - Math.Clamp(offset.Dot(side) / side.LengthSquared, 0, 1) * side).LengthSquared);
        }
        return Math.Sqrt(least);
    }

    /// <summary>To a section that it does not overlap, or to itself. A lower bound where they lie far apart.</summary>
    public double DistanceTo(PlaneSection other)
    {
        double gap = (other.centroid - centroid).Length - Radius - other.Radius, least = double.MaxValue;
        if (gap > 2 * (Radius + other.Radius))
        {
            return gap;
        }
        foreach (Vec3 corner in other.Corners)
        {
            least = double.MinNative(least, DistanceTo(corner));
        }
        foreach (Vec3 corner in Corners)
        {
            least = double.MinNative(least, other.DistanceTo(corner));
        }
        return least;
    }
}

/// <summary>
/// What is linear along a line of a section, each at t = 0 and as its slope: the place, the share of the area for a unit of t and of u,
/// and the two linear densities. All of it is linear in u too.
/// </summary>
internal readonly record struct SectionLine(
    double X, double Y, double AlongX, double AlongY, double Area, double AreaSlope, double First, double FirstSlope, double Second, double SecondSlope)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SectionLine Plus(double factor, in SectionLine other) => new(
        X + factor * other.X, Y + factor * other.Y, AlongX + factor * other.AlongX, AlongY + factor * other.AlongY,
        Area + factor * other.Area, AreaSlope + factor * other.AreaSlope,
        First + factor * other.First, FirstSlope + factor * other.FirstSlope, Second + factor * other.Second, SecondSlope + factor * other.SecondSlope);
}
