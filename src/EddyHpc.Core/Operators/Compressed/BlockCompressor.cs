using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Writes a block as Uᵀ V by Gaussian elimination with complete pivoting. It sees every entry, so the error of each is known to be
/// within the threshold. An instance serves one thread.
/// </summary>
/// <param name="isSingle">Whether no number may be stored in double precision.</param>
[SkipLocalsInit]
internal sealed unsafe class BlockCompressor<TPack, T>(bool isSingle) : IDisposable
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
{
    // Factors that save less than this leave the block whole.
    private const double LeastSaving = 0.15;

    // What rounding one term may add, as a share of the threshold.
    private const double RoundingShare = 0.7;

    private readonly NativeBuffer<T> buffer = new(0);
    private readonly NativeBuffer<byte> tiles = new(0);
    private readonly List<double> pivots = [];
    private readonly double finest = isSingle ? TileCode.SinglePrecision : 0;
    private int rows, columns;

    /// <summary>The block, to be filled after <see cref="Start(int, int)"/>. Rows are padded with zeros.</summary>
    public T* Block => buffer.Pointer;

    public int Stride { get; private set; }

    private T* Whole => Block + rows * Stride;

    private T* Left => Whole + rows * Stride;

    private T* Right => Left + rows * Stride;

    public void Start(int rowCount, int columnCount)
    {
        (rows, columns, Stride) = (rowCount, columnCount, ChargeRows.Padded(columnCount));
        if (buffer.Length < 4L * rows * Stride)
        {
            buffer.Resize(4L * rows * Stride);
        }
        long mostBytes = (rows / TileCode.Rows + 2L) * TileCode.MostBytes(rows + columns) + TileCode.Overrun;
        if (tiles.Length < mostBytes)
        {
            tiles.Resize(mostBytes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start<TFrom>(TFrom* block, int rowCount, int columnCount, int stride)
        where TFrom : unmanaged, INumber<TFrom>
    {
        Start(rowCount, columnCount);
        for (int i = 0; i < rows; i++)
        {
            ShortRows.Convert(block + i * stride, Block + i * Stride, columns);
            new Span<T>(Block + i * Stride + columns, Stride - columns).Clear();
        }
    }

    public void Start(Matrix block)
    {
        fixed (double* entries = block)
        {
            Start(entries, block.Rows, block.Columns, block.Stride);
        }
    }

    /// <summary>The block as the store holds it, until the next one is started.</summary>
    /// <param name="threshold">The error to allow in an entry; 0 leaves the block whole.</param>
    /// <param name="precision">If it stays whole, the error to allow as a share of each row's largest entry.</param>
    /// <param name="shape">How it is held.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Compress(double threshold, double precision, out BlockShape shape)
    {
        new Span<T>(Block, rows * Stride).CopyTo(new Span<T>(Whole, rows * Stride));
        int most = threshold > 0 ? (int)((1 - LeastSaving) * rows * columns / (rows + columns)) : -1;
        pivots.Clear();
        T negligible = T.CreateTruncating(threshold);
        new Span<T>(Left, rows).Clear();
        new Span<T>(Right, Stride).Clear();
        for (int rank = 0; rank <= most; rank++)
        {
            int last = Math.Max(rank - 1, 0);
            (int row, T largest) = Eliminate(Left + last * rows, Right + last * Stride);
            if (largest <= negligible)
            {
                return Stored(rank, WriteFactors(rank, threshold), out shape);
            }
            pivots.Add(double.CreateTruncating(largest));
            TakePivot(row, largest, Left + rank * rows, Right + rank * Stride);
        }
        byte* end = tiles.Pointer;
        for (int first = 0; first < rows; first += TileCode.Rows)
        {
            end = TileCode.Write(Whole + first * Stride, Math.Min(TileCode.Rows, rows - first), columns, Stride, 0, Math.Max(precision, finest), end);
        }
        return Stored(BlockShape.Whole, end, out shape);
    }

    public void Dispose()
    {
        buffer.Dispose();
        tiles.Dispose();
    }

    /// <summary>Subtracts u vᵀ, and returns the row and the size of the largest entry that is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Row, T Largest) Eliminate(T* u, T* v)
    {
        (int best, T largest, TPack bound) = (0, T.Zero, default);
        nint stride = Stride;
        T* row = Block;
        for (int i = 0; i < rows; i++, row += stride)
        {
            TPack factor = TPack.Of(-u[i]), peak = default;
            for (nint j = 0; j < stride; j += TPack.Count)
            {
                TPack entry = TPack.MulAdd(factor, TPack.Load(v + j), TPack.Load(row + j));
                TPack.Store(entry, row + j);
                peak = TPack.Peak(peak, entry);
            }
            if (TPack.Exceeds(peak, bound))
            {
                (best, largest) = (i, TPack.Largest(peak));
                bound = TPack.Of(largest);
            }
        }
        return (best, largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakePivot(int row, T largest, T* u, T* v)
    {
        (nint stride, int column) = (Stride, 0);
        T* entries = Block + row * stride;
        while (column < columns - 1 && T.Abs(entries[column]) != largest)
        {
            column++;
        }
        T* down = Block + column;
        for (int i = 0; i < rows; i++)
        {
            u[i] = down[i * stride];
        }
        TPack scale = TPack.Of(T.One / entries[column]);
        for (nint j = 0; j < stride; j += TPack.Count)
        {
            TPack.Store(TPack.MulAdd(scale, TPack.Load(entries + j), default), v + j);
        }
    }

    /// <summary>A row of V peaks at 1, and one of U at its pivot. The pivots fall fast, so later terms need few digits.</summary>
    private byte* WriteFactors(int rank, double threshold)
    {
        byte* end = tiles.Pointer;
        for (int first = 0; first < rank; first += TileCode.Rows)
        {
            int count = Math.Min(TileCode.Rows, rank - first);
            double pivot = 0;
            foreach (double size in CollectionsMarshal.AsSpan(pivots).Slice(first, count))
            {
                pivot = Math.Max(pivot, size);
            }
            end = TileCode.Write(Left + first * rows, count, rows, rows, RoundingShare * threshold, finest, end);
            end = TileCode.Write(Right + first * Stride, count, columns, Stride, RoundingShare * threshold / pivot, finest, end);
        }
        return end;
    }

    private ReadOnlySpan<byte> Stored(int rank, byte* end, out BlockShape shape)
    {
        shape = new BlockShape(rows, columns, rank, (int)(end - tiles.Pointer));
        return tiles.Slice(0, shape.Bytes);
    }
}
