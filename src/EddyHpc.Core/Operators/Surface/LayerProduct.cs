using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// The product with the single layer: charges pass up the tree, near panels and far skeletons act on each other, and
/// potentials pass down. Inverse distances between skeletons are not stored, as they cost what a few columns do.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class LayerProduct(PanelTree tree, NearBlocks near, int n)
{
    // More columns at once would leave the caches. So would the inverse distances from more points of a skeleton.
    private const int MostColumns = 72, Tile = 48;

    private readonly int size = n * n, panelRows = tree.Order.Length * n * n;
    private readonly Scratch chargeMemory = new(), potentialMemory = new();
    private readonly Lock memoryInUse = new();

    // The charges and the potentials: the panels' rows, and then the skeletons'. Entry i of the offsets is i strides.
    private double* charges, potentials;
    private int* offsets;
    private int columns, stride;

    public Matrix Times(Matrix densities)
    {
        var result = Matrix.Unset(densities.Rows, densities.Columns);
        int slabs = (result.Columns + MostColumns - 1) / MostColumns;
        lock (memoryInUse)
        {
            for (int first = 0; first < result.Columns && !result.IsEmpty; first += columns)
            {
                columns = Math.Min(Lanes.Padded((result.Columns + slabs - 1) / slabs), result.Columns - first);
                stride = Lanes.Padded(columns);
                Multiply(densities.Slice(.., first..(first + columns)), result.Slice(.., first..(first + columns)));
            }
        }
        return result;
    }

    private void Multiply(Matrix densities, Matrix result)
    {
        Matrix x = chargeMemory.Take(panelRows + tree.Rows, stride).Clear();
        Matrix y = potentialMemory.Take(panelRows + tree.Rows, stride).Clear();
        x.Slice(..panelRows, ..columns).Set(densities);
        int[] steps = [.. Enumerable.Range(0, Math.Max(size, 2 * tree.LargestSkeleton)).Select(row => row * stride)];
        fixed (double* firstCharge = x, firstPotential = y)
        fixed (int* firstStep = steps)
        {
            charges = firstCharge;
            potentials = firstPotential;
            offsets = firstStep;
            foreach (List<PanelCluster> level in tree.Levels)
            {
                Threads.For(level.Count, i => Transfer(level[i], isUpward: true));
            }
            int parts = Threads.Count == 1 ? 1 : 2 * Threads.Count;
            Threads.For(parts, part => Interact(World.Share(tree.Order.Length, part, parts)));
            foreach (List<PanelCluster> level in Enumerable.Reverse(tree.Levels))
            {
                Threads.For(level.Count, i => Transfer(level[i], isUpward: false));
            }
        }
        result.Set(y.Slice(..panelRows, ..columns));
    }

    private void Add(in Strided a, in ChosenRows x, in ChosenRows y) => RowProducts.Widest.Add(a, x, y, columns);

    private ChosenRows Rows(double* matrix, int first, int count) => new(matrix + (long)first * stride, offsets, count);

    private void Transfer(PanelCluster cluster, bool isUpward)
    {
        (int rank, int width) = (cluster.Transfer.Rows, cluster.Transfer.Columns);
        int own = panelRows + cluster.FirstRow;
        int below = cluster.Children.Length > 0 ? panelRows + cluster.Children[0].FirstRow : tree.Order[cluster.Start] * size;
        fixed (double* entries = cluster.Transfer)
        {
            if (isUpward)
            {
                Add(new(entries, width, 1), Rows(charges, below, width), Rows(charges, own, rank));
            }
            else
            {
                Add(new(entries, 1, width), Rows(potentials, own, rank), Rows(potentials, below, width));
            }
        }
    }

    /// <summary>
    /// Adds to the potentials of a range of the tree's order, and of the clusters that start in it.
    /// A pair that lies wholly in the range is read or computed once for both directions.
    /// </summary>
    private void Interact(Range part)
    {
        (int start, int end) = (part.Start.Value, part.End.Value);
        foreach (NearBlocks.Pair pair in near.Pairs)
        {
            (bool ownsFirst, bool ownsSecond) = (Owns(tree.Places[pair.P]), pair.P != pair.Q && Owns(tree.Places[pair.Q]));
            if (ownsFirst || ownsSecond)
            {
                AddNear(pair, ownsFirst, ownsSecond);
            }
        }
        foreach (PanelCluster cluster in tree.Levels.SelectMany(level => level).Where(cluster => Owns(cluster.Start)))
        {
            AddPartners(cluster, start, end);
        }

        bool Owns(int place) => place >= start && place < end;
    }

    private void AddNear(in NearBlocks.Pair pair, bool toFirst, bool toSecond)
    {
        PairBlock block = near.BlockOf(pair);
        int* down = stackalloc int[PanelKernels.Functions], across = stackalloc int[PanelKernels.Functions];
        (int rows, int width) = (List(block.RowMask, down), List(block.ColumnMask, across));
        (long first, long second) = ((long)pair.P * size * stride, (long)pair.Q * size * stride);
        fixed (double* entries = block.Entries)
        {
            if (toFirst)
            {
                Add(new(entries, width, 1), new(charges + second, across, width), new(potentials + first, down, rows));
            }
            if (toSecond)
            {
                Add(new(entries, 1, width), new(charges + first, down, rows), new(potentials + second, across, width));
            }
        }
    }

    private int List(int mask, int* rows)
    {
        int count = 0;
        for (; mask != 0; mask &= mask - 1)
        {
            rows[count++] = int.TrailingZeroCount(mask) * stride;
        }
        return count;
    }

    private void AddPartners(PanelCluster cluster, int start, int end)
    {
        int count = cluster.Skeleton.Length, padded = Lanes.Padded(count), own = panelRows + cluster.FirstRow;
        double* room = stackalloc double[(3 + Tile) * padded + Lanes.Widest];
        var points = (double*)Scratch.Aligned(room);
        double* values = points + 3 * padded;
        PanelKernels.Lay(cluster.Skeleton, points, padded);
        foreach (PanelCluster partner in cluster.Partners)
        {
            bool ownsBoth = partner.Start >= start && partner.Start < end;
            for (int j = 0; j < partner.Skeleton.Length && !(ownsBoth && partner.Start < cluster.Start); j += Tile)
            {
                (int depth, int other) = (Math.Min(Tile, partner.Skeleton.Length - j), panelRows + partner.FirstRow + j);
                PanelKernels.Widest.InverseDistances(partner.Skeleton.AsSpan(j, depth), points, padded, values, padded);
                Add(new(values, 1, padded), Rows(charges, other, depth), Rows(potentials, own, count));
                if (ownsBoth)
                {
                    Add(new(values, padded, 1), Rows(charges, own, count), Rows(potentials, other, depth));
                }
            }
        }
    }
}
