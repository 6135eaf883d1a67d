using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EddyHpc.Integrals;

/// <summary>A hardware vector of doubles. Each kernel is written once against this, and compiled for each width.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);
    static abstract T operator -(T a, T b);
    static abstract T operator *(T a, T b);
    static abstract T operator /(T a, T b);

    static abstract T Of(double value);
    static abstract T Load(double* source);
    static abstract void Store(T value, double* target);
    static abstract double Sum(T value);

    /// <summary>a b + c.</summary>
    static abstract T MulAdd(T a, T b, T c);

    static abstract T Sqrt(T value);

    /// <summary>1/√value, to 6e-9 or better.</summary>
    static abstract T InverseSqrt(T value);

    static abstract T Abs(T value);
    static abstract T Min(T a, T b);
    static abstract T Max(T a, T b);
    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>For a ≥ b > 0, the k that brings b 2ᵏ within a factor of 1.502 of a, and that product.</summary>
    static abstract (T Octaves, T Scaled) MatchOctave(T a, T b);
}

internal static class Lanes
{
    /// <summary>The lanes in the widest vector. Arrays that kernels read are padded to a multiple of it.</summary>
    public const int Widest = 8;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    // The bits of 2⁵², whose mantissa holds a small integer exactly, and half a unit of the exponent.
    public const long IntegerBits = 0x4330000000000000, HalfOctave = 1L << 51;
    public const double IntegerOffset = 4503599627370496;

    public static int Bits { get; } = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>Whether <see cref="WidePack{T}"/> may be used.</summary>
    public static bool HasWidePacks => Bits == 512 && System.Runtime.Intrinsics.X86.Avx512F.IsSupported;

    public static int Padded(int count) => (count + Widest - 1) / Widest * Widest;
}
