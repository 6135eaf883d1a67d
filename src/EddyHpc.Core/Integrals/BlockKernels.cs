using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>
/// The kernels of the probes and of a small model's outputs. These matrices are narrow,
/// so that BLAS would spend most of its time on packing.
/// </summary>
internal abstract class BlockKernels
{
    public static BlockKernels Create(int? bits = null) => (bits ?? Lanes.Bits) switch
    {
        512 => new BlockKernels<Lanes512>(),
        256 => new BlockKernels<Lanes256>(),
        _ => new BlockKernels<Lanes128>(),
    };

    /// <summary>Y = A X, for any number of columns.</summary>
    public abstract void SetProduct(Matrix a, Matrix x, Matrix y);

    /// <summary>Replaces each three rows, a vector in every padded column, by the cross product of that column's direction with it.</summary>
    public abstract void CrossInPlace(Matrix directions, Matrix vectors);
}

[SkipLocalsInit]
internal sealed unsafe class BlockKernels<T> : BlockKernels
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetProduct(Matrix a, Matrix x, Matrix y)
    {
        const int RowsInCache = 32;
        int width = 3 * T.Count;
        if (x.Columns < width || a.IsEmpty || (a.Rows, a.Columns, x.Columns) != (y.Rows, x.Rows, y.Columns))
        {
            Blas.Multiply(a, false, x, false, y);
            return;
        }
        fixed (double* pa = a, px = x, py = y)
        {
            for (int row = 0; row < a.Rows; row += RowsInCache)
            {
                for (int next = 0; next < x.Columns; next += width)
                {
                    // The last strip overlaps the one before it.
                    int column = Math.Min(next, x.Columns - width);
                    var strip = new Strip(pa + row * a.Stride, a.Stride, a.Columns, px + column, x.Stride, py + row * y.Stride + column, y.Stride);
                    MultiplyStrip(strip, Math.Min(RowsInCache, a.Rows - row));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CrossInPlace(Matrix directions, Matrix vectors)
    {
        fixed (double* first = directions, second = vectors)
        {
            for (double* rows = second; rows < second + vectors.Rows * vectors.Stride; rows += 3 * vectors.Stride)
            {
                for (int j = 0; j < vectors.Columns; j += T.Count)
                {
                    Wide3<T>.Load(first + j, directions.Stride).Cross(Wide3<T>.Load(rows + j, vectors.Stride)).Store(rows + j, vectors.Stride);
                }
            }
        }
    }

    /// <summary>Four rows of three vectors stay in registers. The last rows are repeated to fill a tile, and not stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyStrip(in Strip strip, int rows)
    {
        nint xStride = strip.XStride;
        for (int i = 0; i < rows; i += 4)
        {
            double* a = strip.A + i * strip.RowStep, x = strip.X;
            nint second = Math.Min(1, rows - 1 - i) * strip.RowStep, third = Math.Min(2, rows - 1 - i) * strip.RowStep, fourth = Math.Min(3, rows - 1 - i) * strip.RowStep;
            Wide3<T> y0 = default, y1 = default, y2 = default, y3 = default;
            for (int left = strip.Inner; left > 0; left--, a++, x += xStride)
            {
                var v = Wide3<T>.Load(x, T.Count);
                y0 = y0.Plus(T.Of(*a), v);
                y1 = y1.Plus(T.Of(a[second]), v);
                y2 = y2.Plus(T.Of(a[third]), v);
                y3 = y3.Plus(T.Of(a[fourth]), v);
            }
            double* y = strip.Y + i * strip.YStride;
            Store(y, y0, true);
            Store(y + strip.YStride, y1, i + 1 < rows);
            Store(y + 2 * strip.YStride, y2, i + 2 < rows);
            Store(y + 3 * strip.YStride, y3, i + 3 < rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* y, Wide3<T> sum, bool exists)
    {
        if (exists)
        {
            sum.Store(y, T.Count);
        }
    }

    private readonly struct Strip(double* a, nint rowStep, int inner, double* x, nint xStride, double* y, nint yStride)
    {
        public readonly double* A = a, X = x, Y = y;
        public readonly nint RowStep = rowStep, XStride = xStride, YStride = yStride;
        public readonly int Inner = inner;
    }
}
