using System.Runtime.InteropServices;

namespace EddyHpc.Algebra;

/// <summary>Memory straight from Linux. It costs nothing until it is touched, and grows without being copied.</summary>
internal static unsafe partial class Pages
{
    private const int ReadAndWrite = 3, PrivateAndAnonymous = 0x22, MayMove = 1, PopulateForWriting = 23;

    public static void* Map(long bytes) => Checked(mmap(0, Size(bytes), ReadAndWrite, PrivateAndAnonymous, -1, 0));

    public static void* Remap(void* start, long bytes, long newBytes) => Checked(mremap((nint)start, Size(bytes), Size(newBytes), MayMove));

    public static void Unmap(void* start, long bytes) => _ = munmap((nint)start, Size(bytes));

    /// <summary>Makes some pages at once, which is quicker than a fault for each. An older kernel refuses, which does no harm.</summary>
    public static void Populate(void* start, long bytes) => _ = madvise((nint)start, Size(bytes), PopulateForWriting);

    private static nuint Size(long bytes) => (nuint)Math.Max(bytes, 1);

    private static void* Checked(nint start) => start != -1 ? (void*)start : throw new InsufficientMemoryException();

    [LibraryImport("libc")]
    private static partial nint mmap(nint address, nuint bytes, int protection, int flags, int file, nint offset);

    [LibraryImport("libc")]
    private static partial nint mremap(nint address, nuint bytes, nuint newBytes, int flags);

    [LibraryImport("libc")]
    private static partial int madvise(nint address, nuint bytes, int advice);

    [LibraryImport("libc")]
    private static partial int munmap(nint address, nuint bytes);
}
