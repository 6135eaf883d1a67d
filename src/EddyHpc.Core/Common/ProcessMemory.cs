using System.Globalization;
using System.Runtime.InteropServices;

namespace EddyHpc;

/// <summary>This process's memory, and this host's, as Linux reports them.</summary>
internal static partial class ProcessMemory
{
    private static long allocatedAtRecycling, allocatedAtTrimming;

    public static double Peak() => Kilobytes("/proc/self/status", "VmHWM:") * 1024;

    public static double Resident() => Kilobytes("/proc/self/status", "VmRSS:") * 1024;

    /// <summary>The memory that the host, or the job's control group, can give to a job that already holds some.</summary>
    public static double FreeOnHost(double held) => Math.Min(Kilobytes("/proc/meminfo", "MemAvailable:") * 1024 + held, ControlGroupLimit());

    /// <summary>What a limit on the address space, as from ulimit -v, lets this process hold. .NET has reserved much of that space.</summary>
    public static double AllowedByAddressLimit()
    {
        const string Label = "Max address space";
        string soft = File.ReadLines("/proc/self/limits").First(line => line.StartsWith(Label, StringComparison.Ordinal))[Label.Length..].TrimStart().Split(' ')[0];
        return double.TryParse(soft, CultureInfo.InvariantCulture, out double limit)
            ? Math.Max(limit - Kilobytes("/proc/self/status", "VmSize:") * 1024, 0) + Resident()
            : double.PositiveInfinity;
    }

    /// <summary>Returns garbage to the system, so that one phase's scratch arrays do not add to the next one's peak.</summary>
    public static void Trim()
    {
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        _ = malloc_trim(0);
        allocatedAtTrimming = GC.GetTotalAllocatedBytes();
    }

    /// <summary>The same, unless the heap or its garbage is too small to repay the time, or an earlier phase has set a far higher peak.</summary>
    public static void TrimIfLarge()
    {
        long heap = Math.Max(GC.GetTotalMemory(false), GC.GetGCMemoryInfo().TotalCommittedBytes);
        if (heap > 1e8 && GC.GetTotalAllocatedBytes() - allocatedAtTrimming > 5e7 && Resident() > 0.85 * Peak())
        {
            Trim();
        }
    }

    /// <summary>
    /// Collects garbage if much has built up, for loops that make large temporary arrays. The runtime would wait until the heap
    /// had doubled, and the system would have to clear all those fresh pages.
    /// </summary>
    public static void Recycle()
    {
        if (GC.GetTotalAllocatedBytes() - allocatedAtRecycling > Math.Max(5e7, 0.1 * GC.GetTotalMemory(false)))
        {
            Collect();
        }
    }

    /// <summary>
    /// Collects garbage before an array that is a good part of the heap. A few such temporaries would otherwise
    /// make the peak twice what is in use, and no prediction could hold.
    /// </summary>
    public static void MakeRoom(double bytes)
    {
        if (bytes > 1e7 && bytes > 0.04 * GC.GetTotalMemory(false))
        {
            Recycle();
        }
    }

    /// <summary>Collects garbage, and keeps its memory for the next arrays.</summary>
    public static void Collect()
    {
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: false);
        allocatedAtRecycling = GC.GetTotalAllocatedBytes();
    }

    /// <summary>The tightest limit on this process's group and those above it, in version 1 or 2 of control groups.</summary>
    private static double ControlGroupLimit()
    {
        double limit = double.PositiveInfinity;
        foreach (string[] entry in File.ReadLines("/proc/self/cgroup").Select(line => line.Split(':', 3)))
        {
            if (entry is not [_, "" or "memory", _])
            {
                continue;
            }
            for (string? group = entry[2]; group is not null; group = Path.GetDirectoryName(group))
            {
                string file = entry[1] == "" ? $"/sys/fs/cgroup{group}/memory.max" : $"/sys/fs/cgroup/memory{group}/memory.limit_in_bytes";
                if (File.Exists(file) && double.TryParse(File.ReadAllText(file), CultureInfo.InvariantCulture, out double bytes))
                {
                    limit = Math.Min(limit, bytes);
                }
            }
        }
        return limit;
    }

    [LibraryImport("libc")]
    private static partial int malloc_trim(nuint pad);

    private static double Kilobytes(string file, string label) =>
        double.Parse(File.ReadLines(file).First(line => line.StartsWith(label, StringComparison.Ordinal))[label.Length..^2], CultureInfo.InvariantCulture);
}
