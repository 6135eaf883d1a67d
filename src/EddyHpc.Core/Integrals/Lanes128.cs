using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EddyHpc.Integrals;

/// <summary>Two doubles, for SSE2 and NEON.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> vector) : ILanes<Lanes128>
{
    private readonly Vector128<double> v = vector;

    public static int Count { [MethodImpl(Lanes.Inline)] get => 2; }

    [MethodImpl(Lanes.Inline)] public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)] public static Lanes128 Of(double value) => new(Vector128.Create(value));
    [MethodImpl(Lanes.Inline)] public static Lanes128 Load(double* source) => new(Vector128.Load(source));
    [MethodImpl(Lanes.Inline)] public static void Store(Lanes128 value, double* target) => value.v.Store(target);
    [MethodImpl(Lanes.Inline)] public static double Sum(Lanes128 value) => Vector128.Sum(value.v);
    [MethodImpl(Lanes.Inline)] public static Lanes128 Sqrt(Lanes128 value) => new(Vector128.Sqrt(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes128 Abs(Lanes128 value) => new(Vector128.Abs(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.v, b.v));
    [MethodImpl(Lanes.Inline)] public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));
    [MethodImpl(Lanes.Inline)] public static Lanes128 InverseSqrt(Lanes128 value) => new(Vector128<double>.One / Vector128.Sqrt(value.v));

    [MethodImpl(Lanes.Inline)] public static Lanes128 MulAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 IfLess(Lanes128 a, Lanes128 b, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes128 Octaves, Lanes128 Scaled) MatchOctave(Lanes128 a, Lanes128 b)
    {
        Vector128<long> k = (a.v.AsInt64() - b.v.AsInt64() + Vector128.Create(Lanes.HalfOctave)) >>> 52;
        return (new((k | Vector128.Create(Lanes.IntegerBits)).AsDouble() - Vector128.Create(Lanes.IntegerOffset)), new((b.v.AsInt64() + (k << 52)).AsDouble()));
    }
}
