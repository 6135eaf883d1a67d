using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Magnetics;

/// <summary>Numbered matrices, stored as compactly as those of the compressed L, and unpacked for each product. Threads may add them at once.</summary>
internal sealed unsafe class PackedBlocks(int count) : IDisposable
{
    private const int BytesAhead = 4096;

    private readonly BlockStore store = new(count);
    private readonly ThreadLocal<BlockCompressor<NarrowPack<double>, double>> compressors = new(() => new(isSingle: false), trackAllValues: true);
    private readonly ThreadLocal<(Scratch Left, Scratch Right)> scratch = new(() => (new Scratch(), new Scratch()));

    public long Bytes => store.Buffer.Length;

    /// <param name="index">Its number.</param>
    /// <param name="block">The matrix.</param>
    /// <param name="threshold">The error to allow in an entry; 0 keeps it whole.</param>
    /// <param name="precision">If it stays whole, the error to allow as a share of each row's largest entry.</param>
    public void Put(int index, Matrix block, double threshold, double precision)
    {
        compressors.Value!.Start(block);
        ReadOnlySpan<byte> tiles = compressors.Value.Compress(threshold, precision, out BlockShape shape);
        store.Put(index, shape, tiles);
    }

    /// <summary>Adds A x to y, and Aᵀ times the other x to the other y. Either pair may be missing.</summary>
    public void AddProducts(int index, (Matrix X, Matrix Y)? forward, (Matrix X, Matrix Y)? backward)
    {
        (Matrix? left, Matrix right) = Unpacked(index);
        if (forward is var (x, y))
        {
            Blas.Multiply(left ?? right, left is not null, left is null ? x : right * x, false, y, beta: 1);
        }
        if (backward is var (rows, columns))
        {
            Blas.Multiply(right, true, left is null ? rows : left * rows, false, columns, beta: 1);
        }
    }

    public void Dispose()
    {
        foreach (IDisposable compressor in compressors.Values)
        {
            compressor.Dispose();
        }
        compressors.Dispose();
        scratch.Dispose();
        store.Dispose();
    }

    private static byte* Read(byte* tile, int columns, double* target) => Lanes.HasWidePacks
        ? TileCode.Read<WidePack<double>, double>(tile, columns, BytesAhead, target)
        : TileCode.Read<NarrowPack<double>, double>(tile, columns, BytesAhead, target);

    /// <summary>The matrix is Leftᵀ Right, or Right alone.</summary>
    private (Matrix? Left, Matrix Right) Unpacked(int index)
    {
        BlockShape shape = store.ShapeOf(index);
        bool isWhole = shape.Rank == BlockShape.Whole;
        int rows = isWhole ? shape.Rows : shape.Rank;
        Matrix left = scratch.Value.Left.Take(isWhole ? 0 : rows + TileCode.Rows + 1, ChargeRows.Padded(shape.Rows));
        Matrix right = scratch.Value.Right.Take(rows + TileCode.Rows + 1, ChargeRows.Padded(shape.Columns));
        byte* tile = store.AddressOf(index);
        fixed (double* lefts = left, rights = right)
        {
            for (int first = 0; first < rows; first += TileCode.Rows)
            {
                tile = isWhole ? tile : Read(tile, shape.Rows, lefts + first * left.Stride);
                tile = Read(tile, shape.Columns, rights + first * right.Stride);
            }
        }
        return (isWhole ? null : left.Slice(..rows, ..shape.Rows), right.Slice(..rows, ..shape.Columns));
    }
}
