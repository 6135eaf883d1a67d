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
    static abstract TPack operator *(TPack a, TPack b);

    static abstract TPack Of(T value);
    static abstract TPack Load(T* source);
    static abstract void Store(TPack value, T* target);

    /// <summary>Loads narrower numbers, and may read a whole vector's bytes.</summary>
    static abstract TPack Widen(sbyte* source);

    static abstract TPack Widen(short* source);
    static abstract TPack Widen(float* source);

    /// <summary>a b + c.</summary>
    static abstract TPack MulAdd(TPack a, TPack b, TPack c);

    /// <summary>1/√value, to the last digit or two.</summary>
    static abstract TPack InverseSqrt(TPack value);

    /// <summary>The larger of a and |b|.</summary>
    static abstract TPack Peak(TPack a, TPack b);

    /// <summary>Whether a is above b in any lane.</summary>
    static abstract bool Exceeds(TPack a, TPack b);

    static abstract T Largest(TPack value);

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
    public static WidePack<T> operator *(WidePack<T> a, WidePack<T> b) => new(a.lanes * b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> Widen(sbyte* source) => new(typeof(T) == typeof(float)
        ? Avx512F.ConvertToVector512Single(Avx512F.ConvertToVector512Int32(Vector128.Load(source))).As<float, T>()
        : Avx512F.ConvertToVector512Double(Avx2.ConvertToVector256Int32(source)).As<double, T>());

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> Widen(short* source) => new(typeof(T) == typeof(float)
        ? Avx512F.ConvertToVector512Single(Avx512F.ConvertToVector512Int32(Vector256.Load(source))).As<float, T>()
        : Avx512F.ConvertToVector512Double(Avx2.ConvertToVector256Int32(source)).As<double, T>());

    [MethodImpl(Lanes.Inline)]
    public static WidePack<T> Widen(float* source) =>
        new(typeof(T) == typeof(float) ? Vector512.Load(source).As<float, T>() : Avx512F.ConvertToVector512Double(Vector256.Load(source)).As<double, T>());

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
    public static WidePack<T> Peak(WidePack<T> a, WidePack<T> b) => new(Vector512.MaxNative(a.lanes, Vector512.Abs(b.lanes)));

    [MethodImpl(Lanes.Inline)]
    public static bool Exceeds(WidePack<T> a, WidePack<T> b) => Vector512.GreaterThanAny(a.lanes, b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static T Largest(WidePack<T> value)
    {
        Vector256<T> half = Vector256.MaxNative(value.lanes.GetLower(), value.lanes.GetUpper());
        Vector128<T> quarter = Vector128.MaxNative(half.GetLower(), half.GetUpper());
        T first = T.MaxNative(quarter[0], quarter[1]);
        return typeof(T) == typeof(float) ? T.MaxNative(first, T.MaxNative(quarter[2], quarter[3])) : first;
    }

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(WidePack<T> a, WidePack<T> b, WidePack<T> c, WidePack<T> d, T* target)
    {
        if (typeof(T) != typeof(float))
        {
            Vector256<double> firstTwo = PairSums(a.lanes.AsDouble(), b.lanes.AsDouble()), lastTwo = PairSums(c.lanes.AsDouble(), d.lanes.AsDouble());
            Vector256<double> sums = Avx.Permute2x128(firstTwo, lastTwo, 0x20) + Avx.Permute2x128(firstTwo, lastTwo, 0x31);
            (Vector256.Load((double*)target) + sums).Store((double*)target);
            return;
        }
        // Transposing within each quarter leaves partial sums of a, b, c and d side by side.
        Vector512<float> ab = Avx512F.UnpackLow(a.lanes.AsSingle(), b.lanes.AsSingle()) + Avx512F.UnpackHigh(a.lanes.AsSingle(), b.lanes.AsSingle());
        Vector512<float> cd = Avx512F.UnpackLow(c.lanes.AsSingle(), d.lanes.AsSingle()) + Avx512F.UnpackHigh(c.lanes.AsSingle(), d.lanes.AsSingle());
        Vector512<float> quarters = Avx512F.Shuffle(ab, cd, 0x44) + Avx512F.Shuffle(ab, cd, 0xEE);
        Vector256<float> halves = quarters.GetLower() + quarters.GetUpper();
        (Vector128.Load((float*)target) + halves.GetLower() + halves.GetUpper()).Store((float*)target);
    }

    /// <summary>Partial sums of a and b in turn.</summary>
    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> PairSums(Vector512<double> a, Vector512<double> b)
    {
        Vector512<double> pairs = Avx512F.UnpackLow(a, b) + Avx512F.UnpackHigh(a, b);
        return pairs.GetLower() + pairs.GetUpper();
    }
}

/// <summary>For any other processor.</summary>
internal readonly unsafe struct NarrowPack<T>(Vector<T> lanes) : IPack<NarrowPack<T>, T>
    where T : unmanaged, INumber<T>
{
    private readonly Vector<T> lanes = lanes;

    public static int Count => Vector<T>.Count;

    private static bool HasAvx2
    {
        [MethodImpl(Lanes.Inline)]
        get => Avx2.IsSupported && Vector<T>.Count == Vector256<T>.Count;
    }

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> operator -(NarrowPack<T> a, NarrowPack<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> operator *(NarrowPack<T> a, NarrowPack<T> b) => new(a.lanes * b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> Widen(sbyte* source) =>
        From(Vector.ConvertToSingle(HasAvx2 ? Avx2.ConvertToVector256Int32(source).AsVector() : Vector.WidenLower(Vector.WidenLower(Vector.Load(source)))));

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> Widen(short* source) =>
        From(Vector.ConvertToSingle(HasAvx2 ? Avx2.ConvertToVector256Int32(source).AsVector() : Vector.WidenLower(Vector.Load(source))));

    [MethodImpl(Lanes.Inline)]
    public static NarrowPack<T> Widen(float* source) => From(Vector.Load(source));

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
    public static NarrowPack<T> Peak(NarrowPack<T> a, NarrowPack<T> b) => new(Vector.MaxNative(a.lanes, Vector.Abs(b.lanes)));

    [MethodImpl(Lanes.Inline)]
    public static bool Exceeds(NarrowPack<T> a, NarrowPack<T> b) => Vector.GreaterThanAny(a.lanes, b.lanes);

    [MethodImpl(Lanes.Inline)]
    public static T Largest(NarrowPack<T> value)
    {
        T largest = value.lanes[0];
        for (int lane = 1; lane < Count; lane++)
        {
            largest = T.MaxNative(largest, value.lanes[lane]);
        }
        return largest;
    }

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(NarrowPack<T> a, NarrowPack<T> b, NarrowPack<T> c, NarrowPack<T> d, T* target)
    {
        if (!HasAvx2)
        {
            target[0] += Vector.Sum(a.lanes);
            target[1] += Vector.Sum(b.lanes);
            target[2] += Vector.Sum(c.lanes);
            target[3] += Vector.Sum(d.lanes);
        }
        else if (typeof(T) == typeof(float))
        {
            AddTransposed(a.As<float>(), b.As<float>(), c.As<float>(), d.As<float>(), (float*)target);
        }
        else
        {
            AddTransposed(a.As<double>(), b.As<double>(), c.As<double>(), d.As<double>(), (double*)target);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static NarrowPack<T> From(Vector<float> first) => new(typeof(T) == typeof(float) ? first.As<float, T>() : Vector.WidenLower(first).As<double, T>());

    /// <summary>Transposing leaves partial sums of a, b, c and d side by side, in a third of the steps of four sums.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void AddTransposed(Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d, float* target)
    {
        Vector256<float> ab = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b), cd = Avx.UnpackLow(c, d) + Avx.UnpackHigh(c, d);
        Vector256<float> halves = Avx.Shuffle(ab, cd, 0x44) + Avx.Shuffle(ab, cd, 0xEE);
        (Vector128.Load(target) + halves.GetLower() + halves.GetUpper()).Store(target);
    }

    [MethodImpl(Lanes.Inline)]
    private static void AddTransposed(Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d, double* target)
    {
        Vector256<double> ab = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b), cd = Avx.UnpackLow(c, d) + Avx.UnpackHigh(c, d);
        (Vector256.Load(target) + Avx.Permute2x128(ab, cd, 0x20) + Avx.Permute2x128(ab, cd, 0x31)).Store(target);
    }

    [MethodImpl(Lanes.Inline)]
    private Vector256<TLane> As<TLane>() => lanes.AsVector256().As<T, TLane>();
}
