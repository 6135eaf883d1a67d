using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// Writes the far part of the single layer among some panels, for degrees below m, into a dense matrix.
/// Each panel has its place in the matrix, or −1.
/// </summary>
internal sealed class FarEntries(PanelTree tree, int n, int m, int[] places, Matrix result)
{
    [ThreadStatic]
    private static Scratch[]? memory;

    // The places of the chosen panels, in the tree's order.
    private readonly List<int> chosen = [];

    // For each cluster with chosen panels: its first in that list, and the skeleton's charges for their polynomials.
    private readonly Dictionary<PanelCluster, (int First, Matrix Charges)> seen = [];

    public void Write()
    {
        if (tree.Root is not null)
        {
            Visit(tree.Root);
        }
    }

    /// <summary>The block between two clusters' chosen polynomials. It lasts until the next call.</summary>
    private static unsafe Matrix Couple(PanelCluster first, Matrix firstCharges, PanelCluster second, Matrix secondCharges)
    {
        memory ??= [new(), new(), new()];
        int count = second.Skeleton.Length, stride = Lanes.Padded(count);
        double* points = stackalloc double[3 * stride];
        PanelKernels.Lay(second.Skeleton, points, stride);
        Matrix distances = memory[0].Take(first.Skeleton.Length, stride);
        fixed (double* values = distances)
        {
            PanelKernels.Widest.InverseDistances(first.Skeleton, points, stride, values, stride);
        }
        Matrix potentials = memory[1].Take(distances.Rows, secondCharges.Columns);
        Matrix block = memory[2].Take(firstCharges.Columns, secondCharges.Columns);
        Blas.Multiply(distances.Slice(.., ..count), false, secondCharges, false, potentials);
        Blas.Multiply(firstCharges, true, potentials, false, block);
        return block;
    }

    /// <summary>A pair of clusters is written when the second of them is reached.</summary>
    private Matrix? Visit(PanelCluster cluster)
    {
        int first = chosen.Count;
        Matrix? charges = cluster.Children.Length == 0 ? VisitPanel(cluster) : VisitChildren(cluster);
        if (charges is null)
        {
            return null;
        }
        seen[cluster] = (first, charges);
        foreach (PanelCluster partner in cluster.Partners)
        {
            if (seen.TryGetValue(partner, out (int First, Matrix Charges) other))
            {
                Scatter(Couple(cluster, charges, partner, other.Charges), first, other.First);
            }
        }
        return charges;
    }

    private Matrix? VisitPanel(PanelCluster cluster)
    {
        int place = places[tree.Order[cluster.Start]];
        if (place < 0 || !cluster.IsFar)
        {
            return null;
        }
        chosen.Add(place);
        return m == n
            ? cluster.Transfer
            : Matrix.Of(cluster.Skeleton.Length, m * m, (point, k) => cluster.Transfer[point, k % m + n * (k / m)]);
    }

    private Matrix? VisitChildren(PanelCluster cluster)
    {
        (Matrix? first, Matrix? second) = (Visit(cluster.Children[0]), Visit(cluster.Children[1]));
        int before = first?.Columns ?? 0, count = before + (second?.Columns ?? 0);
        // A cluster that holds all the chosen panels has no partner among them.
        if (!cluster.IsFar || count == 0 || count == result.Rows)
        {
            return null;
        }
        var charges = Matrix.Unset(cluster.Skeleton.Length, count);
        int split = cluster.Children[0].Skeleton.Length;
        if (first is not null)
        {
            Blas.Multiply(cluster.Transfer.Slice(.., ..split), false, first, false, charges.Slice(.., ..before));
        }
        if (second is not null)
        {
            Blas.Multiply(cluster.Transfer.Slice(.., split..), false, second, false, charges.Slice(.., before..));
        }
        return charges;
    }

    private unsafe void Scatter(Matrix block, int firstRow, int firstColumn)
    {
        (int size, long stride) = (m * m, result.Stride);
        fixed (double* source = block, target = result)
        {
            for (int p = 0; p < block.Rows / size; p++)
            {
                for (int q = 0; q < block.Columns / size; q++)
                {
                    (long row, long column) = (chosen[firstRow + p] * size, chosen[firstColumn + q] * size);
                    for (int i = 0; i < size; i++)
                    {
                        double* from = source + (long)(p * size + i) * block.Stride + q * size;
                        double* across = target + (row + i) * stride + column, down = target + column * stride + row + i;
                        for (int j = 0; j < size; j++)
                        {
                            across[j] = down[j * stride] = from[j];
                        }
                    }
                }
            }
        }
    }
}
