using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EddyHpc.Integrals;

/// <summary>Four doubles, for AVX2.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> vector) : ILanes<Lanes256>
{
    private readonly Vector256<double> v = vector;

    public static int Count { [MethodImpl(Lanes.Inline)] get => 4; }

    [MethodImpl(Lanes.Inline)] public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)] public static Lanes256 Of(double value) => new(Vector256.Create(value));
    [MethodImpl(Lanes.Inline)] public static Lanes256 Load(double* source) => new(Vector256.Load(source));
    [MethodImpl(Lanes.Inline)] public static void Store(Lanes256 value, double* target) => value.v.Store(target);
    [MethodImpl(Lanes.Inline)] public static double Sum(Lanes256 value) => Vector256.Sum(value.v);
    [MethodImpl(Lanes.Inline)] public static Lanes256 Sqrt(Lanes256 value) => new(Vector256.Sqrt(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes256 Abs(Lanes256 value) => new(Vector256.Abs(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.v, b.v));
    [MethodImpl(Lanes.Inline)] public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));
    [MethodImpl(Lanes.Inline)] public static Lanes256 InverseSqrt(Lanes256 value) => new(Vector256<double>.One / Vector256.Sqrt(value.v));

    [MethodImpl(Lanes.Inline)] public static Lanes256 MulAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes256 Octaves, Lanes256 Scaled) MatchOctave(Lanes256 a, Lanes256 b)
    {
        Vector256<long> k = (a.v.AsInt64() - b.v.AsInt64() + Vector256.Create(Lanes.HalfOctave)) >>> 52;
        return (new((k | Vector256.Create(Lanes.IntegerBits)).AsDouble() - Vector256.Create(Lanes.IntegerOffset)), new((b.v.AsInt64() + (k << 52)).AsDouble()));
    }
}
