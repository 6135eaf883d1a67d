using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EddyHpc.Integrals;

/// <summary>A hardware vector of floats or of doubles, with what the products of the compressed L need.</summary>
internal unsafe interface IPack<TPack, T>
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TPack operator -(TPack a, TPack b);

    static abstract TPack Of(T value);
    static abstract TPack Load(T* source);
    static abstract void Store(TPack value, T* target);

    /// <summary>a b + c.</summary>
    static abstract TPack MulAdd(TPack a, TPack b, TPack c);

    /// <summary>1/√value, to the last digit or two.</summary>
    static abstract TPack InverseSqrt(TPack value);

    /// <summary>Adds the sum of each pack's lanes to one of four consecutive numbers.</summary>
    static abstract void AddSums(TPack a, TPack b, TPack c, TPack d, T* target);
}

/// <summary>For processors with AVX-512.</summary>
internal readonly unsafe struct WidePack<T>(Vector512<T> lanes) : IPack<WidePack<T>, T>
    where T : unmanaged, INumber<T>
{
    private readonly Vector512<T> lanes = lanes;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> operator -(WidePack<T> a, WidePack<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> Of(T value) => new(Vector512.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static void Store(WidePack<T> value, T* target) => value.lanes.Store(target);

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> MulAdd(WidePack<T> a, WidePack<T> b, WidePack<T> c) => new(typeof(T) == typeof(float)
        ? Avx512F.FusedMultiplyAdd(a.lanes.AsSingle(), b.lanes.AsSingle(), c.lanes.AsSingle()).As<float, T>()
        : Avx512F.FusedMultiplyAdd(a.lanes.AsDouble(), b.lanes.AsDouble(), c.lanes.AsDouble()).As<double, T>());

    /// <summary>Each of Newton's steps, y + y (1 − x y²) / 2, doubles the 14 bits of the processor's estimate.</summary>
    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> InverseSqrt(WidePack<T> value)
    {
        if (typeof(T) == typeof(float))
        {
            Vector512<float> x = value.lanes.AsSingle(), y = Avx512F.ReciprocalSqrt14(x);
            return new(Avx512F.FusedMultiplyAdd(0.5f * y, Avx512F.FusedMultiplyAddNegated(x * y, y, Vector512<float>.One), y).As<float, T>());
        }
        Vector512<double> wide = value.lanes.AsDouble(), root = Avx512F.ReciprocalSqrt14(wide);
        root = Avx512F.FusedMultiplyAdd(0.5 * root, Avx512F.FusedMultiplyAddNegated(wide * root, root, Vector512<double>.One), root);
        return new(Avx512F.FusedMultiplyAdd(0.5 * root, Avx512F.FusedMultiplyAddNegated(wide * root, root, Vector512<double>.One), root).As<double, T>());
    }

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(WidePack<T> a, WidePack<T> b, WidePack<T> c, WidePack<T> d, T* target)
    {
        if (typeof(T) != typeof(float))
        {
            target[0] += Vector512.Sum(a.lanes);
            target[1] += Vector512.Sum(b.lanes);
            target[2] += Vector512.Sum(c.lanes);
            target[3] += Vector512.Sum(d.lanes);
            return;
        }
        // Transposing within each quarter leaves partial sums of a, b, c and d side by side.
        Vector512<float> ab = Avx512F.UnpackLow(a.lanes.AsSingle(), b.lanes.AsSingle()) + Avx512F.UnpackHigh(a.lanes.AsSingle(), b.lanes.AsSingle());
        Vector512<float> cd = Avx512F.UnpackLow(c.lanes.AsSingle(), d.lanes.AsSingle()) + Avx512F.UnpackHigh(c.lanes.AsSingle(), d.lanes.AsSingle());
        Vector512<float> quarters = Avx512F.Shuffle(ab, cd, 0x44) + Avx512F.Shuffle(ab, cd, 0xEE);
        Vector256<float> halves = quarters.GetLower() + quarters.GetUpper();
        (Vector128.Load((float*)target) + halves.GetLower() + halves.GetUpper()).Store((float*)target);
    }
}

/// <summary>For any other processor.</summary>
internal readonly unsafe struct NarrowPack<T>(Vector<T> lanes) : IPack<NarrowPack<T>, T>
    where T : unmanaged, INumber<T>
{
    private readonly Vector<T> lanes = lanes;

    public static int Count => Vector<T>.Count;

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> operator -(NarrowPack<T> a, NarrowPack<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> Of(T value) => new(new Vector<T>(value));

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> Load(T* source) => new(Vector.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static void Store(NarrowPack<T> value, T* target) => value.lanes.Store(target);

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> MulAdd(NarrowPack<T> a, NarrowPack<T> b, NarrowPack<T> c) => new(typeof(T) == typeof(float)
        ? Vector.MultiplyAddEstimate(a.lanes.As<T, float>(), b.lanes.As<T, float>(), c.lanes.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a.lanes.As<T, double>(), b.lanes.As<T, double>(), c.lanes.As<T, double>()).As<double, T>());

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> InverseSqrt(NarrowPack<T> value) => new(Vector<T>.One / Vector.SquareRoot(value.lanes));

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(NarrowPack<T> a, NarrowPack<T> b, NarrowPack<T> c, NarrowPack<T> d, T* target)
    {
        target[0] += Vector.Sum(a.lanes);
        target[1] += Vector.Sum(b.lanes);
        target[2] += Vector.Sum(c.lanes);
        target[3] += Vector.Sum(d.lanes);
    }
}
