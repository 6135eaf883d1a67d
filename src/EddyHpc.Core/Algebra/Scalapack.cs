using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>ScaLAPACK's factorisations and eigensolvers. Every method is collective and overwrites its matrices.</summary>
internal static unsafe partial class Scalapack
{
    // Eigenvalues closer than this, relative to the norm, are orthogonalised against each other. ScaLAPACK's 1e-3
    // makes one cluster of all the fast modes; 0 gives equal vectors for equal values, and reports success.
    private const double ClusterGap = 1e-9;
    private const int LargestCluster = 200;

    // Twice the underflow threshold, at which bisection is most accurate.
    private const double BisectionTolerance = 2 * 2.2250738585072014e-308;

    private static readonly Lazy<int> JobContext = new(NewContext), OwnContext = new(NewContext);

    private static int Context => (World.IsAlone ? OwnContext : JobContext).Value;

    /// <summary>PDTRAN: C = factor × (C + Aᵀ).</summary>
    public static void AddTranspose(DistributedMatrix c, DistributedMatrix a, double factor) => eddy_pdtran(factor, new Handle(a), new Handle(c));

    /// <summary>PDPOTRF; false if the matrix is not positive definite.</summary>
    public static bool Cholesky(DistributedMatrix a)
    {
        using IDisposable threads = Blas.UseThreads();
        return a.Rows == 0 || !World.Any(eddy_pdpotrf(new Handle(a)) != 0);
    }

    /// <summary>PDPOTRS: A⁻¹ B from Cholesky's factor of A.</summary>
    public static Matrix CholeskySolve(DistributedMatrix factor, Matrix b)
    {
        if (b.IsEmpty)
        {
            return b;
        }
        using IDisposable threads = Blas.UseThreads();
        using var x = DistributedMatrix.From(b);
        if (b.Columns == 1)
        {
            eddy_pdtrsv((byte)'N', new Handle(factor), new Handle(x));
            eddy_pdtrsv((byte)'T', new Handle(factor), new Handle(x));
        }
        else
        {
            Blas.Require(eddy_pdpotrs(new Handle(factor), new Handle(x)), "PDPOTRS");
        }
        return x.Gather();
    }

    /// <summary>PZGETRF and PZGETRS: A⁻¹ B, with the real and imaginary parts of B, and of the result, side by side.</summary>
    public static Matrix ComplexSolve(DistributedMatrix a, Matrix b)
    {
        if (b.IsEmpty)
        {
            return b;
        }
        using IDisposable threads = Blas.UseThreads();
        using var x = DistributedMatrix.From(b, isComplex: true);
        fixed (int* pivots = new int[a.Rows + 2 * ProcessGrid.Block])
        {
            Blas.Require(eddy_pzgetrf(new Handle(a), pivots), "PZGETRF");
            Blas.Require(eddy_pzgetrs(new Handle(a), pivots, new Handle(x)), "PZGETRS");
        }
        return x.Gather();
    }

    /// <summary>PDSYGVX: the eigenvalues of A z = w B z in ascending order, with Zᵀ B Z = I; null if it fails.</summary>
    public static double[]? EigenByBisection(DistributedMatrix a, DistributedMatrix b, DistributedMatrix vectors)
    {
        using IDisposable threads = Blas.UseThreads();
        int n = a.Rows;
        double[] values = new double[n];
        using var reals = new NativeBuffer<double>(BisectionWorkspace(n, ProcessGrid.Current));
        int[] integers = new int[6 * Math.Max(n, World.Size + 4)];
        fixed (double* w = values, gaps = new double[World.Size])
        fixed (int* scratch = integers, failed = new int[n], clusters = new int[2 * World.Size + 2])
        {
            var work = new Workspace(reals.Pointer, scratch, checked((int)reals.Length), integers.Length);
            int info = eddy_pdsygvx(new Handle(a), new Handle(b), BisectionTolerance, ClusterGap, w, new Handle(vectors), work, failed, clusters, gaps);
            // INFO = 2 only says that a cluster was too large to orthogonalise; the caller's check decides.
            return World.Any(info is not (0 or 2)) ? null : values;
        }
    }

    /// <summary>The same by PDPOTRF, PDSYNGST, PDSYEVD and PDTRSM; null if B is not definite.</summary>
    public static double[]? EigenByDivideAndConquer(DistributedMatrix a, DistributedMatrix b, DistributedMatrix vectors)
    {
        if (!Cholesky(b))
        {
            return null;
        }
        using IDisposable threads = Blas.UseThreads();
        double[] values = new double[a.Rows];
        using var reals = new NativeBuffer<double>(DivideAndConquerWorkspace(a.Rows, ProcessGrid.Current));
        int[] integers = new int[7 * a.Rows + 8 * World.Size + 2];
        fixed (double* w = values)
        fixed (int* scratch = integers)
        {
            var work = new Workspace(reals.Pointer, scratch, checked((int)reals.Length), integers.Length);
            Blas.Require(eddy_pdsyngst(new Handle(a), new Handle(b), work), "PDSYNGST");
            Blas.Require(eddy_pdsyevd(new Handle(a), w, new Handle(vectors), work), "PDSYEVD");
        }
        eddy_pdtrsm_transposed(new Handle(b), new Handle(vectors));
        return values;
    }

    /// <summary>PDSYGVX's real workspace. Its own query overflows without a word, so this works it out in 64 bits.</summary>
    public static long BisectionWorkspace(long n, ProcessGrid grid)
    {
        long ranks = grid.Rows * grid.Columns;
        return PaddedTiles(n, grid) + ((n + ranks - 1) / ranks + LargestCluster + 10) * n + PanelWorkspace(n, grid);
    }

    /// <summary>PDSYEVD's real workspace, likewise.</summary>
    public static long DivideAndConquerWorkspace(long n, ProcessGrid grid) => 2 * PaddedTiles(n, grid) + 10 * n + PanelWorkspace(n, grid);

    private static int NewContext()
    {
        NativeLibraries.Load(NativeLibraries.Algebra);
        return eddy_grid(ProcessGrid.Current.Rows, ProcessGrid.Current.Columns, World.IsAlone ? 1 : 0);
    }

    private static long PaddedTiles(long n, ProcessGrid grid) => ProcessGrid.LargestShare(n, grid.Rows) * ProcessGrid.LargestShare(n, grid.Columns);

    /// <summary>Room for the panels of the reductions, which is all that matters for a small matrix.</summary>
    private static long PanelWorkspace(long n, ProcessGrid grid) =>
        4 * ProcessGrid.Block * (ProcessGrid.LargestShare(n, grid.Rows) + ProcessGrid.LargestShare(n, grid.Columns) + 4 * ProcessGrid.Block);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_grid(int rows, int columns, int isAlone);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_pdtran(double factor, in Handle a, in Handle c);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pdpotrf(in Handle a);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pdpotrs(in Handle factor, in Handle b);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_pdtrsv(byte transpose, in Handle factor, in Handle x);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_pdtrsm_transposed(in Handle factor, in Handle b);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pzgetrf(in Handle a, int* pivots);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pzgetrs(in Handle factor, int* pivots, in Handle b);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pdsygvx(
        in Handle a, in Handle b, double tolerance, double clusterGap, double* values, in Handle vectors, in Workspace work, int* failed, int* clusters, double* gaps);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pdsyngst(in Handle a, in Handle factor, in Workspace work);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_pdsyevd(in Handle a, double* values, in Handle vectors, in Workspace work);

    /// <summary>The shim's Matrix: the tiles and their ScaLAPACK descriptor.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Handle(DistributedMatrix matrix)
    {
        public readonly double* Tiles = matrix.Tiles;
        public readonly int Type = 1, Grid = Context, Rows = matrix.Rows, Columns = matrix.Columns;
        public readonly int RowBlock = ProcessGrid.Block, ColumnBlock = ProcessGrid.Block, FirstGridRow, FirstGridColumn;
        public readonly int LeadingDimension = Math.Max(1, matrix.LocalRows.Length);
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Workspace(double* reals, int* integers, int realCount, int integerCount)
    {
        public readonly double* Reals = reals;
        public readonly int* Integers = integers;
        public readonly int RealCount = realCount, IntegerCount = integerCount;
    }
}
