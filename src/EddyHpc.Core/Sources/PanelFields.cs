using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Sources;

/// <summary>The fields that densities on panels make at points.</summary>
internal static class PanelFields
{
    /// <summary>
    /// Row P n² + a + n b and column 3 point + component hold ∫ pₐ(u) p_b(v) (x − P) / |x − P|³ du dv. It calls no MPI.
    /// For a point on a panel the entries are finite, but have no meaning.
    /// </summary>
    public static Matrix At(Panel[] panels, int n, ReadOnlySpan<Vec3> points, double tolerance) => Lanes.Bits switch
    {
        512 => At<Lanes512>(panels, n, points.ToArray(), tolerance),
        256 => At<Lanes256>(panels, n, points.ToArray(), tolerance),
        _ => At<Lanes128>(panels, n, points.ToArray(), tolerance),
    };

    private static Matrix At<T>(Panel[] panels, int n, Vec3[] points, double tolerance)
        where T : unmanaged, ILanes<T>
    {
        var fields = Matrix.Unset(panels.Length * n * n, 3 * points.Length);
        // The kernel's pole is stronger than a potential's, and its Legendre coefficients are larger.
        Threads.For(points.Length > 0 ? panels.Length : 0, () => new Integrator<T>(n, points, tolerance / 10), (i, integrator) =>
            integrator.Write(PanelPatch.Of(panels[i]), fields.Slice((i * n * n)..((i + 1) * n * n), ..)));
        return fields;
    }

    /// <summary>1 / distance³, which stays finite at a distance of 0.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T InverseCube<T>(Wide3<T> offset)
        where T : unmanaged, ILanes<T>
    {
        T inverse = T.InverseSqrt(offset.Dot(offset) + T.Of(1e-36));
        return inverse * inverse * inverse;
    }

    /// <summary>The kernel for a point at the origin.</summary>
    private sealed class PointKernel<T> : Integrand
        where T : unmanaged, ILanes<T>
    {
        public override (double U, double V) Ratios(in PanelPatch patch) => patch.Ratios(default(SingularPoint));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override unsafe void Evaluate(PointBatch points)
        {
            for (int i = 0; i < points.Count; i += T.Count)
            {
                Wide3<T> offset = default(Wide3<T>) - Wide3<T>.Load(points.Places + i, PointBatch.Stride);
                default(Wide3<T>).Plus(InverseCube(offset), offset).Store(points.Values + i, PointBatch.Stride);
            }
        }
    }

    /// <summary>Takes the points a vector at a time, and those near the panel singly. An instance serves one thread.</summary>
    private sealed unsafe class Integrator<T>(int n, Vec3[] points, double tolerance)
        where T : unmanaged, ILanes<T>
    {
        private readonly PanelQuadrature quadrature = new(n, tolerance);
        private readonly PointKernel<T> kernel = new();
        private readonly Wide3<T>[] line = new Wide3<T>[n], sums = new Wide3<T>[n * n];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Write(in PanelPatch panel, Matrix fields)
        {
            double* places = stackalloc double[3 * T.Count];
            for (int first = 0; first < points.Length; first += T.Count)
            {
                int count = Math.Min(T.Count, points.Length - first), near = 0;
                double least = double.MaxValue;
                for (int lane = 0; lane < T.Count; lane++)
                {
                    Vec3 point = points[first + Math.Min(lane, count - 1)];
                    (places[lane], places[T.Count + lane], places[2 * T.Count + lane]) = (point.X, point.Y, point.Z);
                    double distance = (point - panel.Center).Length - panel.Radius;
                    bool isFar = distance > panel.Radius;
                    near |= isFar ? 0 : 1 << lane;
                    least = isFar ? double.MinNative(least, distance) : least;
                }
                if (least < double.MaxValue)
                {
                    Sum(panel, Wide3<T>.Load(places, T.Count), least);
                    Store(fields, first, count);
                }
                for (int lane = 0; lane < count; lane++)
                {
                    if ((near >> lane & 1) != 0)
                    {
                        WriteNear(panel, first + lane, fields);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Sum(in PanelPatch panel, in Wide3<T> places, double distance)
        {
            (double ratioU, double ratioV) = panel.RatiosAt(distance);
            (int orderU, int orderV) = (quadrature.Order(ratioU), quadrature.Order(ratioV));
            (double[] alongU, double[] alongV) = (GaussRule.Of(orderU).Points, GaussRule.Of(orderV).Points);
            (Matrix ofU, Matrix ofV) = (quadrature.Weights(orderU), quadrature.Weights(orderV));
            Array.Clear(sums);
            for (int j = 0; j < orderV; j++)
            {
                Parabola curve = panel.AlongU(2 * alongV[j] - 1);
                for (int i = 0; i < orderU; i++)
                {
                    Wide3<T> offset = places - Wide3<T>.Of(curve.At(2 * alongU[i] - 1));
                    T cube = InverseCube(offset);
                    for (int a = 0; a < n; a++)
                    {
                        line[a] = (i == 0 ? default : line[a]).Plus(cube * T.Of(ofU[i, a]), offset);
                    }
                }
                for (int b = 0; b < n; b++)
                {
                    T weight = T.Of(ofV[j, b]);
                    for (int a = 0; a < n; a++)
                    {
                        sums[a + n * b] = sums[a + n * b].Plus(weight, line[a]);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Store(Matrix fields, int first, int count)
        {
            double* lanes = stackalloc double[3 * T.Count];
            for (int row = 0; row < sums.Length; row++)
            {
                sums[row].Store(lanes, T.Count);
                Span<double> entries = fields[row].Slice(3 * first, 3 * count);
                for (int lane = 0; lane < count; lane++)
                {
                    entries[3 * lane] = lanes[lane];
                    entries[3 * lane + 1] = lanes[T.Count + lane];
                    entries[3 * lane + 2] = lanes[2 * T.Count + lane];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void WriteNear(in PanelPatch panel, int point, Matrix fields)
        {
            quadrature.Integrate(panel.Mapped(points[point], Mat3.Identity), kernel);
            for (int row = 0; row < n * n; row++)
            {
                (fields[row, 3 * point], fields[row, 3 * point + 1], fields[row, 3 * point + 2]) = quadrature[row % n, row / n];
            }
        }
    }
}
