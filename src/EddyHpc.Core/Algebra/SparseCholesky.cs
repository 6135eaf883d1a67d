using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>The factorisation of a sparse symmetric positive definite matrix A.</summary>
internal interface ISparseFactor : IDisposable
{
    /// <summary>A⁻¹ B.</summary>
    Matrix Solve(Matrix b);
}

/// <summary>CHOLMOD's factorisation A = C Cᵀ, on one rank.</summary>
internal sealed unsafe partial class SparseCholesky : ISparseFactor
{
    private const int NotDefinite = 1;

    // CHOLMOD's numbers for the systems that it solves.
    private const int WithMatrix = 0, WithFactor = 4, WithTransposedFactor = 5;

    // METIS, which CHOLMOD may call, keeps global state.
    private static readonly Lock Ordering = new();

    private nint solver;

    static SparseCholesky() => NativeLibraries.Load(NativeLibraries.Algebra);

    /// <param name="matrix">A.</param>
    /// <param name="keepsOrder">Whether to take the unknowns as they stand, which the members that show C need.</param>
    public SparseCholesky(SparseMatrix matrix, bool keepsOrder = false)
    {
        if (matrix.Rows == 0)
        {
            return;
        }
        solver = Analyze(matrix, keepsOrder);
        int status = solver == 0 ? -1 : eddy_cholmod_factor(solver, matrix.Rows, matrix.Starts, matrix.Indices, matrix.Values);
        if (status is < 0 or NotDefinite)
        {
            Dispose();
            throw status == NotDefinite ? Singular() : new CapacityException(
                "The sparse factor of the resistance matrix does not fit in one rank's memory or in 2³¹ entries. Use fewer ranks on each host, or a coarser mesh.");
        }
    }

    public static InputException Singular() => new(
        "The resistance matrix is singular to rounding: the resistivities or cell sizes span too many orders of magnitude. "
        + "Leave out near-insulators, or give near-perfect conductors a resistivity of 0.");

    /// <summary>The unknowns in an order that keeps the factor sparse, or as they stand if CHOLMOD finds none.</summary>
    public static int[] OrderOf(SparseMatrix matrix)
    {
        int[] order = [.. Enumerable.Range(0, matrix.Rows)];
        if (matrix.Rows > 0 && Analyze(matrix, keepsOrder: false) is not 0 and var analysis)
        {
            eddy_cholmod_order(analysis, order);
            eddy_cholmod_free(analysis);
        }
        return order;
    }

    /// <summary>For each unknown its half, 0 or 1, or 2 on the separator between them. All are 0 if CHOLMOD was built without METIS.</summary>
    public static int[] Bisect(SparseMatrix matrix)
    {
        int[] sides = new int[matrix.Rows];
        lock (Ordering)
        {
            return eddy_cholmod_bisect(matrix.Rows, matrix.Starts, matrix.Indices, matrix.Values, sides) < 0 ? new int[matrix.Rows] : sides;
        }
    }

    public Matrix Solve(Matrix b) => Solve(WithMatrix, b);

    /// <summary>C⁻¹ B.</summary>
    public Matrix Forward(Matrix b) => Solve(WithFactor, b);

    /// <summary>C⁻ᵀ B.</summary>
    public Matrix Backward(Matrix b) => Solve(WithTransposedFactor, b);

    /// <summary>The last rows and columns of C.</summary>
    public Matrix Corner(int size)
    {
        var corner = new Matrix(size, size);
        if (size > 0)
        {
            eddy_cholmod_corner(solver, size, corner.Entries);
        }
        return corner;
    }

    public void Dispose()
    {
        if (solver != 0)
        {
            eddy_cholmod_free(solver);
            solver = 0;
        }
    }

    private static nint Analyze(SparseMatrix matrix, bool keepsOrder)
    {
        lock (Ordering)
        {
            return eddy_cholmod_analyze(matrix.Rows, matrix.Starts, matrix.Indices, matrix.Values, keepsOrder ? 1 : 0);
        }
    }

    private Matrix Solve(int system, Matrix b)
    {
        if (b.IsEmpty)
        {
            return b;
        }
        Matrix columns = b.Transposed();
        return eddy_cholmod_solve(solver, system, b.Columns, columns.Entries) == 0 ? columns.Transposed() : throw new InsufficientMemoryException();
    }

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_cholmod_analyze(int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, int keepsOrder);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_bisect(int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<int> sides);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_order(nint solver, Span<int> order);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_factor(nint solver, int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_corner(nint solver, int size, Span<double> corner);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_solve(nint solver, int system, int count, Span<double> sides);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_free(nint solver);
}
