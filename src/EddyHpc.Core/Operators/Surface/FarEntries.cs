using EddyHpc.Algebra;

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

    // For each cluster with chosen panels: its first in that list, and the skeleton's charges for their polynomials, as rows.
    private readonly Dictionary<PanelCluster, (int First, Matrix Charges)> seen = [];

    public void Write()
    {
        if (tree.Root is not null)
        {
            Visit(tree.Root);
        }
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
                memory ??= [new(), new(), new()];
                Matrix distances = FarProduct.InverseDistances(cluster.Skeleton, partner.Skeleton, memory[0]);
                Matrix half = memory[1].Take(charges.Rows, distances.Columns), block = memory[2].Take(charges.Rows, other.Charges.Rows);
                Blas.Multiply(charges, false, distances, false, half);
                Blas.Multiply(half, false, other.Charges, true, block);
                Scatter(block, first, other.First);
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
        return Matrix.Of(m * m, cluster.Skeleton.Length, (k, point) => cluster.Transfer[point, k % m + n * (k / m)]);
    }

    private Matrix? VisitChildren(PanelCluster cluster)
    {
        (Matrix? first, Matrix? second) = (Visit(cluster.Children[0]), Visit(cluster.Children[1]));
        (int firstRows, int secondRows) = (first?.Rows ?? 0, second?.Rows ?? 0);
        // A cluster that holds all the chosen panels has no partner among them.
        if (!cluster.IsFar || firstRows + secondRows == 0 || firstRows + secondRows == result.Rows)
        {
            return null;
        }
        var charges = Matrix.Unset(firstRows + secondRows, cluster.Skeleton.Length);
        int split = cluster.Children[0].Skeleton.Length;
        if (first is not null)
        {
            Blas.Multiply(first, false, cluster.Transfer.Slice(.., ..split), true, charges.Slice(..firstRows, ..));
        }
        if (second is not null)
        {
            Blas.Multiply(second, false, cluster.Transfer.Slice(.., split..), true, charges.Slice(firstRows.., ..));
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
