using System.Runtime.CompilerServices;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Sources;

/// <summary>Where an integrand is not analytic.</summary>
internal interface ISingularities
{
    double DistanceTo(Vec3 point);
}

internal readonly record struct SingularPoint(Vec3 Place) : ISingularities
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DistanceTo(Vec3 point) => (point - Place).Length;
}

/// <summary>The curve C₀ + C₁ t + C₂ t², for t from −1 to 1.</summary>
internal readonly record struct Parabola(Vec3 C0, Vec3 C1, Vec3 C2)
{
    /// <summary>The square of the greatest |dx/dt|.</summary>
    public double SpeedSquared => C1.LengthSquared + 4 * (C2.LengthSquared + Math.Abs(C1.Dot(C2)));

    public static Parabola Through(Vec3 first, Vec3 middle, Vec3 last) =>
        new(middle, 0.5 * (last - first), 0.5 * ((last - middle) + (first - middle)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 At(double t) => C0 + t * (C1 + t * C2);

    /// <summary>The half on the side −1 or 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Parabola Half(double side) => new(At(side / 2), 0.5 * (C1 + side * C2), 0.25 * C2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Parabola Times(in Mat3 map) => new(map * C0, map * C1, map * C2);
}

/// <summary>A rectangle of a panel's parameters, mapped as x(s, t) = P₀(s) + P₁(s) t + P₂(s) t² for s and t from −1 to 1.</summary>
internal readonly struct PanelPatch
{
    private readonly Parabola p0, p1, p2;

    // The greatest second-order coefficients along u and v.
    private readonly double bendU, bendV;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PanelPatch(in Parabola p0, in Parabola p1, in Parabola p2)
    {
        (this.p0, this.p1, this.p2) = (p0, p1, p2);
        for (int line = -1; line <= 1; line++)
        {
            Parabola alongU = AlongU(line), alongV = new(p0.At(line), p1.At(line), p2.At(line));
            SizeU = double.MaxNative(SizeU, alongU.SpeedSquared);
            SizeV = double.MaxNative(SizeV, alongV.SpeedSquared);
            bendU = double.MaxNative(bendU, alongU.C2.LengthSquared);
            bendV = double.MaxNative(bendV, alongV.C2.LengthSquared);
        }
        (SizeU, SizeV) = (2 * Math.Sqrt(SizeU), 2 * Math.Sqrt(SizeV));
        (bendU, bendV) = (Math.Sqrt(bendU), Math.Sqrt(bendV));
    }

    /// <summary>The greatest length along u, or a little more.</summary>
    public double SizeU { get; }

    public double SizeV { get; }

    public Vec3 Center => p0.C0;

    /// <summary>No point is farther from the centre.</summary>
    public double Radius => (SizeU + SizeV) / 2;

    public static PanelPatch Of(Panel panel)
    {
        Vec3[] p = panel.Points;
        Parabola Row(int j) => Parabola.Through(p[3 * j], p[3 * j + 1], p[3 * j + 2]);
        Parabola low = Row(0), middle = Row(1), high = Row(2);
        return FromColumns(
            Parabola.Through(low.C0, middle.C0, high.C0),
            Parabola.Through(low.C1, middle.C1, high.C1),
            Parabola.Through(low.C2, middle.C2, high.C2));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Parabola AlongU(double t) => new(Column0.At(t), Column1.At(t), Column2.At(t));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PanelPatch HalfInU(double side) => new(p0.Half(side), p1.Half(side), p2.Half(side));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PanelPatch HalfInV(double side) => FromColumns(Column0.Half(side), Column1.Half(side), Column2.Half(side));

    /// <summary>Its image under map (x − origin).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PanelPatch Mapped(Vec3 origin, in Mat3 map) =>
        new((p0 with { C0 = p0.C0 - origin }).Times(map), p1.Times(map), p2.Times(map));

    /// <summary>Its sizes over its distance to some singularities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double U, double V) Ratios<TShape>(TShape shape)
        where TShape : ISingularities
    {
        double distance = shape.DistanceTo(Center) - Radius;
        if (distance < 4 * Radius)
        {
            distance = double.MaxNative(distance, SampledDistance(shape));
        }
        return RatiosAt(double.MaxNative(distance, 1e-6 * Radius + 1e-100));
    }

    /// <summary>A bent line reaches a singularity at a smaller imaginary parameter than a straight one does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double U, double V) RatiosAt(double distance)
    {
        double u = SizeU / (2 * distance), v = SizeV / (2 * distance);
        return (u + Math.Sqrt(u * u + 4 * bendU / distance), v + Math.Sqrt(v * v + 4 * bendV / distance));
    }

    private Parabola Column0 => new(p0.C0, p1.C0, p2.C0);
    private Parabola Column1 => new(p0.C1, p1.C1, p2.C1);
    private Parabola Column2 => new(p0.C2, p1.C2, p2.C2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static PanelPatch FromColumns(in Parabola a, in Parabola b, in Parabola c) =>
        new(new(a.C0, b.C0, c.C0), new(a.C1, b.C1, c.C1), new(a.C2, b.C2, c.C2));

    /// <summary>From nine samples. One lies near the closest point, at a right angle to the way to the singularity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SampledDistance<TShape>(TShape shape)
        where TShape : ISingularities
    {
        double least = double.MaxValue;
        for (int t = -1; t <= 1; t++)
        {
            Parabola line = AlongU(t);
            for (int s = -1; s <= 1; s++)
            {
                least = double.MinNative(least, shape.DistanceTo(line.At(s)));
            }
        }
        double gapSquared = (SizeU * SizeU + SizeV * SizeV) / 16, sag = (bendU + bendV) / 4;
        return Math.Sqrt(double.MaxNative(least * (least - 2 * sag) - gapSquared, 0));
    }
}
