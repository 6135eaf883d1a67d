using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// The rows of charges and potentials that one rank holds, each group padded: its own densities first, then its skeletons,
/// and last the groups that it borrows from each other rank. Making one, and moving rows, is collective.
/// </summary>
internal sealed class ChargeRows
{
    // The floats in the widest vector.
    private const int Padding = 16;

    private readonly (int First, int Count)[] places;
    private readonly (int First, int Count)[] lent;
    private readonly int[] borrowedRows = new int[World.Size], lentRows;
    private double[] parcel = [];

    public ChargeRows(CurrentSpace space, CellShare share, Skeletons skeletons, IEnumerable<RowGroup> touched)
    {
        places = new (int, int)[2 * space.Tree.Nodes.Count];
        int Place(IEnumerable<RowGroup> groups)
        {
            int before = Count;
            foreach (RowGroup group in groups)
            {
                places[group.Id] = (Count, skeletons.SizeOf(group));
                Count += Padded(skeletons.SizeOf(group));
            }
            return Count - before;
        }
        Place(share.Leaves.Select(RowGroup.Densities));
        Place(skeletons.OwnLevels.SelectMany(level => level).Concat(skeletons.Common).Select(RowGroup.Skeleton));
        OwnCount = Count;

        ILookup<int, RowGroup> byOwner = touched.Concat(skeletons.Common.SelectMany(Skeletons.SourcesOf))
            .DistinctBy(group => group.Id).ToLookup(group => share.OwnerOf(group.Node));
        int[][] asked = new int[World.Size][];
        for (int rank = 0; rank < World.Size; rank++)
        {
            RowGroup[] borrowed = rank == World.Rank ? [] : [.. byOwner[rank]];
            asked[rank] = Array.ConvertAll(borrowed, group => group.Id);
            borrowedRows[rank] = Place(borrowed);
        }
        int[][] wanted = World.Exchange(asked);
        lentRows = Array.ConvertAll(wanted, ids => ids.Sum(id => Padded(places[id].Count)));
        lent = [.. wanted.SelectMany(ids => ids).Select(id => (places[id].First, Padded(places[id].Count)))];
    }

    public int Count { get; private set; }

    /// <summary>The rows before the borrowed ones.</summary>
    public int OwnCount { get; }

    public static int Padded(int count) => (count + Padding - 1) & -Padding;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe Panel<T> At<T>(T* all, (int First, int Count) place, int vectors)
        where T : unmanaged => new(all + 3L * vectors * place.First, place.Count, vectors);

    public unsafe Panel<T> Of<T>(T* all, RowGroup group, int vectors)
        where T : unmanaged => At(all, PlaceOf(group), vectors);

    public (int First, int Count) PlaceOf(RowGroup group) => places[group.Id];

    /// <summary>Fills the borrowed rows from their owners. Each row has <paramref name="width"/> numbers.</summary>
    public void Borrow<T>(Span<T> charges, int width)
        where T : unmanaged
    {
        Span<T> outgoing = Parcel<T>(width), rest = outgoing;
        foreach ((int first, int count) in lent)
        {
            charges.Slice(first * width, count * width).CopyTo(rest);
            rest = rest[(count * width)..];
        }
        World.Exchange<T>(outgoing, lentRows, charges[(OwnCount * width)..], borrowedRows, width);
    }

    /// <summary>Adds the borrowed rows to their owners'.</summary>
    public void Return<T>(Span<T> potentials, int width)
        where T : unmanaged, INumber<T>
    {
        Span<T> incoming = Parcel<T>(width);
        World.Exchange<T>(potentials[(OwnCount * width)..], borrowedRows, incoming, lentRows, width);
        foreach ((int first, int count) in lent)
        {
            Span<T> own = potentials.Slice(first * width, count * width);
            TensorPrimitives.Add<T>(own, incoming[..own.Length], own);
            incoming = incoming[own.Length..];
        }
    }

    private Span<T> Parcel<T>(int width)
        where T : unmanaged
    {
        int length = checked(lentRows.Sum() * width);
        if (MemoryMarshal.Cast<double, T>(parcel).Length < length)
        {
            parcel = new double[length / (sizeof(double) / Marshal.SizeOf<T>())];
        }
        return MemoryMarshal.Cast<double, T>(parcel.AsSpan())[..length];
    }
}
