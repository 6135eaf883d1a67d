using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// The integrals between two groups of tetrahedra, in single precision. Most pairs take a sparse product of the rules Q with 1, 4 and
/// 14 points: Q₄Q₄ + (Q₁₄ − Q₄) Q₁ + Q₁ (Q₁₄ − Q₄), which has 52 distances. Nearer pairs take Q₁₄Q₁₄. An instance serves one thread.
/// </summary>
/// <param name="tolerance">The relative error to allow.</param>
/// <param name="close">For the pairs that no Gauss rule serves.</param>
[SkipLocalsInit]
internal sealed unsafe class TetrahedronIntegrator<TPack>(double tolerance, PairIntegrator close) : IDisposable
    where TPack : unmanaged, IPack<TPack, float>
{
    // A cell's points: those of Q₁₄ with two weightless ones, those of Q₄, and the centroid.
    private const int Fine = 16, Points = Fine + 5, Centroid = Points - 1;

    // Placing them writes whole vectors, and so up to this many numbers for each axis.
    private const int Padded = 2 * Fine;

    // The sparse product leaves out a third moment of one cell times a second of the other, which adds about this times (h/d)⁵.
    private const double FifthOrder = 5e-4;

    private static readonly PointCloud FineRule = CellRules.Far(CellKind.Tetrahedron, new Orders(3, 3, 3)), RoughRule = CellRules.Far(CellKind.Tetrahedron, new Orders(2, 2, 2));
    private static readonly float[] Weights = [.. Enumerable.Range(0, Fine).Select(i => i < FineRule.Count ? (float)(6 * FineRule.Weights(0)[i]) : 0)];
    private static readonly float[] Reference = ReferencePoints();

    private readonly CellRules rules = new(tolerance);
    private readonly double sparseReach = Math.Max(Math.Pow(FifthOrder / tolerance, 0.2), 1.4);
    private readonly NativeBuffer<float> byCell = new(0), byPoint = new(0);

    /// <summary>As <see cref="PairIntegrator.HalfBlock"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void HalfBlock(ReadOnlySpan<CellGeometry> targets, ReadOnlySpan<CellGeometry> sources, Matrix block)
    {
        int stride = (sources.Length + Fine - 1) & -Fine;
        Lay(sources, stride);
        float* own = stackalloc float[2 * Points + Padded], sums = stackalloc float[stride], reaches = stackalloc float[stride], margins = stackalloc float[stride];
        for (int column = 0; column < stride; column++)
        {
            reaches[column] = column < sources.Length ? SquaredReach(sources[column]) : 0;
        }
        bool isSelf = targets[0] == sources[0];
        for (int row = 0; row < targets.Length; row++)
        {
            CellGeometry target = targets[row];
            Place(target, sources[0].Centroid, own);
            int count = isSelf ? row + 1 : sources.Length;
            Sparse(own, count, stride, sums);
            Margins(own, SquaredReach(target), reaches, count, stride, margins);
            Span<double> entries = block[row];
            entries[count..].Clear();
            for (int column = 0; column < count; column++)
            {
                entries[column] = margins[column] > 0 ? sums[column] : Near(target, sources[column], own, column);
            }
            if (isSelf)
            {
                entries[row] /= 2;
            }
        }
    }

    public void Dispose()
    {
        byCell.Dispose();
        byPoint.Dispose();
    }

    /// <summary>A cell's points on the unit tetrahedron, with a padded row for each axis.</summary>
    private static float[] ReferencePoints()
    {
        float[] rows = new float[3 * Padded];
        for (int i = 0; i < Points; i++)
        {
            Vec3 point = i == Centroid ? new Vec3(0.25, 0.25, 0.25) : i < Fine ? FineRule[i] : RoughRule[i - Fine];
            (rows[i], rows[Padded + i], rows[2 * Padded + i]) = ((float)point.X, (float)point.Y, (float)point.Z);
        }
        return rows;
    }

    /// <summary>Writes the x of all of a cell's points, then y, and then z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Place(CellGeometry cell, Vec3 origin, float* points)
    {
        Vec3[] corners = cell.Corners;
        (Vec3 start, Vec3 a, Vec3 b, Vec3 c) = (corners[0] - origin, corners[1] - corners[0], corners[2] - corners[0], corners[3] - corners[0]);
        PlaceAlong(start.X, new Vec3(a.X, b.X, c.X), points);
        PlaceAlong(start.Y, new Vec3(a.Y, b.Y, c.Y), points + Points);
        PlaceAlong(start.Z, new Vec3(a.Z, b.Z, c.Z), points + 2 * Points);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PlaceAlong(double start, Vec3 edges, float* coordinates)
    {
        fixed (float* reference = Reference)
        {
            for (int i = 0; i < Points; i += TPack.Count)
            {
                TPack offset = TPack.Of((float)edges.X) * TPack.Load(reference + i);
                offset = TPack.MulAdd(TPack.Of((float)edges.Y), TPack.Load(reference + Padded + i), offset);
                offset = TPack.MulAdd(TPack.Of((float)edges.Z), TPack.Load(reference + 2 * Padded + i), offset);
                TPack.Store(offset - TPack.Of((float)-start), coordinates + i);
            }
        }
    }

    /// <summary>A lower bound on the distance between two cells: their gap along the line of centres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Gap(CellGeometry a, CellGeometry b)
    {
        Vec3 between = b.Centroid - a.Centroid;
        (double highest, double lowest) = (0, double.MaxValue);
        for (int i = 0; i < 4; i++)
        {
            highest = double.MaxNative(highest, (a.Corners[i] - a.Centroid).Dot(between));
            lowest = double.MinNative(lowest, (b.Corners[i] - a.Centroid).Dot(between));
        }
        return lowest > highest ? (lowest - highest) / between.Length : 0;
    }

    /// <summary>r² from a point of the target to the points in the lanes, whose coordinates lie <paramref name="step"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TPack Squared(float* point, float* others, nint step)
    {
        TPack x = TPack.Load(others) - TPack.Of(*point), y = TPack.Load(others + step) - TPack.Of(point[Points]), z = TPack.Load(others + 2 * step) - TPack.Of(point[2 * Points]);
        return TPack.MulAdd(x, x, TPack.MulAdd(y, y, z * z));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TPack Inverse(float* point, float* others, nint step) => TPack.InverseSqrt(Squared(point, others, step));

    /// <summary>The square of the distance between centroids beyond which the sparse product serves a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float SquaredReach(CellGeometry cell)
    {
        double reach = sparseReach * cell.Lengths.Largest;
        return (float)(reach * reach);
    }

    /// <summary>Positive for the sources that lie beyond both their own reach and the target's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Margins(float* own, float ownReach, float* reaches, int count, nint stride, float* margins)
    {
        for (nint first = 0; first < count; first += TPack.Count)
        {
            TPack squared = Squared(own + Centroid, byPoint.Pointer + Centroid * stride + first, Points * stride);
            TPack.Store(squared - TPack.Peak(TPack.Of(ownReach), TPack.Load(reaches + first)), margins + first);
        }
    }

    /// <summary>The sources' points, cell after cell, and also with the cells in the lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Lay(ReadOnlySpan<CellGeometry> sources, int stride)
    {
        if (byPoint.Length < 3 * Points * stride)
        {
            byCell.Resize(3 * Points * stride + Padded);
            byPoint.Resize(3 * Points * stride);
        }
        for (int cell = 0; cell < sources.Length; cell++)
        {
            float* own = byCell.Pointer + 3 * Points * cell, lanes = byPoint.Pointer + cell;
            Place(sources[cell], sources[0].Centroid, own);
            for (int i = 0; i < 3 * Points; i++)
            {
                lanes[i * stride] = own[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sparse(float* own, int count, nint stride, float* sums)
    {
        nint step = Points * stride;
        for (nint first = 0; first < count; first += TPack.Count)
        {
            float* others = byPoint.Pointer + first, centroids = others + Centroid * stride;
            TPack sum = default, second = default;
            for (int i = 0; i < FineRule.Count; i++)
            {
                sum = TPack.MulAdd(TPack.Of(Weights[i]), Inverse(own + i, centroids, step), sum);
                second = TPack.MulAdd(TPack.Of(Weights[i]), Inverse(own + Centroid, others + i * stride, step), second);
            }
            for (int i = Fine; i < Centroid; i++)
            {
                sum = TPack.MulAdd(TPack.Of(-0.25f), Inverse(own + i, centroids, step), sum);
                second = TPack.MulAdd(TPack.Of(-0.25f), Inverse(own + Centroid, others + i * stride, step), second);
                for (int j = Fine; j < Centroid; j += 2)
                {
                    sum = TPack.MulAdd(TPack.Of(0.0625f), Inverse(own + i, others + j * stride, step), sum);
                    second = TPack.MulAdd(TPack.Of(0.0625f), Inverse(own + i, others + (j + 1) * stride, step), second);
                }
            }
            TPack.Store(TPack.MulAdd(TPack.Of(1), second, sum), sums + first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Near(CellGeometry target, CellGeometry source, float* own, int column)
    {
        double gap = Gap(target, source);
        if (rules.OrdersAt(target.Lengths.Largest > source.Lengths.Largest ? target : source, gap).Highest > 3)
        {
            return close.Close(target, source, gap);
        }
        float* others = byCell.Pointer + 3 * Points * column, total = stackalloc float[] { 0, 0, 0, 0 };
        TPack sum = default;
        fixed (float* weights = Weights)
        {
            for (int first = 0; first < Fine; first += TPack.Count)
            {
                TPack even = default, odd = default;
                for (int i = 0; i < FineRule.Count; i += 2)
                {
                    even = TPack.MulAdd(TPack.Of(weights[i]), Inverse(own + i, others + first, Points), even);
                    odd = TPack.MulAdd(TPack.Of(weights[i + 1]), Inverse(own + i + 1, others + first, Points), odd);
                }
                sum = TPack.MulAdd(TPack.Load(weights + first), TPack.MulAdd(TPack.Of(1), even, odd), sum);
            }
        }
        TPack.AddSums(sum, default, default, default, total);
        return *total;
    }
}
