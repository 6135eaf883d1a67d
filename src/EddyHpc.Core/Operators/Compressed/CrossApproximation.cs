using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Picks from some points a skeleton whose charges can make any potential that charges on all of them make outside a surface.
/// It is adaptive cross approximation of 1/r, with rook pivoting. The kernel is scalar and has no zeros, so no part of it can hide.
/// The error is harmonic outside, and so is greatest on the surface. An instance serves one thread.
/// </summary>
internal sealed class CrossApproximation(double tolerance)
{
    private const int MostRank = 600, RookMoves = 2, Confirmations = 6;

    private readonly BlockKernels kernels = BlockKernels.Create();
    private readonly Scratch pointStorage = new(), proxyStorage = new();

    /// <summary>The skeleton's indices, and factors F, rank × points, such that the interpolation is Fᵀ (F at the skeleton)⁻ᵀ.</summary>
    public (int[] Skeleton, Matrix Factors) Run(PointCloud points, Box box, double guard)
    {
        PointCloud proxies = Proxies(box, guard);
        int most = Math.Min(MostRank, Math.Min(points.Count, proxies.Count));
        Matrix left = pointStorage.Take(most, points.Stride), right = proxyStorage.Take(most, proxies.Stride);
        List<int> skeleton = [];
        int Residual(Vec3 pole, int index, PointCloud others, Matrix own, Matrix across)
        {
            int rank = skeleton.Count;
            kernels.InverseDistances(pole, others, across[rank]);
            kernels.SubtractCombination(across[rank], own.Slice(..rank, index..(index + 1)), across.Slice(..rank, ..));
            return TensorPrimitives.IndexOfMaxMagnitude<double>(across[rank][..others.Count]);
        }

        var random = new Random(points.Count);
        double negligible = tolerance / (guard + box.Size.Length / 2);
        for (int quiet = 0; skeleton.Count < most && quiet < Confirmations;)
        {
            int rank = skeleton.Count, proxy = random.Next(proxies.Count), point = Residual(proxies[proxy], proxy, points, right, left);
            for (int move = 0; move < RookMoves; move++)
            {
                proxy = Residual(points[point], point, proxies, left, right);
                int best = Residual(proxies[proxy], proxy, points, right, left);
                if (move == RookMoves - 1 || Math.Abs(left[rank, best]) <= 1.5 * Math.Abs(left[rank, point]))
                {
                    break;
                }
                point = best;
            }
            double pivot = left[rank, point];
            quiet = Math.Abs(pivot) > negligible ? 0 : quiet + 1;
            if (quiet == 0)
            {
                TensorPrimitives.Divide(left[rank], pivot, left[rank]);
                skeleton.Add(point);
            }
        }
        return ([.. skeleton], left.Slice(..skeleton.Count, ..points.Count));
    }

    /// <summary>Points at the guard distance from the box, as dense as the tolerance needs.</summary>
    private PointCloud Proxies(Box box, double guard)
    {
        Box outer = box.Grown(guard);
        double spacing = guard / (0.45 * Math.Max(3, -Math.Log10(tolerance)));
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
        return new PointCloud([.. proxies]);
    }
}
