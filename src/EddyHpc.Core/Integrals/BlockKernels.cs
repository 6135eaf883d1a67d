using System.Runtime.CompilerServices;
using EddyHpc.Parallel;

namespace EddyHpc.Integrals;

/// <summary>
/// The kernels of the compressed L's products and of a small model's outputs. These matrices are narrow,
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

    /// <summary>Y += A X, or Aᵀ X. The columns of X and Y are a multiple of <see cref="Lanes.Widest"/>.</summary>
    public abstract void AddProduct(Matrix a, bool transpose, Matrix x, Matrix y);

    /// <summary>Y = A X, for any number of columns.</summary>
    public abstract void SetProduct(Matrix a, Matrix x, Matrix y);

    /// <summary>Writes 1/|point − points[j]| for each padded j.</summary>
    public abstract void InverseDistances(Vec3 point, PointCloud points, Span<double> row);

    /// <summary>row −= Σ factors[k] × rows[k], over the padded length of the rows.</summary>
    public abstract void SubtractCombination(Span<double> row, Matrix factors, Matrix rows);
}

[SkipLocalsInit]
internal sealed unsafe class BlockKernels<T> : BlockKernels
    where T : unmanaged, ILanes<T>
{
    private interface ICount
    {
        static abstract int Value { get; }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddProduct(Matrix a, bool transpose, Matrix x, Matrix y)
    {
        (int rows, int inner, nint rowStep, nint innerStep) = transpose ? (a.Columns, a.Rows, 1, a.Stride) : (a.Rows, a.Columns, a.Stride, 1);
        if (rows != y.Rows || inner != x.Rows || x.Columns != y.Columns || x.Columns % Lanes.Widest != 0)
        {
            throw new ArgumentException("The shapes make no product.");
        }
        fixed (double* pa = a, px = x, py = y)
        {
            for (int column = 0; column < x.Columns; column += 3 * T.Count)
            {
                var strip = new Strip(pa, rowStep, innerStep, inner, px + column, x.Stride, py + column, y.Stride, adds: true);
                int vectors = (x.Columns - column) / T.Count;
                if (vectors >= 3)
                {
                    MultiplyStrip<Three>(strip, rows);
                }
                else if (vectors == 2)
                {
                    MultiplyStrip<Two>(strip, rows);
                }
                else
                {
                    MultiplyStrip<One>(strip, rows);
                }
            }
        }
    }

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
                    var strip = new Strip(pa + row * a.Stride, a.Stride, 1, a.Columns, px + column, x.Stride, py + row * y.Stride + column, y.Stride, adds: false);
                    MultiplyStrip<Three>(strip, Math.Min(RowsInCache, a.Rows - row));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void InverseDistances(Vec3 point, PointCloud points, Span<double> row)
    {
        var x = Wide3<T>.Of(point);
        int stride = points.Stride;
        fixed (double* source = points, target = row[..stride])
        {
            for (int j = 0; j < stride; j += T.Count)
            {
                Wide3<T> offset = Wide3<T>.Load(source + j, stride) - x;
                T.Store(T.InverseSqrt(offset.Dot(offset)), target + j);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SubtractCombination(Span<double> row, Matrix factors, Matrix rows)
    {
        fixed (double* target = row[..rows.Columns], pf = factors, pr = rows)
        {
            int k = 0, length = rows.Columns;
            for (; k + 4 <= rows.Rows; k += 4)
            {
                T f0 = T.Of(-pf[k * factors.Stride]), f1 = T.Of(-pf[(k + 1) * factors.Stride]), f2 = T.Of(-pf[(k + 2) * factors.Stride]), f3 = T.Of(-pf[(k + 3) * factors.Stride]);
                double* r0 = pr + k * rows.Stride, r1 = r0 + rows.Stride, r2 = r1 + rows.Stride, r3 = r2 + rows.Stride;
                for (nint j = 0; j < length; j += T.Count)
                {
                    T.Store(T.MulAdd(f0, T.Load(r0 + j), T.MulAdd(f1, T.Load(r1 + j), T.MulAdd(f2, T.Load(r2 + j), T.MulAdd(f3, T.Load(r3 + j), T.Load(target + j))))), target + j);
                }
            }
            for (; k < rows.Rows; k++)
            {
                T factor = T.Of(-pf[k * factors.Stride]);
                double* source = pr + k * rows.Stride;
                for (nint j = 0; j < length; j += T.Count)
                {
                    T.Store(T.MulAdd(factor, T.Load(source + j), T.Load(target + j)), target + j);
                }
            }
        }
    }

    /// <summary>Four rows of up to three vectors stay in registers. The last rows are repeated to fill a tile, and not stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyStrip<TVectors>(in Strip strip, int rows)
        where TVectors : struct, ICount
    {
        nint innerStep = strip.InnerStep, xStride = strip.XStride;
        for (int i = 0; i < rows; i += 4)
        {
            double* a = strip.A + i * strip.RowStep, x = strip.X;
            nint second = Math.Min(1, rows - 1 - i) * strip.RowStep, third = Math.Min(2, rows - 1 - i) * strip.RowStep, fourth = Math.Min(3, rows - 1 - i) * strip.RowStep;
            Wide3<T> y0 = default, y1 = default, y2 = default, y3 = default;
            for (int left = strip.Inner; left > 0; left--, a += innerStep, x += xStride)
            {
                Wide3<T> v = new(T.Load(x), TVectors.Value > 1 ? T.Load(x + T.Count) : default, TVectors.Value > 2 ? T.Load(x + 2 * T.Count) : default);
                y0 = Plus<TVectors>(y0, T.Of(*a), v);
                y1 = Plus<TVectors>(y1, T.Of(a[second]), v);
                y2 = Plus<TVectors>(y2, T.Of(a[third]), v);
                y3 = Plus<TVectors>(y3, T.Of(a[fourth]), v);
            }
            double* y = strip.Y + i * strip.YStride;
            Store<TVectors>(y, y0, strip.Adds, true);
            Store<TVectors>(y + strip.YStride, y1, strip.Adds, i + 1 < rows);
            Store<TVectors>(y + 2 * strip.YStride, y2, strip.Adds, i + 2 < rows);
            Store<TVectors>(y + 3 * strip.YStride, y3, strip.Adds, i + 3 < rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide3<T> Plus<TVectors>(Wide3<T> sum, T factor, Wide3<T> v)
        where TVectors : struct, ICount =>
        new(T.MulAdd(factor, v.X, sum.X), TVectors.Value > 1 ? T.MulAdd(factor, v.Y, sum.Y) : default, TVectors.Value > 2 ? T.MulAdd(factor, v.Z, sum.Z) : default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TVectors>(double* y, Wide3<T> sum, bool adds, bool exists)
        where TVectors : struct, ICount
    {
        if (exists)
        {
            T.Store(adds ? T.Load(y) + sum.X : sum.X, y);
            if (TVectors.Value > 1)
            {
                T.Store(adds ? T.Load(y + T.Count) + sum.Y : sum.Y, y + T.Count);
            }
            if (TVectors.Value > 2)
            {
                T.Store(adds ? T.Load(y + 2 * T.Count) + sum.Z : sum.Z, y + 2 * T.Count);
            }
        }
    }

    private readonly struct Strip(double* a, nint rowStep, nint innerStep, int inner, double* x, nint xStride, double* y, nint yStride, bool adds)
    {
        public readonly double* A = a, X = x, Y = y;
        public readonly nint RowStep = rowStep, InnerStep = innerStep, XStride = xStride, YStride = yStride;
        public readonly int Inner = inner;
        public readonly bool Adds = adds;
    }

    private readonly struct One : ICount
    {
        public static int Value => 1;
    }

    private readonly struct Two : ICount
    {
        public static int Value => 2;
    }

    private readonly struct Three : ICount
    {
        public static int Value => 3;
    }
}
