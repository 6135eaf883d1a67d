using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Surface;

/// <summary>Some rows of a matrix: the i-th begins at Start + Offsets[i].</summary>
internal readonly unsafe struct ChosenRows(double* start, int* offsets, int count)
{
    public readonly double* Start = start;
    public readonly int* Offsets = offsets;
    public readonly int Count = count;
}

/// <summary>
/// Y += A X for a small A and chosen rows of X and Y, which are padded to whole vectors.
/// BLAS would spend that time on packing.
/// </summary>
internal abstract class RowProducts
{
    public static RowProducts Widest { get; } = Lanes.Bits switch
    {
        512 => new RowProducts<Lanes512>(),
        256 => new RowProducts<Lanes256>(),
        _ => new RowProducts<Lanes128>(),
    };

    public abstract void Add(in Strided a, in ChosenRows x, in ChosenRows y, int columns);
}

internal sealed unsafe class RowProducts<T> : RowProducts
    where T : unmanaged, ILanes<T>
{
    private interface IWidth
    {
        static abstract int Vectors { get; }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(in Strided a, in ChosenRows x, in ChosenRows y, int columns)
    {
        // One vector alone would leave the processor waiting for its sums, so four are taken as two and two.
        for (int left = (columns + T.Count - 1) / T.Count, first = 0; left > 0;)
        {
            int width = left is 2 or 4 ? 2 : Math.Min(left, 3);
            if (width == 3)
            {
                AddStrip<Three>(a, x, y, first);
            }
            else if (width == 2)
            {
                AddStrip<Two>(a, x, y, first);
            }
            else
            {
                AddStrip<One>(a, x, y, first);
            }
            left -= width;
            first += width * T.Count;
        }
    }

    /// <summary>Four rows at a time. Missing rows repeat the last, and are not stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddStrip<TWidth>(in Strided a, in ChosenRows x, in ChosenRows y, int column)
        where TWidth : struct, IWidth
    {
        double* sources = x.Start + column, targets = y.Start + column;
        int* end = x.Offsets + x.Count;
        nint across = a.Across;
        for (int i = 0; i < y.Count; i += 4)
        {
            int rows = y.Count - i;
            nint second = rows > 1 ? a.Down : 0, third = rows > 2 ? 2 * second : second, fourth = rows > 3 ? 3 * second : third;
            T p0 = default, p1 = default, p2 = default, q0 = default, q1 = default, q2 = default;
            T r0 = default, r1 = default, r2 = default, s0 = default, s1 = default, s2 = default;
            double* weights = a.Start + i * a.Down;
            for (int* offset = x.Offsets; offset < end; offset++, weights += across)
            {
                double* source = sources + *offset;
                T x0 = T.Load(source);
                T x1 = TWidth.Vectors > 1 ? T.Load(source + T.Count) : default;
                T x2 = TWidth.Vectors > 2 ? T.Load(source + 2 * T.Count) : default;
                var weight = T.Of(*weights);
                p0 = T.MulAdd(weight, x0, p0);
                p1 = TWidth.Vectors > 1 ? T.MulAdd(weight, x1, p1) : p1;
                p2 = TWidth.Vectors > 2 ? T.MulAdd(weight, x2, p2) : p2;
                weight = T.Of(weights[second]);
                q0 = T.MulAdd(weight, x0, q0);
                q1 = TWidth.Vectors > 1 ? T.MulAdd(weight, x1, q1) : q1;
                q2 = TWidth.Vectors > 2 ? T.MulAdd(weight, x2, q2) : q2;
                weight = T.Of(weights[third]);
                r0 = T.MulAdd(weight, x0, r0);
                r1 = TWidth.Vectors > 1 ? T.MulAdd(weight, x1, r1) : r1;
                r2 = TWidth.Vectors > 2 ? T.MulAdd(weight, x2, r2) : r2;
                weight = T.Of(weights[fourth]);
                s0 = T.MulAdd(weight, x0, s0);
                s1 = TWidth.Vectors > 1 ? T.MulAdd(weight, x1, s1) : s1;
                s2 = TWidth.Vectors > 2 ? T.MulAdd(weight, x2, s2) : s2;
            }
            AddTo<TWidth>(targets + y.Offsets[i], p0, p1, p2);
            if (rows > 1)
            {
                AddTo<TWidth>(targets + y.Offsets[i + 1], q0, q1, q2);
            }
            if (rows > 2)
            {
                AddTo<TWidth>(targets + y.Offsets[i + 2], r0, r1, r2);
            }
            if (rows > 3)
            {
                AddTo<TWidth>(targets + y.Offsets[i + 3], s0, s1, s2);
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void AddTo<TWidth>(double* target, T first, T second, T third)
        where TWidth : struct, IWidth
    {
        T.Store(T.Load(target) + first, target);
        if (TWidth.Vectors > 1)
        {
            T.Store(T.Load(target + T.Count) + second, target + T.Count);
        }
        if (TWidth.Vectors > 2)
        {
            T.Store(T.Load(target + 2 * T.Count) + third, target + 2 * T.Count);
        }
    }

    private struct One : IWidth
    {
        public static int Vectors => 1;
    }

    private struct Two : IWidth
    {
        public static int Vectors => 2;
    }

    private struct Three : IWidth
    {
        public static int Vectors => 3;
    }
}
