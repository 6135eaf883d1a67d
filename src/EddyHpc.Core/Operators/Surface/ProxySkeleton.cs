using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// Picks among a cluster's points a few whose charges can stand for all on a surface at its reach, and so, by the
/// maximum principle, beyond it. This is an interpolative decomposition, by pivoted Cholesky factors of the Gram matrix.
/// One for each thread.
/// </summary>
internal sealed unsafe class ProxySkeleton(double tolerance)
{
    // The tolerance is for single charges at the reach. Densities on panels, and further off, err several times less.
    private const double Slack = 4;

    private readonly Scratch samples = new(), factors = new();
    private readonly Dictionary<int, Vec3[]> directions = [];

    /// <summary>The skeleton, and the matrix that gives its charges from the candidates'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vec3[] Skeleton, Matrix Transfer) Pick(PanelCluster cluster, Vec3[] candidates)
    {
        Matrix potentials = Sample(cluster, candidates);
        int count = candidates.Length;
        Matrix factor = factors.Take(count, count);
        double[] residuals = new double[count];
        double limit = 0;
        for (int i = 0; i < count; i++)
        {
            residuals[i] = ShortRows.Dot(potentials[i], potentials[i]);
            limit = Math.Max(limit, residuals[i]);
        }
        // The Gram matrix holds no more than 14 digits.
        limit *= Math.Max(Slack * Slack * tolerance * tolerance, 1e-14);

        List<int> pivots = [];
        fixed (double* a = potentials, l = factor)
        {
            for (int pivot = Largest(residuals); residuals[pivot] > limit; pivot = Largest(residuals))
            {
                double* row = l + pivots.Count * count;
                int width = potentials.Columns;
                Blas.Dgemm(true, false, count, 1, width, 1, a, width, a + pivot * width, width, 0, row, count);
                Blas.Dgemm(false, true, count, 1, pivots.Count, -1, l, count, l + pivot, count, 1, row, count);
                double diagonal = Math.Sqrt(residuals[pivot]), inverse = 1 / diagonal;
                for (int i = 0; i < count; i++)
                {
                    row[i] = residuals[i] < 0 ? 0 : row[i] * inverse;
                    residuals[i] -= row[i] * row[i];
                }
                (row[pivot], residuals[pivot]) = (diagonal, -1);
                pivots.Add(pivot);
            }
        }
        return ([.. pivots.Select(pivot => candidates[pivot])], Substitute(factor, pivots));
    }

    private static int Largest(double[] values)
    {
        int best = 0;
        for (int i = 1; i < values.Length; i++)
        {
            best = values[i] > values[best] ? i : best;
        }
        return best;
    }

    /// <summary>Divides the factor by its triangle in the pivots' columns.</summary>
    private static Matrix Substitute(Matrix factor, List<int> pivots)
    {
        (int rank, int count) = (pivots.Count, factor.Columns);
        Matrix transfer = factor.Slice(..rank, ..).Copy();
        double* weights = stackalloc double[rank];
        fixed (double* t = transfer)
        {
            for (int k = rank - 1; k >= 0; k--)
            {
                double* row = t + k * count;
                double inverse = 1 / row[pivots[k]];
                for (int j = k + 1; j < rank; j++)
                {
                    weights[j - k - 1] = row[pivots[j]];
                }
                Blas.Dgemm(false, false, count, 1, rank - k - 1, -1, row + count, count, weights, rank, 1, row, count);
                for (int i = 0; i < count; i++)
                {
                    row[i] *= inverse;
                }
            }
        }
        return transfer;
    }

    /// <summary>Fibonacci's lattice on the sphere.</summary>
    private static Vec3[] Spread(int count)
    {
        var spread = new Vec3[count];
        for (int i = 0; i < count; i++)
        {
            double z = (2 * i + 1.0) / count - 1, radius = Math.Sqrt(1 - z * z), angle = i * Math.PI * (3 - Math.Sqrt(5));
            spread[i] = new Vec3(radius * Math.Cos(angle), radius * Math.Sin(angle), z);
        }
        return spread;
    }

    /// <summary>Each candidate's potential at points round the box. They outnumber the skeleton by 2.5 or more.</summary>
    private Matrix Sample(PanelCluster cluster, Vec3[] candidates)
    {
        int count = Lanes.Padded(Math.Min(3 * candidates.Length + 16, 320));
        if (!directions.TryGetValue(count, out Vec3[]? spread))
        {
            directions[count] = spread = Spread(count);
        }
        double* proxies = stackalloc double[3 * count];
        Vec3 half = 0.5 * cluster.Bounds.Size, center = cluster.Bounds.Center;
        double radius = cluster.Reach + half.Length;
        for (int i = 0; i < count; i++)
        {
            Vec3 outside = radius * spread[i], nearest = Vec3.Max(Vec3.Min(outside, half), -half);
            (proxies[i], proxies[count + i], proxies[2 * count + i]) = center + nearest + cluster.Reach * (outside - nearest).Unit;
        }
        Matrix potentials = samples.Take(candidates.Length, count);
        fixed (double* values = potentials)
        {
            PanelKernels.Widest.InverseDistances(candidates, proxies, count, values, count);
        }
        return potentials;
    }
}
