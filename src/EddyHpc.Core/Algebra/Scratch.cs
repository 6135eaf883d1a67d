using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra;

/// <summary>Memory that is used again and again. It starts on a cache line, so that no vector load straddles two.</summary>
internal sealed class Scratch
{
    private const int LineBytes = 64;

    private double[] storage = [];
    private int offset;

    /// <summary>The first address on a cache line in a block that has one line to spare.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void* Aligned(void* block) => (void*)(((nint)block + LineBytes - 1) & -LineBytes);

    /// <summary>A matrix of undefined content, which lasts until the next call.</summary>
    public unsafe Matrix Take(int rows, int columns)
    {
        if (storage.Length - offset < checked(rows * columns))
        {
            storage = GC.AllocateUninitializedArray<double>(Math.Max(rows * columns, Math.Min(2 * storage.Length, 1 << 20)) + LineBytes / sizeof(double), pinned: true);
            fixed (double* first = storage)
            {
                offset = (int)((double*)Aligned(first) - first);
            }
        }
        return new Matrix(rows, columns, storage, offset, columns);
    }
}
