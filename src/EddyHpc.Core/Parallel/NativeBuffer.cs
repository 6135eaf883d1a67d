using System.Runtime.InteropServices;

namespace EddyHpc.Parallel;

/// <summary>Zeroed memory outside the managed heap: it can exceed 2³¹ elements, and goes back to the system when disposed.</summary>
internal sealed unsafe class NativeBuffer<T>(long length) : IDisposable
    where T : unmanaged
{
    public T* Pointer { get; private set; } = (T*)NativeMemory.AllocZeroed((nuint)Math.Max(length, 1), (nuint)sizeof(T));

    public long Length { get; } = length;

    public Span<T> Slice(long start, int count) =>
        start >= 0 && start + count <= Length && Pointer is not null ? new(Pointer + start, count) : throw new ArgumentOutOfRangeException(nameof(start));

    public void Dispose()
    {
        NativeMemory.Free(Pointer);
        Pointer = null;
    }
}
