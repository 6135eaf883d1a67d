using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Picks from some points a skeleton whose charges can make any potential that charges on all of them make outside a surface.
/// It is adaptive cross approximation of 1/r. The kernel is scalar and has no zeros, so no part of it can hide.
/// The error is harmonic outside, and so is greatest on the surface. An instance serves one thread.
/// </summary>
internal abstract class CrossApproximation(double tolerance) : IDisposable
{
    protected double Tolerance { get; } = tolerance;

    /// <summary>Single precision leaves a residual of about 1e-6, which must stay well below the tolerance.</summary>
    public static CrossApproximation Create(double tolerance) => (tolerance >= 5e-6, Lanes.HasWidePacks) switch
    {
        (true, true) => new CrossApproximation<WidePack<float>, float>(tolerance),
        (true, false) => new CrossApproximation<NarrowPack<float>, float>(tolerance),
        (false, true) => new CrossApproximation<WidePack<double>, double>(tolerance),
        _ => new CrossApproximation<NarrowPack<double>, double>(tolerance),
    };

    /// <summary>
    /// The skeleton's indices, and factors F, rank × points, such that the interpolation is Fᵀ (F at the skeleton)⁻ᵀ.
    /// The factors last until the next call.
    /// </summary>
    public abstract (int[] Skeleton, Matrix Factors) Run(ReadOnlySpan<Vec3> points, Box box, double guard);

    public abstract void Dispose();

    /// <summary>Points at the guard distance from the box, as dense as the tolerance needs.</summary>
    protected List<Vec3> Proxies(Box box, double guard)
    {
        Box outer = box.Grown(guard);
        double spacing = guard / (0.45 * Math.Max(3, -Math.Log10(Tolerance)));
        List<Vec3> proxies = [];
        for (int axis = 0; axis < 3; axis++)
        {
            Vec3 u = outer.Size[(axis + 1) % 3] * Vec3.Axis((axis + 1) % 3), v = outer.Size[(axis + 2) % 3] * Vec3.Axis((axis + 2) % 3);
            int along = (int)Math.Ceiling(u.Length / spacing), across = (int)Math.Ceiling(v.Length / spacing);
            for (int i = 0; i < 2 * along * across; i++)
            {
                Vec3 point = outer.Low + i % 2 * outer.Size[axis] * Vec3.Axis(axis) + (i / 2 % along + 0.5) / along * u + (i / 2 / along + 0.5) / across * v;
                Vec3 nearest = Vec3.Min(box.High, Vec3.Max(box.Low, point));
                proxies.Add(nearest + guard * (point - nearest).Unit);
            }
        }
        return proxies;
    }
}

[SkipLocalsInit]
internal sealed unsafe class CrossApproximation<TPack, T>(double tolerance) : CrossApproximation(tolerance)
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
{
    private const int MostRank = 600, Confirmations = 6;

    private readonly Side points = new(), proxies = new();
    private readonly Scratch factorStorage = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (int[] Skeleton, Matrix Factors) Run(ReadOnlySpan<Vec3> candidates, Box box, double guard)
    {
        points.Start(candidates, box.Center);
        proxies.Start(CollectionsMarshal.AsSpan(Proxies(box, guard)), box.Center);
        int most = Math.Min(MostRank, Math.Min(points.Count, proxies.Count));
        List<int> skeleton = [];
        var random = new Random(points.Count);
        T negligible = T.CreateTruncating(Tolerance / (guard + box.Size.Length / 2));
        for (int quiet = 0; skeleton.Count < most && quiet < Confirmations;)
        {
            int rank = skeleton.Count, point = points.Residual(proxies, random.Next(proxies.Count), rank);
            // From a random proxy to the worst point, and from there to the worst proxy, whose column is the new term.
            points.Residual(proxies, proxies.Residual(points, point, rank), rank);
            T* residual = points.Row(rank);
            quiet = T.Abs(residual[point]) > negligible ? 0 : quiet + 1;
            if (quiet == 0)
            {
                points.Scale(rank, T.One / residual[point]);
                skeleton.Add(point);
            }
        }
        Matrix factors = factorStorage.Take(skeleton.Count, points.Count);
        for (int k = 0; k < skeleton.Count; k++)
        {
            fixed (double* row = factors[k])
            {
                ShortRows.Convert(points.Row(k), row, points.Count);
            }
        }
        return ([.. skeleton], factors);
    }

    public override void Dispose()
    {
        points.Dispose();
        proxies.Dispose();
    }

    /// <summary>The points or the proxies: their coordinates, and a row for each term so far. The padding repeats the last of them.</summary>
    private sealed class Side : IDisposable
    {
        // So many packs of a row stay in registers while the terms are subtracted.
        private const int Strip = 4;

        private readonly NativeBuffer<T> buffer = new(0);
        private Panel<T> coordinates;
        private nint stride;

        public int Count { get; private set; }

        public T* Row(int term) => buffer.Pointer + (3 + term) * stride;

        public void Start(ReadOnlySpan<Vec3> positions, Vec3 origin)
        {
            Count = positions.Length;
            stride = ChargeRows.Padded((Count + Strip * TPack.Count - 1) / (Strip * TPack.Count) * Strip * TPack.Count);
            if (buffer.Length < (3 + MostRank) * stride)
            {
                buffer.Resize((3 + MostRank) * stride);
            }
            coordinates = new Panel<T>(buffer.Pointer, (int)stride, 1);
            TileKernels<TPack, T>.SetPoints(coordinates, positions, origin);
        }

        /// <summary>Writes in row <paramref name="rank"/> what the terms so far leave of 1/r from a pole on the other side. Returns where it peaks.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Residual(Side other, int pole, int rank)
        {
            (nint step, nint otherStep, nint width) = (stride, other.stride, TPack.Count);
            T* row = Row(rank), at = other.buffer.Pointer + pole, factors = stackalloc T[rank];
            TileKernels<TPack, T>.InverseDistances(at[0], at[otherStep], at[2 * otherStep], coordinates, row);
            for (int k = 0; k < rank; k++)
            {
                factors[k] = -at[(3 + k) * otherStep];
            }
            (nint best, TPack bound) = (0, default);
            for (nint j = 0; j < step; j += Strip * width)
            {
                TPack a = TPack.Load(row + j), b = TPack.Load(row + j + width), c = TPack.Load(row + j + 2 * width), d = TPack.Load(row + j + 3 * width);
                T* term = Row(0) + j;
                for (int k = 0; k < rank; k++, term += step)
                {
                    var factor = TPack.Of(factors[k]);
                    a = TPack.MulAdd(factor, TPack.Load(term), a);
                    b = TPack.MulAdd(factor, TPack.Load(term + width), b);
                    c = TPack.MulAdd(factor, TPack.Load(term + 2 * width), c);
                    d = TPack.MulAdd(factor, TPack.Load(term + 3 * width), d);
                }
                TPack.Store(a, row + j);
                TPack.Store(b, row + j + width);
                TPack.Store(c, row + j + 2 * width);
                TPack.Store(d, row + j + 3 * width);
                TPack peak = TPack.Peak(TPack.Peak(TPack.Peak(TPack.Peak(default, a), b), c), d);
                if (TPack.Exceeds(peak, bound))
                {
                    (best, bound) = (j, TPack.Of(TPack.Largest(peak)));
                }
            }
            for (T largest = TPack.Largest(bound); best < Count - 1 && T.Abs(row[best]) != largest;)
            {
                best++;
            }
            return (int)Math.Min(best, Count - 1);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Scale(int term, T factor)
        {
            for (T* entry = Row(term), end = entry + stride; entry < end; entry += TPack.Count)
            {
                TPack.Store(TPack.Of(factor) * TPack.Load(entry), entry);
            }
        }

        public void Dispose() => buffer.Dispose();
    }
}
