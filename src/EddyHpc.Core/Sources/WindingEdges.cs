using System.Runtime.CompilerServices;

namespace EddyHpc.Sources;

/// <summary>
/// Where the potential of a winding about the z axis is singular. From outside it continues analytically through the
/// faces, so these are the four edges, and the sections where a bar meets an arc.
/// </summary>
/// <param name="coil">Its sizes.</param>
/// <param name="tolerance">That of the integrals. The singularities are weak, so a small enough patch may touch them.</param>
internal readonly struct WindingEdges(Racetrack coil, double tolerance) : ISingularities
{
    private readonly double inner = coil.InnerRadius, outer = coil.OuterRadius, top = coil.Height / 2;
    private readonly Vec3 pivot = 0.5 * coil.Straight;
    private readonly bool isRound = coil.Straight == default;

    // A goes as J r² ln r at an edge. Its own size there comes from the turns within about a radius.
    private readonly double leastDistance = 30 * Math.Sqrt(tolerance * coil.Width * Math.Min(coil.Height, coil.OuterRadius));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double DistanceTo(Vec3 point)
    {
        double x = Math.Abs(point.X) - pivot.X, y = Math.Abs(point.Y) - pivot.Y, above = Math.Abs(point.Z) - top;
        double r = x > 0 && y > 0 ? Math.Sqrt(x * x + y * y) : double.MaxNative(x, y);
        double beside = double.MaxNative(inner - r, r - outer);
        double toEdge = Length(beside, above), toSection = Length(double.MaxNative(beside, 0), double.MaxNative(above, 0));
        double toJoint = isRound ? toEdge : Length(toSection, double.MinNative(Math.Abs(x), Math.Abs(y)));
        // The continuation through a curved face is singular on its axis.
        double distance = double.MinNative(double.MinNative(toEdge, toJoint), toSection + outer / 2);
        return double.MaxNative(distance, leastDistance);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Length(double a, double b) => Math.Sqrt(a * a + b * b);
}
