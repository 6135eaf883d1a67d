using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Solvers.Modal;

namespace EddyHpc.Solvers;

/// <summary>What the direct and modal methods need for a count of independent loops, at any order.</summary>
internal sealed class DenseWorkload(Problem problem, long loops)
{
    public bool Eigensolves(Method method) => method == Method.Modal || (method == Method.Direct && problem.Studies.ModeCount > 0);

    /// <summary>Whether ScaLAPACK's 32-bit sizes hold a rank's tiles and workspace.</summary>
    public bool FitsIndices(Method method, int ranks)
    {
        var grid = ProcessGrid.For(ranks);
        return method == Method.Krylov || (Eigensolves(method)
            ? Math.Max(Scalapack.BisectionWorkspace(loops, grid), Scalapack.DivideAndConquerWorkspace(loops, grid))
            : grid.LargestTiles(loops)) <= int.MaxValue;
    }

    /// <summary>A rank's tiles of the matrices that are factored, and the narrow matrices. The L that they are copied from is not counted.</summary>
    public double BytesInRank(Method method, int ranks)
    {
        double copies = method == Method.Direct ? (problem.Studies.Hz.Length > 0 ? 3 : 2) : 0;
        double eigen = Eigensolves(method) ? (EigensolverChoice.StartsWithBisection(problem.Solver, loops, ranks) ? 4.5 : 5) : 0;
        double columns = problem.Probes * (method == Method.Modal ? 3.0 + problem.Configurations.Length : 3) + 4000;
        return 8 * (Math.Max(copies, eigen) * ProcessGrid.For(ranks).LargestTiles(loops) + loops * columns);
    }
}
