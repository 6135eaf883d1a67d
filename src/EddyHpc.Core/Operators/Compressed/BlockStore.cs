using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Compressed;

/// <summary>A matrix held whole, as tiles of its rows, or as Uᵀ V, with a tile of U and one of V in turn.</summary>
/// <param name="Rows">Those of the matrix.</param>
/// <param name="Columns">Likewise.</param>
/// <param name="Rank">The rows of U and of V, or <see cref="Whole"/>.</param>
/// <param name="Bytes">What all its tiles take.</param>
internal readonly record struct BlockShape(int Rows, int Columns, int Rank, int Bytes)
{
    public const int Whole = -1;
}

/// <summary>
/// Many small matrices in one growing buffer. It starts with their shapes and places, so it describes itself.
/// Threads may add matrices at once, but none may read meanwhile.
/// </summary>
internal sealed unsafe class BlockStore : IDisposable
{
    private readonly Lock adding = new();
    private readonly Scratch decoded = new();
    private long used;

    /// <param name="count">How many there will be.</param>
    /// <param name="expectedBytes">Room to start with, which costs nothing until it is used. Pages that growth moves must fault again.</param>
    public BlockStore(int count, long expectedBytes = 0)
    {
        (Count, used) = (count, (long)count * sizeof(Slot));
        Buffer = new NativeBuffer<byte>(used + expectedBytes + TileCode.Overrun);
    }

    public NativeBuffer<byte> Buffer { get; }
    public int Count { get; }

    /// <summary>How many numbers all matrices hold.</summary>
    public double Numbers => Enumerable.Range(0, Count).Select(ShapeOf)
        .Sum(shape => shape.Rank == BlockShape.Whole ? (double)shape.Rows * shape.Columns : shape.Rank * (shape.Rows + shape.Columns));

    private Slot* Slots => (Slot*)Buffer.Pointer;

    public BlockShape ShapeOf(int index) => Slots[index].Shape;

    public byte* AddressOf(int index) => Buffer.Pointer + Slots[index].Start;

    public void Put(int index, BlockShape shape, ReadOnlySpan<byte> tiles)
    {
        lock (adding)
        {
            if (used + tiles.Length + TileCode.Overrun > Buffer.Length)
            {
                Buffer.Resize(used + used / 2 + tiles.Length + TileCode.Overrun);
            }
            Buffer.Prepare(used + tiles.Length);
            Slots[index] = new Slot(used, shape);
            tiles.CopyTo(Buffer.Slice(used, tiles.Length));
            used += tiles.Length;
        }
    }

    /// <summary>Adds a whole matrix, with the error to allow in each number as a share of its row's largest.</summary>
    public void Put(int index, Matrix block, double precision)
    {
        byte[] tiles = System.Buffers.ArrayPool<byte>.Shared.Rent((block.Rows / TileCode.Rows + 1) * TileCode.MostBytes(block.Columns) + TileCode.Overrun);
        fixed (double* rows = block)
        fixed (byte* start = tiles)
        {
            byte* end = start;
            for (int first = 0; first < block.Rows; first += TileCode.Rows)
            {
                end = TileCode.Write(rows + first * block.Stride, Math.Min(TileCode.Rows, block.Rows - first), block.Columns, block.Stride, 0, precision, end);
            }
            Put(index, new BlockShape(block.Rows, block.Columns, BlockShape.Whole, (int)(end - start)), tiles.AsSpan(0, (int)(end - start)));
        }
        System.Buffers.ArrayPool<byte>.Shared.Return(tiles);
    }

    /// <summary>A matrix that is held whole, which lasts until the next call.</summary>
    public Matrix Get(int index)
    {
        BlockShape shape = ShapeOf(index);
        Matrix padded = decoded.Take(shape.Rows + TileCode.Rows, ChargeRows.Padded(shape.Columns));
        byte* tile = AddressOf(index);
        fixed (double* rows = padded)
        {
            for (int first = 0; first < shape.Rows; first += TileCode.Rows)
            {
                tile = TileCode.Read<NarrowPack<double>, double>(tile, shape.Columns, 0, rows + first * padded.Stride);
            }
        }
        return padded.Slice(..shape.Rows, ..shape.Columns);
    }

    /// <summary>Gives back the room that growth has left over.</summary>
    public void Trim() => Buffer.Resize(used + TileCode.Overrun);

    public void Dispose() => Buffer.Dispose();

    private readonly record struct Slot(long Start, BlockShape Shape);
}
