using System.Runtime.CompilerServices;

namespace EddyHpc;

/// <summary>A point or direction in space. Code that is compiled ahead of time inlines its arithmetic only where told to.</summary>
internal readonly record struct Vec3(double X, double Y, double Z)
{
    public static Vec3 UnitX => new(1, 0, 0);
    public static Vec3 UnitY => new(0, 1, 0);
    public static Vec3 UnitZ => new(0, 0, 1);

    public double Length => Math.Sqrt(LengthSquared);
    public double LengthSquared => Dot(this);
    public Vec3 Unit => this / Length;
    public double Smallest => double.MinNative(X, double.MinNative(Y, Z));

    public double Median => double.MaxNative(double.MinNative(X, Y), double.MinNative(double.MaxNative(X, Y), Z));

    public double Largest => double.MaxNative(X, double.MaxNative(Y, Z));

    public double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator +(Vec3 a, Vec3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator -(Vec3 a, Vec3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vec3 operator -(Vec3 a) => new(-a.X, -a.Y, -a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(double s, Vec3 a) => new(s * a.X, s * a.Y, s * a.Z);

    public static Vec3 operator /(Vec3 a, double s) => new(a.X / s, a.Y / s, a.Z / s);

    public static Vec3 Axis(int axis) => axis == 0 ? UnitX : axis == 1 ? UnitY : UnitZ;
    public static Vec3 Min(Vec3 a, Vec3 b) => new(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));
    public static Vec3 Max(Vec3 a, Vec3 b) => new(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));

    public static Vec3 Mean(ReadOnlySpan<Vec3> points)
    {
        Vec3 sum = default;
        foreach (Vec3 point in points)
        {
            sum += point;
        }
        return sum / points.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Vec3 b) => X * b.X + Y * b.Y + Z * b.Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Cross(Vec3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    /// <summary>The part of this vector that is perpendicular to a unit vector.</summary>
    public Vec3 Across(Vec3 unit) => this - Dot(unit) * unit;

    /// <summary>A unit vector perpendicular to this unit vector: from x, or from y if this one lies near x.</summary>
    public Vec3 Perpendicular() => (Math.Abs(X) < 0.9 ? UnitX : UnitY).Across(this).Unit;

    public override string ToString() => FormattableString.Invariant($"({X + 0.0:G6}, {Y + 0.0:G6}, {Z + 0.0:G6})");
}
