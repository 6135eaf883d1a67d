using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>What one factor of R holds, and where.</summary>
/// <param name="Configurations">Those that it serves.</param>
/// <param name="Unknowns">Its number for each row of the loops' union, or −1. The border comes last.</param>
/// <param name="Count">How many it has.</param>
/// <param name="Border">How many of them are on the border.</param>
/// <param name="BorderUnknowns">For each configuration, its own among those, counted from the border's first.</param>
/// <param name="Host">The rank that orders it, and through which its solves pass.</param>
/// <param name="IsDivided">Whether MUMPS divides it among all ranks. Otherwise CHOLMOD has it on the host.</param>
internal sealed record FactorPlan(int[] Configurations, int[] Unknowns, int Count, int Border, int[][] BorderUnknowns, int Host, bool IsDivided)
{
    /// <summary>The factor of a stand-in for R + sL is about this many times as large as that of R.</summary>
    public const int StandInWeight = 3;

    // About what a sparse factor holds for each unknown.
    private const double EntriesInRow = 200;

    // With fewer unknowns times ranks, CHOLMOD on one rank is as fast, since it factors while the others assemble L.
    private const double LeastWorkForMumps = 3e5;
    private const int FewestUnknownsForMumps = 20_000;

    /// <summary>The library that the user asks for, if any.</summary>
    public static string? Asked => Environment.GetEnvironmentVariable("EDDYHPC_SPARSE");

    /// <summary>One factor for all configurations, unless the flaws touch so many loops that one for each is smaller.</summary>
    public static FactorPlan[] For(Solid solid, Configuration[] configurations, LoopUnion union, bool[] varies)
    {
        int[] users = new int[union.Currents.Rows];
        foreach (int[] own in union.Loops)
        {
            Array.ForEach(own, loop => users[loop]++);
        }
        bool IsOnBorder(int loop)
        {
            foreach (int face in union.Currents.IndicesOf(loop))
            {
                if (varies[solid.Faces[face].Back] || (!solid.Faces[face].IsBoundary && varies[solid.Faces[face].Front]))
                {
                    return true;
                }
            }
            return users[loop] < configurations.Length;
        }
        int[] border = configurations.Length == 1 ? [] : [.. Enumerable.Range(0, users.Length).Where(loop => users[loop] > 0 && IsOnBorder(loop))];
        int[] onBorder = SparseMatrix.PlacesOf(border, users.Length), inside = Array.FindAll(union.Loops[0], loop => onBorder[loop] < 0);
        bool isDivided = Divides(union.Loops[0].Length, World.Size);
        if (IsShared(inside.Length, border.Length, configurations.Length))
        {
            int[][] members = Array.ConvertAll(union.Loops, own => own.Select(loop => onBorder[loop]).Where(unknown => unknown >= 0).Order().ToArray());
            int[] all = [.. Enumerable.Range(0, configurations.Length)];
            return [new(all, SparseMatrix.PlacesOf([.. inside, .. border], users.Length), inside.Length + border.Length, border.Length, members, 0, isDivided)];
        }
        return [.. configurations.Select((_, c) => Alone(union, c, turn: c))];
    }

    /// <summary>A factor of one configuration's loops. Such factors take the ranks in turn, from the last.</summary>
    public static FactorPlan Alone(LoopUnion union, int configuration, int turn, int weight = 1)
    {
        (int[] own, bool isDivided) = (union.Loops[configuration], Divides(weight * union.Loops[0].Length, World.Size));
        return new FactorPlan([configuration], SparseMatrix.PlacesOf(own, union.Currents.Rows), own.Length, 0, [[]], isDivided ? 0 : World.Size - 1 - turn % World.Size, isDivided);
    }

    public static bool Divides(int unknowns, int ranks) => Asked switch
    {
        "cholmod" => false,
        "mumps" or "disk" => unknowns > 0 && !World.IsAlone && Mumps.Version is not null,
        _ => ranks > 1 && unknowns >= Math.Max(FewestUnknownsForMumps, LeastWorkForMumps / ranks) && Mumps.Version is not null,
    };

    private static bool IsShared(double inside, double border, int configurations) =>
        border * border * (configurations + 2) / 2 <= (configurations - 1) * EntriesInRow * inside;
}
