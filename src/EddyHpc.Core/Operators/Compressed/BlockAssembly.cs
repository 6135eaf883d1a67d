using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Makes the stored blocks, a few to each item of work, and sends them to the ranks that hold them.</summary>
internal sealed class BlockAssembly : ISharedWork, IDisposable
{
    private const int BlocksInItem = 4;

    private readonly BlockSources sources;
    private readonly Block[][] blocks;
    private readonly Address[][] turns;
    private readonly BlockMail mail;
    private readonly BlockMaker[] makers;
    private readonly RunLog log;

    /// <param name="sources">The cells and skeletons.</param>
    /// <param name="blocks">Each rank's blocks.</param>
    /// <param name="store">Where this rank's go.</param>
    /// <param name="log">Where progress goes.</param>
    public BlockAssembly(BlockSources sources, Block[][] blocks, BlockStore store, RunLog log)
    {
        (this.sources, this.blocks, mail, this.log) = (sources, blocks, new BlockMail(store), log);
        turns = Turns();
        makers = [.. Enumerable.Range(0, Threads.Count).Select(_ => BlockMaker.Create(sources))];
    }

    public int CountOf(int rank) => (turns[rank].Length + BlocksInItem - 1) / BlocksInItem;

    public void Do(int rank, int item, int thread)
    {
        foreach ((int holder, int index) in turns[rank].AsSpan((item * BlocksInItem)..Math.Min((item + 1) * BlocksInItem, turns[rank].Length)))
        {
            ReadOnlySpan<byte> tiles = makers[thread].Make(blocks[holder][index], out BlockShape shape);
            mail.Post(holder, index, shape, tiles);
        }
    }

    /// <summary>Building the packs and polyhedra again for a later round costs less than keeping them all.</summary>
    public void Pause(double fraction)
    {
        mail.Deliver();
        sources.Packs.Clear();
        sources.Space.Cells.Trim();
        log.Progress(fraction);
    }

    public void Dispose()
    {
        mail.Dispose();
        Array.ForEach(makers, maker => maker.Dispose());
    }

    /// <summary>
    /// The blocks that each rank starts with. Those between extruded cells are dealt out by their sections,
    /// so that one rank's table of two sections serves all that have them. Any other is made by its holder.
    /// </summary>
    private Address[][] Turns()
    {
        List<Address>[] own = Array.ConvertAll(blocks, _ => new List<Address>());
        List<(long Key, int Holder, int Index)> extruded = [];
        for (int holder = 0; holder < blocks.Length; holder++)
        {
            foreach ((int index, Block block) in blocks[holder].Index())
            {
                if (SectionKey(block) is { } key)
                {
                    extruded.Add((key, holder, index));
                }
                else
                {
                    own[holder].Add(new Address(holder, index));
                }
            }
        }
        Address[] dealt = [.. extruded.OrderBy(block => block.Key).Select(block => new Address(block.Holder, block.Index))];
        return [.. own.Select(Address[] (others, rank) => [.. dealt[World.Share(dealt.Length, rank, own.Length)], .. others])];
    }

    private long? SectionKey(Block block)
    {
        // Sections this close in number go together.
        const int Run = 32;
        if (sources.Tables?.Extrusion.SectionOf is not { } sections || block.Columns.IsSkeleton)
        {
            return null;
        }
        long first = sections[sources.Space.NumbersOf(block.Rows.Node)[0]], second = sections[sources.Space.NumbersOf(block.Columns.Node)[0]];
        return first < 0 || second < 0 ? null : Math.Min(first, second) / Run << 32 | Math.Max(first, second) / Run;
    }

    private readonly record struct Address(int Holder, int Index);
}
