using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>CHOLMOD's factorisation A = C Cᵀ, on one rank. Matrices are given by their lower triangles.</summary>
internal sealed unsafe partial class SparseCholesky : BorderedFactor
{
    private const int NotDefinite = 1;

    // Below this many unknowns, nested dissection takes longer than it saves.
    private const int FewestDissected = 12_000;

    // METIS, which CHOLMOD may call, keeps global state.
    private static readonly Lock Ordering = new();

    private readonly int border;
    private readonly Scratch sides = new();
    private readonly Supernodes supernodes;
    private nint solver;

    static SparseCholesky() => NativeLibraries.Load(NativeLibraries.Algebra);

    /// <param name="lower">A, with its unknowns in a good order.</param>
    /// <param name="schur">Takes the lower triangle of the Schur complement on a border of its size.</param>
    public SparseCholesky(SparseMatrix lower, Matrix schur)
    {
        border = schur.Rows;
        if (lower.Rows == 0)
        {
            return;
        }
        solver = eddy_cholmod_factor(lower.Rows, lower.Starts, lower.Indices, lower.Values, out int status);
        if (status is < 0 or NotDefinite)
        {
            Dispose();
            throw status == NotDefinite ? Singular() : TooLarge();
        }
        void** arrays = stackalloc void*[5];
        supernodes = new Supernodes
        {
            Count = eddy_cholmod_supernodes(solver, arrays),
            FirstColumns = (int*)arrays[0],
            RowStarts = (int*)arrays[1],
            ValueStarts = (int*)arrays[2],
            Rows = (int*)arrays[3],
            Values = (double*)arrays[4],
        };
        if (border > 0)
        {
            eddy_cholmod_take_corner(solver, border, schur.Entries);
            Blas.SquareLower(schur);
        }
    }

    /// <summary>The first unknowns in an order that keeps the factor sparse, and then the others as they stand.</summary>
    public static int[] OrderOf(SparseMatrix lower, int count, bool dissects = false)
    {
        int[] order = [.. Enumerable.Range(0, lower.Rows)];
        lock (Ordering)
        {
            bool isDone = count == 0 || eddy_cholmod_order(count, lower.Starts, lower.Indices, lower.Values, dissects || count >= FewestDissected ? 1 : 0, order) != 0;
            return isDone ? order : throw TooLarge();
        }
    }

    public override void Solve(Matrix rows, Action<Matrix> onBorder)
    {
        Matrix columns = Substituted(rows.Rows, rows.Columns, own => own.SetTransposed(rows), last =>
        {
            Matrix own = rows.Slice(.., ^border..).SetTransposed(last);
            onBorder(own);
            last.SetTransposed(own);
        });
        rows.SetTransposed(columns);
    }

    /// <summary>A⁻¹ times columns whose rows are taken in an order, without a border. The result lasts until the next solve.</summary>
    public Matrix Solve(Matrix columns, int[] order) => Substituted(columns.Columns, order.Length, own => own.SetRows(columns, order), _ => { });

    public override void Dispose()
    {
        if (solver != 0)
        {
            eddy_cholmod_free(solver);
            solver = 0;
        }
    }

    /// <summary>Has the right-hand sides written as columns, and returns their solutions there.</summary>
    private Matrix Substituted(int count, int length, Action<Matrix> fill, Action<Matrix> onBorder)
    {
        Matrix padded = sides.Take(length, (count + Supernodes.Lanes - 1) & -Supernodes.Lanes).Clear(), columns = padded.Slice(.., ..count);
        if (!columns.IsEmpty)
        {
            ObjectDisposedException.ThrowIf(solver == 0, this);
            fill(columns);
            supernodes.Forward(padded);
            onBorder(columns.Slice(^border.., ..));
            supernodes.Backward(padded);
        }
        return columns;
    }

    private static CapacityException TooLarge() => new(
        "The sparse factor of the resistance matrix does not fit in one rank's memory or in 2³¹ entries. Use several ranks with MUMPS, or a coarser mesh.");

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_order(int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, int dissects, Span<int> order);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_cholmod_factor(int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, out int status);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_take_corner(nint solver, int size, Span<double> corner);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_cholmod_supernodes(nint solver, void** arrays);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_cholmod_free(nint solver);
}
