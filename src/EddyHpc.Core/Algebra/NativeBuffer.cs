using System.Runtime.InteropServices;

namespace EddyHpc.Algebra;

/// <summary>Zeroed memory outside the managed heap: it can exceed 2³¹ elements, and goes back to the system when disposed.</summary>
internal sealed unsafe class NativeBuffer<T>(long length) : IDisposable
    where T : unmanaged
{
    private const int CacheLine = 64;

    private void* block = NativeMemory.AllocZeroed((nuint)(length * sizeof(T) + CacheLine));

    /// <summary>On a cache line, so that no vector straddles two. Null once disposed.</summary>
    public T* Pointer => (T*)Scratch.Aligned(block);

    public long Length { get; } = length;

    public Span<T> Slice(long start, int count) =>
        start >= 0 && start + count <= Length && Pointer is not null ? new(Pointer + start, count) : throw new ArgumentOutOfRangeException(nameof(start));

    public void Dispose()
    {
        NativeMemory.Free(block);
        block = null;
    }
}
