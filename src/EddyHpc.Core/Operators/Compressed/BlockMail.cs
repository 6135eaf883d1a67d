using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Takes blocks to the stores of the ranks that hold them. Threads may post at once.</summary>
internal sealed unsafe class BlockMail(BlockStore store) : IDisposable
{
    private readonly Lock posting = new();
    private readonly List<(int Holder, int First, int Length)> letters = [];
    private readonly NativeBuffer<int> posted = new(0), outgoing = new(0);
    private int used;

    public void Post(int holder, int index, BlockShape shape, ReadOnlySpan<byte> tiles)
    {
        if (holder == World.Rank)
        {
            store.Put(index, shape, tiles);
            return;
        }
        var label = new Label(index, shape);
        lock (posting)
        {
            Span<byte> letter = MemoryMarshal.AsBytes(Room(posted, used, label.Words));
            MemoryMarshal.Write(letter, label);
            tiles.CopyTo(letter[sizeof(Label)..]);
            letters.Add((holder, used, label.Words));
            used += label.Words;
        }
    }

    /// <summary>Collective.</summary>
    public void Deliver()
    {
        int[] sent = new int[World.Size];
        int next = 0;
        foreach ((int holder, int first, int length) in letters.OrderBy(letter => letter.Holder))
        {
            posted.Slice(first, length).CopyTo(Room(outgoing, next, length));
            sent[holder] += length;
            next += length;
        }
        int[] received = World.ExchangeCounts(sent);
        Span<int> incoming = Room(posted, 0, received.Sum());
        World.Exchange<int>(outgoing.Slice(0, used), sent, incoming, received, width: 1);
        while (!incoming.IsEmpty)
        {
            Label label = MemoryMarshal.Read<Label>(MemoryMarshal.AsBytes(incoming));
            store.Put(label.Index, label.Shape, MemoryMarshal.AsBytes(incoming[..label.Words]).Slice(sizeof(Label), label.Shape.Bytes));
            incoming = incoming[label.Words..];
        }
        letters.Clear();
        used = 0;
    }

    public void Dispose()
    {
        posted.Dispose();
        outgoing.Dispose();
    }

    private static Span<int> Room(NativeBuffer<int> buffer, int first, int length)
    {
        if (buffer.Length < first + length)
        {
            buffer.Resize(Math.Max(2L * (first + length), 1 << 22));
        }
        return buffer.Slice(first, length);
    }

    private readonly record struct Label(int Index, BlockShape Shape)
    {
        /// <summary>The length of its whole letter.</summary>
        public int Words => (sizeof(Label) + Shape.Bytes + sizeof(int) - 1) / sizeof(int);
    }
}
