using System.Globalization;

namespace EddyHpc.Parallel;

/// <summary>The memory that each rank may use. The first use is collective.</summary>
internal static class MemoryBudget
{
    /// <summary>What a cell's geometry, faces, edges and loops take on the rank that finds the loops, whatever the method.</summary>
    public const double BytesInCell = 4000;

    private static readonly Lazy<double> Host = new(() =>
    {
        double free = double.TryParse(Environment.GetEnvironmentVariable("EDDYHPC_MEMORY_GB"), CultureInfo.InvariantCulture, out double gigabytes) && gigabytes > 0
            ? gigabytes * 1e9
            : ProcessMemory.FreeOnHost(ProcessMemory.Resident() * Placement.Current.RanksOnHost);
        double share = free / Placement.Current.RanksOnHost, allowed = ProcessMemory.AllowedByAddressLimit();
        isAddressLimited = World.Any(allowed < share);
        return -World.Max(-Math.Min(share, allowed));
    });

    private static bool isAddressLimited;

    /// <summary>Words to follow <see cref="OfRank"/> in a message, if a limit that the user can lift has set it.</summary>
    public static string Cause => isAddressLimited ? " under the limit on its address space (ulimit -v)" : "";

    /// <summary>The share of a rank on the tightest host.</summary>
    public static double OfRank => Host.Value;

    /// <summary>Refuses a mesh that no method could hold, before it is built.</summary>
    public static void RequireRoomForCells(string source, double cells)
    {
        if (cells * BytesInCell > OfRank)
        {
            throw new CapacityException(
                $"{source}: {cells:N0} cells need over {Wording.Bytes(cells * BytesInCell)} on one rank with any method, and each has {Wording.Bytes(OfRank)}{Cause}. "
                + "Use a coarser mesh, or fewer ranks on each host.");
        }
    }
}
