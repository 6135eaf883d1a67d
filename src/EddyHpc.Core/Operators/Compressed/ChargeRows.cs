using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// The rows of charges and potentials that one rank holds: its own densities first, then its skeletons,
/// and last the groups that it borrows from each other rank. Making one, and moving rows, is collective.
/// </summary>
internal sealed class ChargeRows
{
    private readonly Range[] places;
    private readonly Range[] lent;
    private readonly int[] borrowedRows = new int[World.Size], lentRows;
    private readonly Scratch parcel = new();

    public ChargeRows(CurrentSpace space, TreeShares shares, Skeletons skeletons, IEnumerable<RowGroup> touched)
    {
        places = new Range[2 * space.Tree.Nodes.Count];
        int Place(RowGroup group)
        {
            places[group.Id] = Count..(Count += skeletons.SizeOf(group));
            return skeletons.SizeOf(group);
        }
        Array.ForEach(shares.Leaves, leaf => Place(RowGroup.Densities(leaf)));
        Array.ForEach([.. skeletons.OwnLevels.SelectMany(level => level), .. skeletons.Common], node => Place(RowGroup.Skeleton(node)));
        OwnCount = Count;

        ILookup<int, RowGroup> byOwner = touched.Concat(skeletons.Common.SelectMany(Skeletons.SourcesOf))
            .DistinctBy(group => group.Id).ToLookup(group => shares.OwnerOf(group.Node));
        int[][] asked = new int[World.Size][];
        for (int rank = 0; rank < World.Size; rank++)
        {
            RowGroup[] borrowed = rank == World.Rank ? [] : [.. byOwner[rank]];
            (asked[rank], borrowedRows[rank]) = (Array.ConvertAll(borrowed, group => group.Id), borrowed.Sum(Place));
        }
        int[][] wanted = World.Exchange(asked);
        lentRows = Array.ConvertAll(wanted, ids => ids.Sum(id => places[id].End.Value - places[id].Start.Value));
        lent = [.. wanted.SelectMany(ids => ids).Select(id => places[id])];
    }

    public int Count { get; private set; }

    /// <summary>The rows before the borrowed ones.</summary>
    public int OwnCount { get; }

    public Matrix Of(Matrix all, RowGroup group) => all.Slice(places[group.Id], ..);

    /// <summary>Fills the borrowed rows from their owners.</summary>
    public void Borrow(Matrix charges)
    {
        Matrix outgoing = parcel.Take(lentRows.Sum(), charges.Columns);
        ForEachLent(charges, outgoing, (own, packed) => packed.Set(own));
        World.Exchange(outgoing, lentRows, charges.Slice(OwnCount.., ..), borrowedRows);
    }

    /// <summary>Adds the borrowed rows to their owners'.</summary>
    public void Return(Matrix potentials)
    {
        Matrix incoming = parcel.Take(lentRows.Sum(), potentials.Columns);
        World.Exchange(potentials.Slice(OwnCount.., ..), borrowedRows, incoming, lentRows);
        ForEachLent(potentials, incoming, (own, packed) => own.Add(packed));
    }

    private void ForEachLent(Matrix all, Matrix packed, Action<Matrix, Matrix> work)
    {
        int row = 0;
        foreach (Matrix own in lent.Select(rows => all.Slice(rows, ..)))
        {
            work(own, packed.Slice(row..(row += own.Rows), ..));
        }
    }
}
