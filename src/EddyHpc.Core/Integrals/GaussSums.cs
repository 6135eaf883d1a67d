using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals;

/// <summary>The potentials Σ wₖ/r of a cell's Gauss points, and their gradients, at one point in each lane.</summary>
[SkipLocalsInit]
internal static unsafe class GaussSums<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Potentials(PointCloud rule, int densities, in Wide3<T> at, T* potentials)
    {
        Wide3<T> x = at;
        T p0 = default, p1 = default, p2 = default, p3 = default;
        nint stride = rule.Stride;
        fixed (double* first = rule)
        {
            for (double* y = first, end = first + rule.Count; y < end; y++)
            {
                Wide3<T> offset = new Wide3<T>(T.Of(y[0]), T.Of(y[stride]), T.Of(y[2 * stride])) - x;
                T inverse = T.InverseSqrt(offset.Dot(offset));
                p0 = T.MulAdd(T.Of(y[3 * stride]), inverse, p0);
                if (densities > 1)
                {
                    p1 = T.MulAdd(T.Of(y[4 * stride]), inverse, p1);
                    p2 = T.MulAdd(T.Of(y[5 * stride]), inverse, p2);
                    p3 = T.MulAdd(T.Of(y[6 * stride]), inverse, p3);
                }
            }
        }
        potentials[0] = p0;
        potentials[1] = p1;
        potentials[2] = p2;
        potentials[3] = p3;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gradients(PointCloud rule, int densities, in Wide3<T> at, Wide3<T>* gradients)
    {
        Wide3<T> x = at, g0 = default, g1 = default, g2 = default, g3 = default;
        nint stride = rule.Stride;
        fixed (double* first = rule)
        {
            for (double* y = first, end = first + rule.Count; y < end; y++)
            {
                Wide3<T> offset = new Wide3<T>(T.Of(y[0]), T.Of(y[stride]), T.Of(y[2 * stride])) - x;
                T inverse = T.InverseSqrt(offset.Dot(offset)), cube = inverse * inverse * inverse;
                g0 = g0.Plus(T.Of(y[3 * stride]) * cube, offset);
                if (densities > 1)
                {
                    g1 = g1.Plus(T.Of(y[4 * stride]) * cube, offset);
                    g2 = g2.Plus(T.Of(y[5 * stride]) * cube, offset);
                    g3 = g3.Plus(T.Of(y[6 * stride]) * cube, offset);
                }
            }
        }
        gradients[0] = g0;
        gradients[1] = g1;
        gradients[2] = g2;
        gradients[3] = g3;
    }
}
