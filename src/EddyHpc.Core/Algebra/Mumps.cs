using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>MUMPS's factorisation, divided among all ranks. Ranks other than the host pass empty matrices. Collective.</summary>
internal sealed partial class Mumps : BorderedFactor
{
    private const int Whole = 0, Reduce = 1, Expand = 2, FirstMargin = 20, LastMargin = 320;

    private readonly int border;
    private readonly bool isHost;
    private readonly ScratchFolder? folder;
    private nint solver;

    static Mumps() => NativeLibraries.Load(NativeLibraries.Algebra);

    /// <param name="lower">The matrix's lower triangle, with its unknowns in a good order.</param>
    /// <param name="schur">Takes the lower triangle of the Schur complement on a border of its size.</param>
    /// <param name="host">The rank that has the matrix.</param>
    /// <param name="isOnDisk">Whether the factor goes to files in TMPDIR, and is read for each solve.</param>
    public Mumps(SparseMatrix lower, Matrix schur, int host, bool isOnDisk)
    {
        ScratchFolder? own = null;
        World.Together(() => own = isOnDisk ? new ScratchFolder("factor") : null);
        (folder, isHost, solver) = (own, World.Rank == host, eddy_mumps_start(host, own?.Path));
        border = World.Broadcast([schur.Rows], host)[0];
        int[] rows = new int[lower.Indices.Length], columns = Array.ConvertAll(lower.Indices, column => column + 1), order = [.. Enumerable.Range(1, lower.Rows)];
        for (int row = 0; row < lower.Rows; row++)
        {
            rows.AsSpan(lower.Starts[row]..lower.Starts[row + 1]).Fill(row + 1);
        }
        for (int margin = FirstMargin; ; margin *= 2)
        {
            int status = eddy_mumps_factor(solver, lower.Rows, rows.Length, rows, columns, lower.Values, order, schur.Rows, schur.Entries, margin);
            // These say that a workspace or a buffer was predicted too small.
            if (status is not (-8 or -9 or -17 or -20) || margin == LastMargin)
            {
                Require(status);
                return;
            }
        }
    }

    /// <summary>Null if the shim was built without it.</summary>
    public static string? Version => Marshal.PtrToStringUTF8(eddy_mumps_version());

    public override void Solve(Matrix rows, Action<Matrix> onBorder)
    {
        if (rows.Rows == 0)
        {
            return;
        }
        var reduced = new Matrix(rows.Rows, isHost ? border : 0);
        Require(eddy_mumps_solve(solver, border == 0 ? Whole : Reduce, rows.Rows, rows.Entries, reduced.Entries));
        if (border > 0)
        {
            if (isHost)
            {
                onBorder(reduced);
            }
            Require(eddy_mumps_solve(solver, Expand, rows.Rows, rows.Entries, reduced.Entries));
        }
    }

    public override void Dispose()
    {
        if (solver != 0)
        {
            eddy_mumps_free(solver);
            solver = 0;
        }
        folder?.Dispose();
    }

    /// <summary>All ranks get the same status.</summary>
    private void Require(int status)
    {
        if (status < 0)
        {
            Dispose();
            throw status switch
            {
                -6 or -10 or -40 => Singular(),
                -5 or -7 or -8 or -9 or -11 or -13 or -14 or -17 or -20 => new CapacityException(
                    "The sparse factor of the resistance matrix does not fit in the ranks' memory. Use more hosts, or a coarser mesh."),
                -90 => new CapacityException(
                    $"The sparse factor of the resistance matrix cannot be kept in {Path.GetTempPath()}. Set TMPDIR to a disk with more room, or use more hosts."),
                _ => new InvalidOperationException($"MUMPS failed with INFOG(1) = {status}."),
            };
        }
    }

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_mumps_version();

    [LibraryImport(NativeLibraries.Algebra, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint eddy_mumps_start(int host, string? folder);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_mumps_factor(
        nint solver, int n, long entries, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<int> order,
        int border, Span<double> schur, int margin);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_mumps_solve(nint solver, int stage, int count, Span<double> sides, Span<double> reduced);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_mumps_free(nint solver);
}
