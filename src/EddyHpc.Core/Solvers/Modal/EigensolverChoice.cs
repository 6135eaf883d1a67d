using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Solvers.Modal;

/// <summary>Which of ScaLAPACK's eigensolvers can take a pencil of a given size on a given number of ranks.</summary>
internal static class EigensolverChoice
{
    public const string Bisection = "PDSYGVX", DivideAndConquer = "PDSYEVD";

    /// <summary>The eigensolvers to try in turn: the paper's first, unless the case or its size rules that out.</summary>
    public static (string Name, Eigenpairs.Route Solve)[] Routes(SolverSettings settings, long unknowns, int ranks)
    {
        (string, Eigenpairs.Route) last = (DivideAndConquer, Scalapack.EigenByDivideAndConquer);
        return StartsWithBisection(settings, unknowns, ranks) ? [(Bisection, Scalapack.EigenByBisection), last] : [last];
    }

    public static bool StartsWithBisection(SolverSettings settings, long unknowns, int ranks) =>
        !settings.UsesDivideAndConquer && BisectionFits(unknowns, ranks);

    /// <summary>
    /// PDSYGVX copies the matrix, with PDTRMR2D, to the largest square grid that the ranks can form. ScaLAPACK 2.2.1
    /// counts the bytes of a rank's share on either grid in 32 bits, and ends the process when they overflow.
    /// </summary>
    public static bool BisectionFits(long unknowns, int ranks)
    {
        var grid = ProcessGrid.For(ranks);
        int side = (int)Math.Sqrt(ranks);
        long rowsOnSquare = (unknowns + side - 1) / side;
        long largestShare = Math.Max(rowsOnSquare * rowsOnSquare, grid.LargestTiles(unknowns));
        return largestShare * sizeof(double) <= int.MaxValue;
    }
}
