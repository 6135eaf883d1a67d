using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Models;

/// <summary>
/// How many times over the current feels an error in L. Where L alone decides it, an error ε in a potential of reach D drives
/// opposite currents in the two sides of a wall of thickness t, which are ε D/t of the whole. At a jump that holds for each cell too.
/// </summary>
internal sealed class Sensitivity(Problem problem)
{
    // From comparisons with the dense L: the factor on D/t, and the most that was seen.
    private const double InSlenderness = 1.5, Most = 80;

    // L takes over from R only far above 1/τ₁.
    private const double MagnifyingOmegaTau = 100;

    // A coil's potential reaches about this many times its size.
    private const double CoilReach = 2;

    // Compression leaves an eighth of its tolerance in the field, so this magnification leaves half of the case's.
    private const double Forgiven = 4;

    private readonly Solid solid = problem.Solid;
    private double? ofWalls, ofCells;

    public double AtJump => Math.Max(OfWalls, ofCells ??= Bounded(solid.Cells.Select((_, cell) => Slenderness(solid.Corners(cell), solid.Cells[cell].Kind)).Max()));

    /// <summary>A guess at τ₁: a ring or a sheet of mean thickness t and width w has about μ0 σ t (w + χ t) / 10.</summary>
    public double TimeConstant
    {
        get
        {
            Configuration background = problem.Configurations[0];
            double Reach(int cell) => (Width + background.Susceptibility[cell] * solid.Wall) / background.Resistivity[cell];
            return Physics.Mu0 * solid.Wall / 10 * Enumerable.Range(0, solid.Cells.Length).Where(cell => background.Resistivity[cell] > 0).Select(Reach).DefaultIfEmpty(Width).Max();
        }
    }

    /// <summary>The tolerance to compress L to at first.</summary>
    public double Compression
    {
        get
        {
            double expected = problem.Solver.Magnification ?? At(Math.Tau * problem.Studies.HighestHz(problem.Signals) * TimeConstant);
            double tightening = Math.Max(problem.HasJumps ? AtJump : 1, expected / Forgiven);
            return Math.Max(problem.Solver.Tolerance / tightening, Math.Min(problem.Solver.Tolerance, ErrorMonitor.TightestCompression));
        }
    }

    private double Width => solid.Bounds.Size.Median;

    private double OfWalls => ofWalls ??= Bounded(Reach() / solid.ThinnestWall);

    public double At(double omegaTau) => omegaTau <= MagnifyingOmegaTau ? 1 : Math.Min(omegaTau / MagnifyingOmegaTau, OfWalls);

    private static double Bounded(double slenderness) => Math.Clamp(InSlenderness * slenderness, 1, Most);

    /// <summary>The longest side of any face over the shortest.</summary>
    private static double Slenderness(Vec3[] corners, CellKind kind)
    {
        (double shortest, double longest) = (double.MaxValue, 0);
        foreach (int[] face in kind.Faces)
        {
            for (int i = 0; i < face.Length; i++)
            {
                double squared = (corners[face[i]] - corners[face[(i + 1) % face.Length]]).LengthSquared;
                (shortest, longest) = (Math.Min(shortest, squared), Math.Max(longest, squared));
            }
        }
        return Math.Sqrt(longest / shortest);
    }

    private double Reach()
    {
        bool hasOnlyCoils = problem.Ports.Length == 0 && problem.Inputs.Length == problem.Terminals && problem.Terminals > 0;
        double SizeAndGap(Box coil) => coil.Size.Length + coil.GapsTo(solid.Bounds).Length;
        return hasOnlyCoils ? Math.Min(Width, CoilReach * problem.Inputs.Max(coil => SizeAndGap(Box.Around(coil.Outline)))) : Width;
    }
}
