using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Meshes;

namespace EddyHpc.Solvers.Krylov;

/// <summary>The loops that one factor of R holds. Only its host has them.</summary>
/// <param name="Unknowns">Its number for each row of the loops' union, or −1. The border comes last.</param>
/// <param name="Count">How many it has.</param>
/// <param name="Border">How many of them are on the border.</param>
/// <param name="BorderUnknowns">For each configuration, its own among those, counted from the border's first.</param>
internal sealed record FactorNumbers(int[] Unknowns, int Count, int Border, int[][] BorderUnknowns)
{
    // About what a sparse factor holds for each unknown.
    private const double EntriesInRow = 200;

    /// <summary>Of one configuration's loops.</summary>
    public static FactorNumbers Alone(LoopUnion union, int configuration) =>
        new(SparseMatrix.PlacesOf(union.Loops[configuration], union.Currents.Rows), union.Loops[configuration].Length, 0, [[]]);

    /// <summary>Of all configurations' loops; null if the flaws touch so many that a factor for each is smaller.</summary>
    /// <param name="solid">The cells.</param>
    /// <param name="union">The loops.</param>
    /// <param name="varies">For each cell, whether any flaw changes it.</param>
    public static FactorNumbers? Shared(Solid solid, LoopUnion union, bool[] varies)
    {
        int configurations = union.Loops.Length;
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
            return users[loop] < configurations;
        }
        int[] border = configurations == 1 ? [] : [.. Enumerable.Range(0, users.Length).Where(loop => users[loop] > 0 && IsOnBorder(loop))];
        int[] onBorder = SparseMatrix.PlacesOf(border, users.Length), inside = Array.FindAll(union.Loops[0], loop => onBorder[loop] < 0);
        if (!Repays(inside.Length, border.Length, configurations))
        {
            return null;
        }
        int[][] members = Array.ConvertAll(union.Loops, own => own.Select(loop => onBorder[loop]).Where(unknown => unknown >= 0).Order().ToArray());
        return new FactorNumbers(SparseMatrix.PlacesOf([.. inside, .. border], users.Length), inside.Length + border.Length, border.Length, members);
    }

    private static bool Repays(double inside, double border, int configurations) =>
        border * border * (configurations + 2) / 2 <= (configurations - 1) * EntriesInRow * inside;
}
