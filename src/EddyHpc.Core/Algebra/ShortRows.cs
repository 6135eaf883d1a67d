using System.Numerics;
using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

/// <summary>
/// Loops that a kernel takes in whole. Those of TensorPrimitives are compiled apart, and run unoptimised for much of a short run.
/// </summary>
internal static class ShortRows
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums = Vector.MultiplyAddEstimate(new Vector<double>(a[i..]), new Vector<double>(b[i..]), sums);
        }
        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }
        return sum;
    }

    /// <summary>sums += a b, entry by entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> sums)
    {
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(new Vector<double>(a[i..]), new Vector<double>(b[i..]), new Vector<double>(sums[i..])).CopyTo(sums[i..]);
        }
        for (; i < a.Length; i++)
        {
            sums[i] += a[i] * b[i];
        }
    }

    /// <summary>Copies floats or doubles to either.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Convert<TFrom, TTo>(TFrom* source, TTo* target, int count)
        where TFrom : unmanaged, INumber<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        int i = 0;
        for (int half = Vector<double>.Count; i <= count - 2 * half; i += 2 * half)
        {
            if (typeof(TFrom) == typeof(float) && typeof(TTo) == typeof(float))
            {
                Vector.Load((float*)source + i).Store((float*)target + i);
                continue;
            }
            (Vector<double> low, Vector<double> high) = typeof(TFrom) == typeof(float)
                ? (Vector.WidenLower(Vector.Load((float*)source + i)), Vector.WidenUpper(Vector.Load((float*)source + i)))
                : (Vector.Load((double*)source + i), Vector.Load((double*)source + i + half));
            if (typeof(TTo) == typeof(float))
            {
                Vector.Narrow(low, high).Store((float*)target + i);
            }
            else
            {
                low.Store((double*)target + i);
                high.Store((double*)target + i + half);
            }
        }
        for (; i < count; i++)
        {
            target[i] = TTo.CreateTruncating(source[i]);
        }
    }
}
