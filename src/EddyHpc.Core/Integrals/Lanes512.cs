using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EddyHpc.Integrals;

/// <summary>Eight doubles, for AVX-512.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes512(Vector512<double> vector) : ILanes<Lanes512>
{
    private readonly Vector512<double> v = vector;

    public static int Count { [MethodImpl(Lanes.Inline)] get => 8; }

    [MethodImpl(Lanes.Inline)] public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);
    [MethodImpl(Lanes.Inline)] public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)] public static Lanes512 Of(double value) => new(Vector512.Create(value));
    [MethodImpl(Lanes.Inline)] public static Lanes512 Load(double* source) => new(Vector512.Load(source));
    [MethodImpl(Lanes.Inline)] public static void Store(Lanes512 value, double* target) => value.v.Store(target);
    [MethodImpl(Lanes.Inline)] public static double Sum(Lanes512 value) => Vector512.Sum(value.v);
    [MethodImpl(Lanes.Inline)] public static Lanes512 Sqrt(Lanes512 value) => new(Vector512.Sqrt(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes512 Abs(Lanes512 value) => new(Vector512.Abs(value.v));
    [MethodImpl(Lanes.Inline)] public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.v, b.v));
    [MethodImpl(Lanes.Inline)] public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 InverseSqrt(Lanes512 value)
    {
        // 14 bits from the processor, doubled by one step of Newton's method.
        Vector512<double> y = Avx512F.ReciprocalSqrt14(value.v);
        return new(Avx512F.FusedMultiplyAddNegated(value.v * y, y, Vector512.Create(3.0)) * (y * 0.5));
    }

    [MethodImpl(Lanes.Inline)] public static Lanes512 MulAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 IfLess(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes512 Octaves, Lanes512 Scaled) MatchOctave(Lanes512 a, Lanes512 b)
    {
        Vector512<long> k = (a.v.AsInt64() - b.v.AsInt64() + Vector512.Create(Lanes.HalfOctave)) >>> 52;
        return (new((k | Vector512.Create(Lanes.IntegerBits)).AsDouble() - Vector512.Create(Lanes.IntegerOffset)), new((b.v.AsInt64() + (k << 52)).AsDouble()));
    }
}
