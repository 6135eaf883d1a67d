using System.Runtime.CompilerServices;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>A over μ0/4π of consecutive straight filaments, which are halved again and again to form a tree.</summary>
internal sealed class WirePotential<T> : Integrand, ISingularities
    where T : unmanaged, ILanes<T>
{
    private readonly ArraySegment<Filament> filaments;
    private readonly WirePotential<T>? first, second;

    // No wire strays farther than this from the chord between the two ends.
    private readonly Wire chord;
    private readonly double stray;

    public WirePotential(Wire[] wires)
        : this(wires, Array.ConvertAll(wires, wire => new Filament(wire)))
    {
    }

    private WirePotential(ArraySegment<Wire> wires, ArraySegment<Filament> filaments)
    {
        this.filaments = filaments;
        chord = wires[0] with { To = wires[^1].To == wires[0].From ? wires[0].To : wires[^1].To };
        foreach (Wire wire in wires)
        {
            stray = Math.Max(stray, Math.Max(chord.DistanceTo(wire.From), chord.DistanceTo(wire.To)));
        }
        Extent = chord.Length + 2 * stray;
        if (wires.Count > 1)
        {
            int half = wires.Count / 2;
            first = new WirePotential<T>(wires[..half], filaments[..half]);
            second = new WirePotential<T>(wires[half..], filaments[half..]);
        }
    }

    public override double Extent { get; }

    public override (Integrand First, Integrand Second)? Halves => first is null ? null : (first, second!);

    /// <summary>At least four fifths of the true distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double DistanceTo(Vec3 point)
    {
        double distance = chord.DistanceTo(point);
        return first is null || distance > 10 * stray
            ? double.MaxNative(distance - stray, 0)
            : double.MinNative(first.DistanceTo(point), second!.DistanceTo(point));
    }

    /// <summary>Along one straight wire the potential changes quickly only near its ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (double U, double V) Ratios(in PanelPatch patch)
    {
        (double u, double v) = patch.Ratios(this);
        if (first is not null || Math.Max(u, v) <= PanelQuadrature.LargestRatio)
        {
            return (u, v);
        }
        Vec3 along = filaments[0].Along;
        (double U, double V) across = patch.Mapped(chord.From, Mat3.Identity + Mat3.Outer(-along, along)).Ratios(default(SingularPoint));
        (double U, double V) start = patch.Ratios(new SingularPoint(chord.From)), end = patch.Ratios(new SingularPoint(chord.To));
        return (Math.Min(u, new Vec3(across.U, start.U, end.U).Largest), Math.Min(v, new Vec3(across.V, start.V, end.V).Largest));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Evaluate(PointBatch points)
    {
        T leastSquared = T.Of(points.Blur * points.Blur);
        for (int i = 0; i < points.Count; i += T.Count)
        {
            Wide3<T> place = Wide3<T>.Load(points.Places + i, PointBatch.Stride), sum = default;
            foreach (ref readonly Filament wire in filaments.AsSpan())
            {
                Wide3<T> offset = Wide3<T>.Of(wire.From) - place, along = Wide3<T>.Of(wire.Along), normal = offset.Cross(along);
                T potential = Potential(offset.Dot(along), T.Of(wire.Length), T.Max(normal.Dot(normal), leastSquared));
                sum = sum.Plus(T.Of(wire.Current) * potential, along);
            }
            sum.Store(points.Values + i, PointBatch.Stride);
        }
    }

    /// <summary>2 atanh(length / (R₁ + R₂)). Far away its series keeps the digits that the sides of a small loop need.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Potential(T low, T length, T squared)
    {
        const double Small = 0.05;
        T high = low + length, atLow = T.Sqrt(T.MulAdd(low, low, squared)), atHigh = T.Sqrt(T.MulAdd(high, high, squared));
        T x = length / (atLow + atHigh), xx = x * x;
        T series = T.MulAdd(xx, T.MulAdd(xx, T.Of(2 / 9.0), T.Of(2 / 7.0)), T.Of(2 / 5.0));
        series = x * T.MulAdd(xx, T.MulAdd(xx, series, T.Of(2 / 3.0)), T.Of(2));
        return T.Sum(T.Max(x - T.Of(Small), default)) == 0
            ? series
            : T.IfLess(x, T.Of(Small), series, CurrentKernels.Line(low, high, atLow, atHigh, squared));
    }

    private readonly struct Filament(Wire wire)
    {
        public readonly Vec3 From = wire.From, Along = (wire.To - wire.From).Unit;
        public readonly double Length = wire.Length, Current = wire.Current;
    }
}
