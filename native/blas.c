/* BLAS and LAPACK with arguments by value. Matrices are column-major. Trailing 1s are Fortran's string lengths. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

#include "export.h"

void dgemm_(), dgemv_(), dsyrk_(), dtrsm_(), dtrsv_(), dpotrf_(), dgetrf_(), dgetrs_(), dsyevd_();

EXPORT void eddy_dgemm(char transpose_a, char transpose_b, int m, int n, int k, double alpha, const double *a, int lda,
                       const double *b, int ldb, double beta, double *c, int ldc)
{
    dgemm_(&transpose_a, &transpose_b, &m, &n, &k, &alpha, a, &lda, b, &ldb, &beta, c, &ldc, (size_t)1, (size_t)1);
}

EXPORT void eddy_dgemv(char transpose, int m, int n, double alpha, const double *a, int lda, const double *x, int x_step,
                       double beta, double *y, int y_step)
{
    dgemv_(&transpose, &m, &n, &alpha, a, &lda, x, &x_step, &beta, y, &y_step, (size_t)1);
}

/* The upper triangle of C less that of A'A. */
EXPORT void eddy_dsyrk(int n, int k, const double *a, int lda, double *c, int ldc)
{
    const double one = 1, minus_one = -1;
    dsyrk_("U", "T", &n, &k, &minus_one, a, &lda, &one, c, &ldc, (size_t)1, (size_t)1);
}

EXPORT void eddy_dtrsm(char side, char triangle, char transpose, int m, int n, const double *a, int lda, double *b, int ldb)
{
    const double one = 1;
    dtrsm_(&side, &triangle, &transpose, "N", &m, &n, &one, a, &lda, b, &ldb, (size_t)1, (size_t)1, (size_t)1, (size_t)1);
}

EXPORT void eddy_dtrsv(char triangle, char transpose, int n, const double *a, int lda, double *x, int x_step)
{
    dtrsv_(&triangle, &transpose, "N", &n, a, &lda, x, &x_step, (size_t)1, (size_t)1, (size_t)1);
}

EXPORT int eddy_dpotrf(int n, double *a, int lda)
{
    int info;
    dpotrf_("U", &n, a, &lda, &info, (size_t)1);
    return info;
}

EXPORT int eddy_dgetrf(int n, double *a, int *pivots)
{
    int info;
    dgetrf_(&n, &n, a, &n, pivots, &info);
    return info;
}

EXPORT void eddy_dgetrs(int n, int count, const double *a, const int *pivots, double *b)
{
    int info;
    dgetrs_("N", &n, &count, a, &n, pivots, b, &n, &info, (size_t)1);
}

EXPORT int eddy_dsyevd(int n, double *a, int lda, double *values, double *work, int work_size, int *iwork, int iwork_size)
{
    int info;
    dsyevd_("V", "L", &n, a, &lda, values, work, &work_size, iwork, &iwork_size, &info, (size_t)1, (size_t)1);
    return info;
}

/* OpenBLAS's own functions are looked up at run time, so that any other BLAS links too. */
static void *openblas_function(const char *name)
{
    return dlsym(RTLD_DEFAULT, name);
}

EXPORT void eddy_blas_set_threads(int count)
{
    void (*set_threads)(int) = openblas_function("openblas_set_num_threads");
    if (set_threads) set_threads(count);
}

/* NULL when the BLAS is not OpenBLAS. */
EXPORT const char *eddy_blas_kernel(void)
{
    const char *(*core_name)(void) = openblas_function("openblas_get_corename");
    return core_name ? core_name() : NULL;
}

EXPORT const char *eddy_blas_file(void)
{
    Dl_info found;
    return dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &found) ? found.dli_fname : NULL;
}
