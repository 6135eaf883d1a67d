using System.Runtime.InteropServices;

namespace EddyHpc.Parallel;

/// <summary>CHOLMOD's factorisation of a symmetric positive definite matrix, on one rank.</summary>
internal sealed unsafe partial class SparseCholesky : IDisposable
{
    private const int NotDefinite = 1;

    // METIS, which CHOLMOD may call, keeps global state.
    private static readonly Lock Ordering = new();

    private nint solver;

    public SparseCholesky(SparseMatrix matrix)
    {
        if (matrix.Rows == 0)
        {
            return;
        }
        NativeLibraries.Load(NativeLibraries.Algebra);
        fixed (int* starts = matrix.Starts, indices = matrix.Indices)
        fixed (double* values = matrix.Values)
        {
            lock (Ordering)
            {
                solver = eddy_cholmod_analyze(matrix.Rows, starts, indices, values);
            }
            int status = solver == 0 ? -1 : eddy_cholmod_factor(solver, matrix.Rows, starts, indices, values);
            if (status is < 0 or NotDefinite)
            {
                Dispose();
                throw status < 0 ? TooLarge() : new InputException(
                    "The resistance matrix is singular to rounding: the resistivities or cell sizes span too many orders of magnitude. "
                    + "Leave out near-insulators, or give near-perfect conductors a resistivity of 0.");
            }
        }
    }

    /// <summary>A⁻¹ B.</summary>
    public Matrix Solve(Matrix b)
    {
        if (b.IsEmpty)
        {
            return b;
        }
        Matrix columns = b.Transposed();
        fixed (double* sides = columns)
        {
            return eddy_cholmod_solve(solver, b.Columns, sides) == 0 ? columns.Transposed() : throw TooLarge();
        }
    }

    public void Dispose()
    {
        if (solver != 0)
        {
            eddy_cholmod_free(solver);
            solver = 0;
        }
    }

    private static CapacityException TooLarge() =>
        new("The sparse factor of the resistance matrix does not fit in one rank's memory or in 2³¹ entries. Use fewer ranks on each host, or a coarser mesh.");

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_cholmod_analyze(int n, int* starts, int* indices, double* values);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_factor(nint solver, int n, int* starts, int* indices, double* values);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_solve(nint solver, int count, double* sides);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_free(nint solver);
}
