namespace EddyHpc.Algebra;

/// <summary>Zeroed memory outside the managed heap: it can exceed 2³¹ elements, and goes back to the system when disposed.</summary>
internal sealed unsafe class NativeBuffer<T>(long length) : IDisposable
    where T : unmanaged
{
    private const int BytesInStep = 1 << 20;

    private long preparedBytes;

    /// <summary>On a page, so that no vector straddles two cache lines. Null once disposed.</summary>
    public T* Pointer { get; private set; } = (T*)Pages.Map(length * sizeof(T));

    public long Length { get; private set; } = length;

    public Span<T> Slice(long start, int count) =>
        start >= 0 && start + count <= Length && Pointer is not null ? new(Pointer + start, count) : throw new ArgumentOutOfRangeException(nameof(start));

    /// <summary>Keeps the content without copying it, though <see cref="Pointer"/> may change.</summary>
    public void Resize(long count)
    {
        Pointer = (T*)Pages.Remap(Pointer, Length * sizeof(T), count * sizeof(T));
        Length = count;
    }

    /// <summary>Says that the items before <paramref name="end"/> are about to be written.</summary>
    public void Prepare(long end)
    {
        for (; preparedBytes < end * sizeof(T); preparedBytes += BytesInStep)
        {
            Pages.Populate((byte*)Pointer + preparedBytes, Math.Min(BytesInStep, Length * sizeof(T) - preparedBytes));
        }
    }

    public void Dispose()
    {
        if (Pointer is not null)
        {
            Pages.Unmap(Pointer, Length * sizeof(T));
            Pointer = null;
        }
    }
}
