using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>What one factor of R serves, and where it is.</summary>
/// <param name="Configurations">Those that it serves.</param>
/// <param name="Numbers">Gives its loops, on the host.</param>
/// <param name="Host">The rank that orders it, and through which its solves pass.</param>
/// <param name="IsDivided">Whether MUMPS divides it among all ranks. Otherwise CHOLMOD has it on the host.</param>
internal sealed record FactorPlan(int[] Configurations, Func<FactorNumbers> Numbers, int Host, bool IsDivided)
{
    /// <summary>The factor of a stand-in for R + sL is about this many times as large as that of R.</summary>
    public const int StandInWeight = 3;

    // With fewer unknowns times ranks, CHOLMOD on one rank is as fast, since it factors while the others assemble L.
    private const double LeastWorkForMumps = 3e5;
    private const int FewestUnknownsForMumps = 20_000;

    /// <summary>The library that the user asks for, if any.</summary>
    public static string? Asked => Environment.GetEnvironmentVariable("EDDYHPC_SPARSE");

    /// <summary>One factor for all configurations if that repays, or else one for each. Collective.</summary>
    public static FactorPlan[] For(Solid solid, WholeLoops loops, bool[] varies)
    {
        FactorNumbers? shared = World.Rank == loops.Keeper ? FactorNumbers.Shared(solid, loops.Pattern.Union, varies) : null;
        int[] all = [.. Enumerable.Range(0, loops.Counts.Length)];
        return World.Any(shared is not null)
            ? [new FactorPlan(all, () => shared!, loops.Keeper, Divides(loops.Counts[0], World.Size))]
            : Array.ConvertAll(all, c => Alone(loops, c, turn: c));
    }

    /// <summary>A factor of one configuration's loops. Those that are not divided take the ranks in turn, from the last.</summary>
    public static FactorPlan Alone(WholeLoops loops, int configuration, int turn, int weight = 1)
    {
        bool isDivided = Divides(weight * loops.Counts[0], World.Size);
        int host = isDivided ? loops.Keeper : World.Size - 1 - turn % World.Size;
        return new FactorPlan([configuration], () => FactorNumbers.Alone(loops.Pattern.Union, configuration), host, isDivided);
    }

    public static bool Divides(int unknowns, int ranks) => Asked switch
    {
        "cholmod" => false,
        "mumps" or "disk" => unknowns > 0 && !World.IsAlone && Mumps.Version is not null,
        _ => ranks > 1 && unknowns >= Math.Max(FewestUnknownsForMumps, LeastWorkForMumps / ranks) && Mumps.Version is not null,
    };
}
