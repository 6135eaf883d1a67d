using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>BLAS and LAPACK on one rank's matrices. They see a matrix held by rows as its transpose.</summary>
internal static unsafe partial class Blas
{
    // With so few vectors, the routines for matrices would spend their time on packing the other matrix.
    private const int FewVectors = 2;

    private static bool isThreaded;

    static Blas()
    {
        NativeLibraries.Load(NativeLibraries.Algebra);
        eddy_blas_set_threads(1);
    }

    /// <summary>OpenBLAS's name for the kernel in use; null for another BLAS.</summary>
    public static string? Kernel => Marshal.PtrToStringUTF8(eddy_blas_kernel());

    public static string? LibraryFile => Marshal.PtrToStringUTF8(eddy_blas_file());

    /// <summary>Gives BLAS this rank's threads until disposed. Elsewhere it has one, so that threaded loops can call it.</summary>
    public static IDisposable UseThreads() => new ThreadScope();

    public static Matrix Product(Matrix a, bool transposeA, Matrix b, bool transposeB)
    {
        var c = new Matrix(transposeA ? a.Columns : a.Rows, transposeB ? b.Rows : b.Columns);
        Multiply(a, transposeA, b, transposeB, c, beta: 1);
        return c;
    }

    /// <summary>C = α op(A) op(B) + β C.</summary>
    public static void Multiply(Matrix a, bool transposeA, Matrix b, bool transposeB, Matrix c, double alpha = 1, double beta = 0)
    {
        (int rows, int inner) = transposeA ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        if ((inner, c.Columns) != (transposeB ? (b.Columns, b.Rows) : (b.Rows, b.Columns)) || rows != c.Rows)
        {
            throw new ArgumentException($"The shapes {a.Rows} × {a.Columns}, {b.Rows} × {b.Columns} and {c.Rows} × {c.Columns} make no product.");
        }
        fixed (double* pa = a, pb = b, pc = c)
        {
            Dgemm(transposeB, transposeA, c.Columns, rows, inner, alpha, pb, b.Stride, pa, a.Stride, beta, pc, c.Stride);
        }
    }

    /// <summary>DGEMM on column-major memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dgemm(bool transposeA, bool transposeB, int m, int n, int k, double alpha, double* a, int lda, double* b, int ldb, double beta, double* c, int ldc)
    {
        // By rows, the same memory holds Cᵀ = op(B)ᵀ op(A)ᵀ.
        Strided left = transposeB ? new(b, 1, ldb) : new(b, ldb, 1), right = transposeA ? new(a, 1, lda) : new(a, lda, 1);
        if (!isThreaded && beta is (0 or 1) && SkinnyProduct.Suits(n, m, k, left, right))
        {
            for (long j = 0; j < n && beta == 0; j++)
            {
                new Span<double>(c + j * ldc, m).Clear();
            }
            SkinnyProduct.Add(n, m, k, alpha, left, right, new Strided(c, ldc, 1));
        }
        else if (m > 0 && k > 0 && n <= FewVectors)
        {
            for (long j = 0; j < n; j++)
            {
                eddy_dgemv(Flag(transposeA), transposeA ? k : m, transposeA ? m : k, alpha, a, lda, b + j * (transposeB ? 1 : ldb), transposeB ? ldb : 1, beta, c + j * ldc, 1);
            }
        }
        else if (n > 0 && k > 0 && m <= FewVectors)
        {
            for (long i = 0; i < m; i++)
            {
                eddy_dgemv(Flag(!transposeB), transposeB ? n : k, transposeB ? k : n, alpha, b, ldb, a + i * (transposeA ? lda : 1), transposeA ? 1 : lda, beta, c + i, ldc);
            }
        }
        else if (m > 0 && n > 0)
        {
            eddy_dgemm(Flag(transposeA), Flag(transposeB), m, n, k, alpha, a, Math.Max(lda, 1), b, Math.Max(ldb, 1), beta, c, ldc);
        }
    }

    /// <summary>A⁻¹ B for a symmetric positive definite A.</summary>
    public static Matrix SolveDefinite(Matrix a, Matrix b)
    {
        Matrix factor = a.Copy();
        return b.IsEmpty || TryFactor(factor) ? SolveFactored(factor, b) : throw new InvalidOperationException("The matrix is not positive definite.");
    }

    /// <summary>Overwrites the lower triangle of A, the only one read, with its Cholesky factor. False if A is not definite.</summary>
    public static bool TryFactor(Matrix a)
    {
        fixed (double* entries = a)
        {
            return a.IsEmpty || eddy_dpotrf(a.Rows, entries, a.Stride) == 0;
        }
    }

    /// <summary>A⁻¹ B, given what <see cref="TryFactor"/> made of A.</summary>
    public static Matrix SolveFactored(Matrix factor, Matrix b)
    {
        Matrix x = b.Copy();
        if (!x.IsEmpty)
        {
            fixed (double* pa = factor, px = x)
            {
                foreach (bool isBackward in (bool[])[false, true])
                {
                    for (int j = 0; j < x.Columns && x.Columns <= FewVectors; j++)
                    {
                        eddy_dtrsv((byte)'U', Flag(!isBackward), x.Rows, pa, factor.Stride, px + j, x.Columns);
                    }
                    if (x.Columns > FewVectors)
                    {
                        eddy_dtrsm((byte)'R', (byte)'U', Flag(isBackward), x.Columns, x.Rows, pa, factor.Stride, px, x.Columns);
                    }
                }
            }
        }
        return x;
    }

    /// <summary>Overwrites a lower triangular C with the lower triangle of C Cᵀ, a few rows at a time from the last.</summary>
    public static void SquareLower(Matrix lower)
    {
        const int RowsInPanel = 192;
        for (int end = lower.Rows; end > 0; end -= RowsInPanel)
        {
            Matrix panel = lower.Slice(Math.Max(end - RowsInPanel, 0)..end, ..end), rows = panel.Copy();
            for (int last = end; last > 0; last -= RowsInPanel)
            {
                Range columns = Math.Max(last - RowsInPanel, 0)..last;
                Multiply(rows.Slice(.., ..last), false, last == end ? rows : lower.Slice(columns, ..last), true, panel.Slice(.., columns));
            }
        }
    }

    /// <summary>Takes A Aᵀ from the lower triangle of C, for an A of at most 128 columns. Entries just above the diagonal may change too.</summary>
    public static void SubtractSquare(Matrix a, Matrix c)
    {
        if (SkinnyProduct.IsFast && !isThreaded)
        {
            SkinnyProduct.SubtractSquare(a, c);
        }
        else if (!a.IsEmpty)
        {
            fixed (double* pa = a, pc = c)
            {
                eddy_dsyrk(a.Rows, a.Columns, pa, a.Stride, pc, c.Stride);
            }
        }
    }

    /// <summary>Overwrites B with B T⁻¹, or with B T⁻ᵀ, where T is lower triangular.</summary>
    public static void DivideByLower(Matrix b, Matrix lower, bool transpose = false)
    {
        if (!b.IsEmpty)
        {
            fixed (double* pt = lower, pb = b)
            {
                eddy_dtrsm((byte)'L', (byte)'U', Flag(transpose), b.Columns, b.Rows, pt, lower.Stride, pb, b.Stride);
            }
        }
    }

    /// <summary>The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as rows.</summary>
    public static (double[] Values, Matrix Vectors) Eigen(Matrix symmetric)
    {
        int n = symmetric.Rows;
        Matrix vectors = -1 * symmetric;
        double[] values = new double[n], work = new double[1 + 70 * n + 2 * n * n];
        int[] integers = new int[3 + 5 * n];
        fixed (double* a = vectors, w = values, scratch = work)
        fixed (int* integerScratch = integers)
        {
            Require(eddy_dsyevd(n, a, Math.Max(n, 1), w, scratch, work.Length, integerScratch, integers.Length), "DSYEVD");
        }
        return ([.. values.Select(value => -value)], vectors);
    }

    public static void Require(int info, string routine)
    {
        if (info != 0)
        {
            throw new InvalidOperationException($"{routine} failed with INFO = {info}.");
        }
    }

    private static byte Flag(bool transpose) => (byte)(transpose ? 'T' : 'N');

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dgemm(
        byte transposeA, byte transposeB, int m, int n, int k, double alpha, double* a, int lda, double* b, int ldb, double beta, double* c, int ldc);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dgemv(byte transpose, int m, int n, double alpha, double* a, int lda, double* x, int xStep, double beta, double* y, int yStep);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dsyrk(int n, int k, double* a, int lda, double* c, int ldc);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dtrsm(byte side, byte triangle, byte transpose, int m, int n, double* a, int lda, double* b, int ldb);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_dtrsv(byte triangle, byte transpose, int n, double* a, int lda, double* x, int xStep);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_dpotrf(int n, double* a, int lda);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial int eddy_dsyevd(int n, double* a, int lda, double* values, double* work, int workSize, int* integers, int integerCount);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial void eddy_blas_set_threads(int count);

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_blas_kernel();

    [LibraryImport(NativeLibraries.Algebra)]
    private static partial nint eddy_blas_file();

    private sealed class ThreadScope : IDisposable
    {
        public ThreadScope() => Use(Threads.Count);

        public void Dispose() => Use(1);

        private static void Use(int threads)
        {
            eddy_blas_set_threads(threads);
            isThreaded = threads > 1;
        }
    }
}
