using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals;

/// <summary>One point or direction in each lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Wide3<T>(T x, T y, T z)
    where T : unmanaged, ILanes<T>
{
    public readonly T X = x, Y = y, Z = z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide3<T> operator +(Wide3<T> a, Wide3<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide3<T> operator -(Wide3<T> a, Wide3<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide3<T> Of(in Vec3 v) => new(T.Of(v.X), T.Of(v.Y), T.Of(v.Z));

    /// <summary>Reads the three components from rows that lie <paramref name="stride"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide3<T> Load(double* source, int stride) => new(T.Load(source), T.Load(source + stride), T.Load(source + 2 * stride));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* target, int stride)
    {
        T.Store(X, target);
        T.Store(Y, target + stride);
        T.Store(Z, target + 2 * stride);
    }

    /// <summary>This vector plus s times another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide3<T> Plus(T s, Wide3<T> b) => new(T.MulAdd(s, b.X, X), T.MulAdd(s, b.Y, Y), T.MulAdd(s, b.Z, Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Dot(Wide3<T> b) => T.MulAdd(X, b.X, T.MulAdd(Y, b.Y, Z * b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide3<T> Cross(Wide3<T> b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
}
