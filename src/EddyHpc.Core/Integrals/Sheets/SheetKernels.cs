using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Sheets;

/// <summary>The fields of evenly charged faces, and of points, at a cloud of points. Results have a column for each padded point.</summary>
internal abstract class SheetKernels
{
    public static SheetKernels Instance { get; } = Lanes.Bits switch
    {
        512 => new SheetKernels<Lanes512>(),
        256 => new SheetKernels<Lanes256>(),
        _ => new SheetKernels<Lanes128>(),
    };

    /// <summary>Writes the mean of 1/r over a face.</summary>
    public abstract void Potentials(Sheet sheet, PointCloud points, Span<double> potentials);

    /// <summary>Writes minus its gradient in three rows. On the face itself the normal part is 0, the mean of its two sides.</summary>
    public abstract void Fields(Sheet sheet, PointCloud points, Matrix fields);

    /// <summary>Adds Σ q/r to each row, for the charges q in the same column of a matrix with a row for each source.</summary>
    public abstract void AddPotentials(PointCloud sources, Matrix charges, PointCloud points, Matrix potentials);

    /// <summary>Adds Σ ∇(1/r) × q for vectors q. Their x components fill the first third of the columns, and likewise of the rows.</summary>
    public abstract void AddCurls(PointCloud sources, Matrix charges, PointCloud points, Matrix curls);
}

[SkipLocalsInit]
internal sealed unsafe class SheetKernels<T> : SheetKernels
    where T : unmanaged, ILanes<T>
{
    // From so many columns on, the kernel is stored and multiplied, and not computed again for each few.
    private const int ManyCharges = 9, ManyVectors = 3;

    [ThreadStatic]
    private static Scratch? kernels;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Potentials(Sheet sheet, PointCloud points, Span<double> potentials)
    {
        fixed (double* xs = points, target = potentials[..points.Stride])
        {
            for (int i = 0; i < points.Stride; i += T.Count)
            {
                Wide3<T> x = Wide3<T>.Load(xs + i, points.Stride) - Wide3<T>.Of(sheet.Center);
                T.Store(ClosedForms<T>.OfSheet(sheet.Facets, x, null), target + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fields(Sheet sheet, PointCloud points, Matrix fields)
    {
        fixed (double* xs = points, target = fields.Slice(..3, ..points.Stride))
        {
            for (int i = 0; i < points.Stride; i += T.Count)
            {
                Wide3<T> x = Wide3<T>.Load(xs + i, points.Stride) - Wide3<T>.Of(sheet.Center), field = default;
                _ = ClosedForms<T>.OfSheet(sheet.Facets, x, &field);
                field.Store(target + i, fields.Stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddPotentials(PointCloud sources, Matrix charges, PointCloud points, Matrix potentials)
    {
        const int Together = 4;
        if (charges.Columns >= ManyCharges)
        {
            Blas.Multiply(charges, true, Stored(sources, points, isGradient: false), false, potentials, beta: 1);
            return;
        }
        nint next = sources.Stride, step = charges.Stride;
        T* sums = stackalloc T[Together];
        fixed (double* xs = points, ys = sources, all = charges.Slice(..sources.Count, ..), target = potentials.Slice(..charges.Columns, ..points.Stride))
        {
            for (int column = 0; column < charges.Columns; column += Together)
            {
                int last = Math.Min(Together, charges.Columns - column) - 1;
                (nint second, nint third) = (Math.Min(1, last), Math.Min(2, last));
                for (int i = 0; i < points.Stride; i += T.Count)
                {
                    var x = Wide3<T>.Load(xs + i, points.Stride);
                    T a = default, b = default, c = default, d = default;
                    for (double* y = ys, q = all + column; y < ys + sources.Count; y++, q += step)
                    {
                        Wide3<T> offset = new Wide3<T>(T.Of(y[0]), T.Of(y[next]), T.Of(y[2 * next])) - x;
                        T inverse = T.InverseSqrt(offset.Dot(offset));
                        (a, b) = (T.MulAdd(T.Of(q[0]), inverse, a), T.MulAdd(T.Of(q[second]), inverse, b));
                        (c, d) = (T.MulAdd(T.Of(q[third]), inverse, c), T.MulAdd(T.Of(q[last]), inverse, d));
                    }
                    (sums[0], sums[1], sums[2], sums[3]) = (a, b, c, d);
                    for (int k = 0; k <= last; k++)
                    {
                        double* own = target + (nint)(column + k) * potentials.Stride + i;
                        T.Store(T.Load(own) + sums[k], own);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddCurls(PointCloud sources, Matrix charges, PointCloud points, Matrix curls)
    {
        (nint next, nint step, int columns) = (sources.Stride, charges.Stride, charges.Columns / 3);
        if (columns >= ManyVectors)
        {
            Matrix[] gradients = Stored(sources, points, isGradient: true).SplitRows([sources.Count, sources.Count, sources.Count]);
            Range Component(int axis) => (axis % 3 * columns)..((axis % 3 + 1) * columns);
            for (int axis = 0; axis < 3; axis++)
            {
                Blas.Multiply(charges.Slice(.., Component(axis + 2)), true, gradients[(axis + 1) % 3], false, curls.Slice(Component(axis), ..), beta: 1);
                Blas.Multiply(charges.Slice(.., Component(axis + 1)), true, gradients[(axis + 2) % 3], false, curls.Slice(Component(axis), ..), alpha: -1, beta: 1);
            }
            return;
        }
        fixed (double* xs = points, ys = sources, all = charges.Slice(..sources.Count, ..), target = curls.Slice(..charges.Columns, ..points.Stride))
        {
            for (int column = 0; column < columns; column++)
            {
                for (int i = 0; i < points.Stride; i += T.Count)
                {
                    double* own = target + (nint)column * curls.Stride + i;
                    Wide3<T> x = Wide3<T>.Load(xs + i, points.Stride), sum = Wide3<T>.Load(own, columns * curls.Stride);
                    for (double* y = ys, q = all + column; y < ys + sources.Count; y++, q += step)
                    {
                        Wide3<T> offset = new Wide3<T>(T.Of(y[0]), T.Of(y[next]), T.Of(y[2 * next])) - x;
                        T inverse = T.InverseSqrt(offset.Dot(offset));
                        sum = sum.Plus(inverse * inverse * inverse, offset.Cross(new Wide3<T>(T.Of(q[0]), T.Of(q[columns]), T.Of(q[2 * columns]))));
                    }
                    sum.Store(own, columns * curls.Stride);
                }
            }
        }
    }

    /// <summary>A row of 1/r for each source; or such rows for each component of its gradient in turn. It lasts until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Matrix Stored(PointCloud sources, PointCloud points, bool isGradient)
    {
        Matrix kernel = (kernels ??= new Scratch()).Take((isGradient ? 3 : 1) * sources.Count, points.Stride);
        fixed (double* xs = points, target = kernel)
        {
            for (int source = 0; source < sources.Count; source++)
            {
                var y = Wide3<T>.Of(sources[source]);
                double* row = target + source * points.Stride;
                for (int i = 0; i < points.Stride; i += T.Count)
                {
                    Wide3<T> offset = y - Wide3<T>.Load(xs + i, points.Stride);
                    T inverse = T.InverseSqrt(offset.Dot(offset));
                    if (isGradient)
                    {
                        default(Wide3<T>).Plus(inverse * inverse * inverse, offset).Store(row + i, sources.Count * points.Stride);
                    }
                    else
                    {
                        T.Store(inverse, row + i);
                    }
                }
            }
        }
        return kernel;
    }
}
