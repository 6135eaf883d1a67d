using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>The factors of a square matrix A on one rank, which solve x A = b for rows x.</summary>
internal sealed partial class LuFactor
{
    private readonly Matrix factors;
    private readonly int[] pivots;

    static LuFactor() => NativeLibraries.Load(NativeLibraries.Algebra);

    /// <param name="matrix">A, which is overwritten.</param>
    public LuFactor(Matrix matrix)
    {
        (factors, pivots) = (matrix, new int[matrix.Rows]);
        IsSingular = !matrix.IsEmpty && eddy_dgetrf(matrix.Rows, matrix.Entries, pivots) != 0;
    }

    public bool IsSingular { get; }

    /// <summary>A⁻¹ B; null if A is singular.</summary>
    public static Matrix? Solve(Matrix a, Matrix b) => new LuFactor(a.Transposed()) is { IsSingular: false } factor ? factor.SolveRows(b.Transposed()).Transposed() : null;

    public Matrix SolveRows(Matrix sides)
    {
        Matrix x = sides.Copy();
        if (!x.IsEmpty)
        {
            eddy_dgetrs(factors.Rows, x.Rows, factors.Entries, pivots, x.Entries);
        }
        return x;
    }

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_dgetrf(int n, Span<double> a, Span<int> pivots);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dgetrs(int n, int count, ReadOnlySpan<double> a, ReadOnlySpan<int> pivots, Span<double> b);
}
