using System.Runtime.InteropServices;

namespace EddyHpc.Parallel;

/// <summary>Asks Linux for pages of 2 MB, which spares a large array most of its page faults and misses in the address cache.</summary>
internal static unsafe partial class HugePages
{
    private const long PageBytes = 1 << 21;
    private const int MadvHugePage = 14;

    /// <summary>Call it before the memory is first touched. A refusal costs only speed.</summary>
    public static void Request(void* start, long bytes)
    {
        long first = ((long)start + PageBytes - 1) & -PageBytes, end = ((long)start + bytes) & -PageBytes;
        if (end > first)
        {
            _ = madvise((nint)first, (nuint)(end - first), MadvHugePage);
        }
    }

    [LibraryImport("libc")]
    private static partial int madvise(nint start, nuint length, int advice);
}
