using System.Collections.Concurrent;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Makes the stored blocks, a few to each item of work.</summary>
internal sealed class BlockAssembly : ISharedWork, IDisposable
{
    private const int BlocksInItem = 16;

    private readonly BlockSources sources;
    private readonly Block[][] blocks;
    private readonly int[][] turns;
    private readonly BlockStore store;
    private readonly BlockMaker[] makers;
    private readonly ConcurrentDictionary<int, (BlockShape[] Shapes, byte[] Entries)> parcels = new();
    private readonly RunLog log;

    /// <param name="sources">The cells and skeletons.</param>
    /// <param name="blocks">Each rank's blocks.</param>
    /// <param name="store">Where this rank's go.</param>
    /// <param name="log">Where progress goes.</param>
    public BlockAssembly(BlockSources sources, Block[][] blocks, BlockStore store, RunLog log)
    {
        (this.sources, this.blocks, this.store, this.log) = (sources, blocks, store, log);
        turns = Array.ConvertAll(blocks, Turns);
        makers = [.. Enumerable.Range(0, Threads.Count).Select(_ => BlockMaker.Create(sources))];
    }

    public int CountOf(int holder) => (blocks[holder].Length + BlocksInItem - 1) / BlocksInItem;

    public void Do(int holder, int item, int thread)
    {
        List<BlockShape> shapes = [];
        List<byte> parcel = [];
        foreach (int index in IndicesOf(holder, item))
        {
            ReadOnlySpan<byte> entries = makers[thread].Make(blocks[holder][index], out BlockShape shape);
            if (holder == World.Rank)
            {
                store.Put(index, shape, entries);
                continue;
            }
            shapes.Add(shape);
            parcel.AddRange(entries);
        }
        if (holder != World.Rank)
        {
            parcels[item] = ([.. shapes], [.. parcel]);
        }
    }

    public void Deliver(int helper, int holder, int item)
    {
        ReadOnlySpan<int> indices = IndicesOf(holder, item);
        if (helper == World.Rank && parcels.Remove(item, out (BlockShape[] Shapes, byte[] Entries) made))
        {
            World.Send<BlockShape>(made.Shapes, helper, holder);
            World.Send<byte>(made.Entries, helper, holder);
            return;
        }
        var shapes = new BlockShape[indices.Length];
        World.Send<BlockShape>(shapes, helper, holder);
        Span<byte> rest = new byte[shapes.Sum(shape => shape.Bytes)];
        World.Send(rest, helper, holder);
        for (int i = 0; i < shapes.Length; i++)
        {
            store.Put(indices[i], shapes[i], rest[..shapes[i].Bytes]);
            rest = rest[shapes[i].Bytes..];
        }
    }

    /// <summary>Building the packs and polyhedra again for a later round costs less than keeping them all.</summary>
    public void Pause(double fraction)
    {
        sources.Packs.Clear();
        sources.Space.Cells.Trim();
        log.Progress(fraction);
    }

    public void Dispose() => Array.ForEach(makers, maker => maker.Dispose());

    private ReadOnlySpan<int> IndicesOf(int holder, int item) =>
        turns[holder].AsSpan((item * BlocksInItem)..Math.Min((item + 1) * BlocksInItem, blocks[holder].Length));

    /// <summary>The order in which to make some blocks: those of extruded cells by their sections, whose tables then serve many.</summary>
    private int[] Turns(Block[] own)
    {
        // Sections this close in number go together.
        const int Run = 32;
        int[] order = [.. Enumerable.Range(0, own.Length)];
        if (sources.Tables?.Extrusion.SectionOf is not { } sections)
        {
            return order;
        }
        long Place(RowGroup group) => group.IsSkeleton ? 0 : 1 + Math.Max(sections[sources.Space.NumbersOf(group.Node)[0]], 0) / Run;
        (long, int) Key(int index) => own[index] is var (rows, columns) && !columns.IsSkeleton
            ? (Math.Min(Place(rows), Place(columns)) << 32 | Math.Max(Place(rows), Place(columns)), index)
            : (0, index);
        Array.Sort(Array.ConvertAll(order, Key), order);
        return order;
    }
}
