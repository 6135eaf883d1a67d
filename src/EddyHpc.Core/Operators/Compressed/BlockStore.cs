using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Many small matrices in one buffer, in single precision where the tolerance allows.</summary>
internal sealed class BlockStore : IDisposable
{
    // The bytes that a kernel may read beyond the last row.
    private const int Overrun = 64;

    [ThreadStatic]
    private static double[]? widened;

    private readonly (int Rows, int Columns)[] shapes;
    private readonly long[] starts;
    private readonly double tolerance;
    private readonly int entryBytes;

    public BlockStore((int Rows, int Columns)[] shapes, double tolerance)
    {
        (this.shapes, this.tolerance, entryBytes, starts) = (shapes, tolerance, EntryBytes(tolerance), new long[shapes.Length + 1]);
        for (int i = 0; i < shapes.Length; i++)
        {
            starts[i + 1] = starts[i] + (long)shapes[i].Rows * shapes[i].Columns * entryBytes;
        }
        Buffer = new NativeBuffer<byte>(starts[^1] + Overrun);
        Buffer.Slice(starts[^1], Overrun).Clear();
    }

    public NativeBuffer<byte> Buffer { get; }

    public bool IsSingle => entryBytes == sizeof(float);

    public static int EntryBytes(double tolerance) => tolerance >= 1e-6 ? sizeof(float) : sizeof(double);

    /// <summary>An empty store of the same precision.</summary>
    public BlockStore Like((int Rows, int Columns)[] otherShapes) => new(otherShapes, tolerance);

    /// <summary>The storage of consecutive matrices.</summary>
    public Span<byte> Bytes(Range indices)
    {
        (int first, int count) = indices.GetOffsetAndLength(shapes.Length);
        return Buffer.Slice(starts[first], (int)(starts[first + count] - starts[first]));
    }

    /// <summary>One matrix, row after row. Where it has to be widened, it lasts until the thread's next call.</summary>
    public unsafe T* Entries<T>(int index)
        where T : unmanaged
    {
        if (sizeof(T) == entryBytes)
        {
            return (T*)(Buffer.Pointer + starts[index]);
        }
        ReadOnlySpan<float> narrow = MemoryMarshal.Cast<byte, float>(Bytes(index));
        if (widened is null || widened.Length < narrow.Length + Overrun)
        {
            widened = GC.AllocateArray<double>(2 * narrow.Length + Overrun, pinned: true);
        }
        TensorPrimitives.ConvertTruncating<float, double>(narrow, widened);
        return (T*)Unsafe.AsPointer(ref widened[0]);
    }

    public void Put(int index, Matrix block)
    {
        Span<byte> bytes = Bytes(index);
        for (int row = 0, size = block.Columns * entryBytes; row < block.Rows; row++)
        {
            if (entryBytes == sizeof(float))
            {
                TensorPrimitives.ConvertTruncating<double, float>(block[row], MemoryMarshal.Cast<byte, float>(bytes.Slice(row * size, size)));
            }
            else
            {
                MemoryMarshal.AsBytes(block[row]).CopyTo(bytes.Slice(row * size, size));
            }
        }
    }

    public Matrix Get(int index, Scratch scratch)
    {
        Matrix block = scratch.Take(shapes[index].Rows, shapes[index].Columns);
        if (entryBytes == sizeof(float))
        {
            TensorPrimitives.ConvertTruncating<float, double>(MemoryMarshal.Cast<byte, float>(Bytes(index)), block.Entries);
        }
        else
        {
            MemoryMarshal.Cast<byte, double>(Bytes(index)).CopyTo(block.Entries);
        }
        return block;
    }

    public void Dispose() => Buffer.Dispose();

    private Span<byte> Bytes(int index) => Bytes(index..(index + 1));
}
