using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Panels;

/// <summary>
/// The vector kernels for panels. Points are rows of x, y and z, and values are a row for each of the 16 polynomials.
/// Rows lie a stride apart, and are padded with valid points to a multiple of <see cref="Lanes.Widest"/>.
/// </summary>
internal abstract unsafe class PanelKernels
{
    /// <summary>The degrees in each direction that are always integrated, and the polynomials that they make.</summary>
    public const int Degrees = 4, Functions = Degrees * Degrees;

    public static PanelKernels Widest { get; } = Lanes.Bits switch
    {
        512 => new PanelKernels<Lanes512>(),
        256 => new PanelKernels<Lanes256>(),
        _ => new PanelKernels<Lanes128>(),
    };

    /// <summary>Writes rows of x, y and z, padded with the last point.</summary>
    public static void Lay(ReadOnlySpan<Vec3> points, double* rows, int stride)
    {
        for (int i = 0; i < stride; i++)
        {
            (rows[i], rows[stride + i], rows[2 * stride + i]) = points[Math.Min(i, points.Length - 1)];
        }
    }

    /// <summary>The points of a rule on a panel, and the polynomials there times the weights.</summary>
    public abstract void Sample(
        Panel panel, double* u, double* v, double* weights, int count, double* points, double* values, int stride);

    /// <summary>Sets the potentials of a panel's polynomials at points that may lie anywhere.</summary>
    public abstract void NearPotentials(PanelShape shape, double* points, int count, double* values, int stride);

    /// <summary>The same by Gauss's rule, for points far enough for these orders.</summary>
    public abstract void GaussPotentials(
        Panel panel, int orderU, int orderV, double* points, int count, double* values, int stride);

    /// <summary>Sets row i to the inverse distances from source i to the points.</summary>
    public abstract void InverseDistances(ReadOnlySpan<Vec3> sources, double* points, int count, double* values, int stride);
}

[SkipLocalsInit]
internal sealed unsafe class PanelKernels<T> : PanelKernels
    where T : unmanaged, ILanes<T>
{
    private const double Root3 = 1.7320508075688772, Root5 = 2.23606797749979, Root7 = 2.6457513110645907;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sample(
        Panel panel, double* u, double* v, double* weights, int count, double* points, double* values, int stride)
    {
        T* inU = stackalloc T[Degrees], inV = stackalloc T[Degrees];
        Vec3* c = stackalloc Vec3[9];
        Vec3[] p = panel.Points;
        for (int j = 0; j < 9; j += 3)
        {
            (c[j], c[j + 1], c[j + 2]) = Parabola.Through(p[j], p[j + 1], p[j + 2]);
        }
        for (int i = 0; i < 3; i++)
        {
            (c[i], c[i + 3], c[i + 6]) = Parabola.Through(c[i], c[i + 3], c[i + 6]);
        }
        for (int i = 0; i < count; i += T.Count)
        {
            T s = T.Load(u + i), t = T.Load(v + i);
            Wide3<T> mean = LineIntegrals<T>.Coefficient(c + 1, t).Plus(s, LineIntegrals<T>.Coefficient(c + 2, t));
            LineIntegrals<T>.Coefficient(c, t).Plus(s, mean).Store(points + i, stride);
            Polynomials(s + s - T.Of(1), T.Of(1), inU);
            Polynomials(t + t - T.Of(1), T.Load(weights + i), inV);
            for (int k = 0; k < Functions; k++)
            {
                T.Store(inU[k & 3] * inV[k >> 2], values + k * stride + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void NearPotentials(PanelShape shape, double* points, int count, double* values, int stride)
    {
        SeenLine<T>* room = stackalloc SeenLine<T>[CrossRule<T>.MostLines + 1];
        var lines = (SeenLine<T>*)Scratch.Aligned(room);
        PanelLines[] pieces = shape.Pieces;
        for (int i = 0; i < count; i += T.Count)
        {
            var x = Wide3<T>.Load(points + i, stride);
            for (int k = 0; k < Functions; k++)
            {
                T.Store(default, values + k * stride + i);
            }
            foreach (PanelLines piece in pieces)
            {
                int lineCount = CrossRule<T>.Place(piece, x, lines, out T foot);
                LineIntegrals<T>.Integrate(piece, x, foot, lines, lineCount);
                AddLines(piece, lines, lineCount, values + i, stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GaussPotentials(
        Panel panel, int orderU, int orderV, double* points, int count, double* values, int stride)
    {
        Vec3* sources = stackalloc Vec3[orderU * orderV];
        T* room = stackalloc T[Degrees * orderV + Lanes.Widest];
        var sums = (T*)Scratch.Aligned(room);
        (double[] inU, double[] inV) = (GaussPoints.Weighted(orderU), GaussPoints.Weighted(orderV));
        GaussPoints.Place(panel, orderU, orderV, new Span<Vec3>(sources, orderU * orderV));
        fixed (double* alongU = inU, alongV = inV)
        {
            for (int i = 0; i < count; i += T.Count)
            {
                var x = Wide3<T>.Load(points + i, stride);
                Vec3* source = sources;
                for (int j = 0; j < orderV; j++)
                {
                    T sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                    for (double* p = alongU; p < alongU + Degrees * orderU; p += Degrees, source++)
                    {
                        Wide3<T> offset = x - Wide3<T>.Of(*source);
                        T value = T.InverseSqrt(offset.Dot(offset));
                        sum0 = T.MulAdd(value, T.Of(p[0]), sum0);
                        sum1 = T.MulAdd(value, T.Of(p[1]), sum1);
                        sum2 = T.MulAdd(value, T.Of(p[2]), sum2);
                        sum3 = T.MulAdd(value, T.Of(p[3]), sum3);
                    }
                    sums[Degrees * j] = sum0;
                    sums[Degrees * j + 1] = sum1;
                    sums[Degrees * j + 2] = sum2;
                    sums[Degrees * j + 3] = sum3;
                }
                for (int b = 0; b < Degrees; b++)
                {
                    T sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                    for (int j = 0; j < Degrees * orderV; j += Degrees)
                    {
                        var weight = T.Of(alongV[j + b]);
                        sum0 = T.MulAdd(weight, sums[j], sum0);
                        sum1 = T.MulAdd(weight, sums[j + 1], sum1);
                        sum2 = T.MulAdd(weight, sums[j + 2], sum2);
                        sum3 = T.MulAdd(weight, sums[j + 3], sum3);
                    }
                    double* target = values + Degrees * b * stride + i;
                    T.Store(sum0, target);
                    T.Store(sum1, target + stride);
                    T.Store(sum2, target + 2 * stride);
                    T.Store(sum3, target + 3 * stride);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void InverseDistances(ReadOnlySpan<Vec3> sources, double* points, int count, double* values, int stride)
    {
        for (int j = 0; j < sources.Length; j++, values += stride)
        {
            var source = Wide3<T>.Of(sources[j]);
            for (int i = 0; i < count; i += T.Count)
            {
                Wide3<T> offset = Wide3<T>.Load(points + i, stride) - source;
                T.Store(T.InverseSqrt(offset.Dot(offset)), values + i);
            }
        }
    }

    /// <summary>Legendre's polynomials of s in [−1, 1], times a weight.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void Polynomials(T s, T weight, T* values)
    {
        T square = s * s, odd = weight * s;
        values[0] = weight;
        values[1] = odd * T.Of(Root3);
        values[2] = weight * T.MulAdd(square, T.Of(1.5 * Root5), T.Of(-0.5 * Root5));
        values[3] = odd * T.MulAdd(square, T.Of(2.5 * Root7), T.Of(-1.5 * Root7));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddLines(PanelLines piece, SeenLine<T>* lines, int count, double* values, int stride)
    {
        // The four fields from F0 on have served, and take the weighted polynomials across.
        for (SeenLine<T>* line = lines; line < lines + count; line++)
        {
            Polynomials(line->S, line->Weight, &line->F0);
        }
        (int along, int across) = piece.RunsAlongV ? (Degrees * stride, stride) : (stride, Degrees * stride);
        fixed (double* polynomials = piece.Polynomials)
        {
            for (int b = 0; b < Degrees; b++)
            {
                T sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                for (SeenLine<T>* line = lines; line < lines + count; line++)
                {
                    T weight = (&line->F0)[b];
                    sum0 = T.MulAdd(weight, line->M0, sum0);
                    sum1 = T.MulAdd(weight, line->M1, sum1);
                    sum2 = T.MulAdd(weight, line->M2, sum2);
                    sum3 = T.MulAdd(weight, line->M3, sum3);
                }
                double* target = values + b * across;
                for (double* p = polynomials; p < polynomials + Functions; p += Degrees, target += along)
                {
                    T low = T.MulAdd(T.Of(p[0]), sum0, T.MulAdd(T.Of(p[1]), sum1, T.Load(target)));
                    T.Store(T.MulAdd(T.Of(p[2]), sum2, T.MulAdd(T.Of(p[3]), sum3, low)), target);
                }
            }
        }
    }
}
