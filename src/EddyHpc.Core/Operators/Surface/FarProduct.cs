using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// The product with the far part of the single layer: charges pass up the tree, act between skeletons, and potentials
/// pass down. The inverse distances are not stored, as computing them costs what ten columns do.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class FarProduct(PanelTree tree, int n)
{
    // The most points of a skeleton whose inverse distances are held at once.
    private const int Tile = 64;

    private readonly Scratch chargeMemory = new(), potentialMemory = new();
    private readonly Lock memoryInUse = new();

    /// <summary>The inverse distances from the first points, as rows, to the second. They last as long as the memory's content.</summary>
    public static Matrix InverseDistances(Vec3[] sources, Vec3[] targets, Scratch memory)
    {
        int stride = Lanes.Padded(targets.Length);
        double* points = stackalloc double[3 * stride];
        Lay(targets, points, stride);
        Matrix result = memory.Take(sources.Length, stride);
        fixed (double* values = result)
        {
            PanelKernels.Widest.InverseDistances(sources, points, stride, values, stride);
        }
        return result.Slice(.., ..targets.Length);
    }

    public void AddTo(Matrix result, Matrix densities)
    {
        lock (memoryInUse)
        {
            int stride = densities.Columns < 5 ? densities.Columns : Lanes.Padded(densities.Columns);
            Matrix charges = chargeMemory.Take(tree.Rows, stride).Slice(.., ..densities.Columns);
            Matrix potentials = potentialMemory.Take(tree.Rows, stride).Clear().Slice(.., ..densities.Columns);
            foreach (List<PanelCluster> level in tree.Levels)
            {
                Threads.For(level.Count, i =>
                    Blas.Multiply(level[i].Transfer, false, Below(level[i], charges, densities), false, charges.Slice(level[i].Rows, ..)));
            }
            foreach (List<PanelCluster> level in Enumerable.Reverse(tree.Levels))
            {
                Threads.For(level.Count, i =>
                {
                    Matrix own = potentials.Slice(level[i].Rows, ..);
                    AddPartners(level[i], charges, own);
                    Blas.Multiply(level[i].Transfer, true, own, false, Below(level[i], potentials, result), beta: 1);
                });
            }
        }
    }

    /// <summary>Writes rows of x, y and z, padded with the last point.</summary>
    private static void Lay(ReadOnlySpan<Vec3> points, double* rows, int stride)
    {
        for (int i = 0; i < stride; i++)
        {
            (rows[i], rows[stride + i], rows[2 * stride + i]) = points[Math.Min(i, points.Length - 1)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPartners(PanelCluster cluster, Matrix charges, Matrix potentials)
    {
        double* room = stackalloc double[(3 + Tile) * Tile + Lanes.Widest];
        var points = (double*)Scratch.Aligned(room);
        double* values = points + 3 * Tile;
        fixed (double* x = charges, y = potentials)
        {
            for (int i = 0; i < cluster.Skeleton.Length; i += Tile)
            {
                int count = Math.Min(Tile, cluster.Skeleton.Length - i), stride = Lanes.Padded(count);
                Lay(cluster.Skeleton.AsSpan(i, count), points, stride);
                foreach (PanelCluster partner in cluster.Partners)
                {
                    for (int j = 0; j < partner.Skeleton.Length; j += Tile)
                    {
                        int depth = Math.Min(Tile, partner.Skeleton.Length - j);
                        PanelKernels.Widest.InverseDistances(partner.Skeleton.AsSpan(j, depth), points, stride, values, stride);
                        double* source = x + (long)(partner.FirstRow + j) * charges.Stride, target = y + i * potentials.Stride;
                        Blas.Dgemm(false, true, charges.Columns, count, depth, 1, source, charges.Stride, values, stride, 1, target, potentials.Stride);
                    }
                }
            }
        }
    }

    /// <summary>The rows that a cluster's transfer matrix acts on: its children's, or its panel's.</summary>
    private Matrix Below(PanelCluster cluster, Matrix onSkeletons, Matrix onPanels)
    {
        int first = tree.Order[cluster.Start] * n * n;
        return cluster.Children.Length > 0 ? onSkeletons.Slice(cluster.ChildRows, ..) : onPanels.Slice(first..(first + n * n), ..);
    }
}
