using EddyHpc.Cases;
using EddyHpc.Elements;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// A magnetic potential hardly varies across thin layers, so the coarsest of them holds all the others to its own polynomials.
/// Cutting those others then gains nothing, and hides their error from the estimate. So such layers are cut together.
/// </summary>
internal sealed class MagneticStacks(Problem problem, RefinedMesh mesh)
{
    // Layers hold each other within this share of their length.
    private const double Reach = 0.1;

    private readonly int[] magnetic = [.. Enumerable.Range(0, mesh.Count).Where(cell => problem.Configurations[0].Susceptibility[mesh.Cells[cell].Root] != 0)];

    /// <summary>The cuts of each cell and axis, with one for every cell that would hold a cut one.</summary>
    public int[] Completed(int[] levels)
    {
        int[] completed = [.. levels];
        foreach ((int cell, int axis) in from cell in magnetic from axis in Enumerable.Range(0, 3) where levels[3 * cell + axis] > 0 select (cell, axis))
        {
            foreach (int other in magnetic)
            {
                if (HoldingAxis(mesh.Maps[other], mesh.Maps[cell].Center, mesh.Maps[cell].Chord(axis)) is { } own && mesh.MayCut(other, own))
                {
                    completed[3 * other + own] = Math.Max(completed[3 * other + own], 1);
                }
            }
        }
        return completed;
    }

    /// <summary>That along which a cell runs close beside a chord, and is no shorter.</summary>
    private static int? HoldingAxis(CellMap map, Vec3 middle, Vec3 chord)
    {
        const double Alike = 0.9;
        Vec3 offset = middle - map.Center;
        for (int axis = 0; axis < 3; axis++)
        {
            Vec3 own = map.Chord(axis);
            if (Math.Abs(own.Dot(chord)) > Alike * own.Length * chord.Length && own.Length > Alike * chord.Length
                && 2 * Math.Abs(offset.Dot(own.Unit)) < own.Length && offset.Cross(own.Unit).Length < Reach * chord.Length)
            {
                return axis;
            }
        }
        return null;
    }
}
