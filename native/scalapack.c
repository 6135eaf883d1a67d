/* ScaLAPACK with arguments by value, on whole matrices, using lower triangles. The caller owns all memory.
   Functions that return an int return ScaLAPACK's INFO. Trailing 1s are Fortran's string lengths. */
#include <mpi.h>
#include <stddef.h>

#include "export.h"

typedef struct {
    double *tiles;
    int descriptor[9];
} Matrix;

typedef struct {
    double *reals;
    int *integers;
    int real_count, integer_count;
} Workspace;

#define ROWS(m) (&(m)->descriptor[2])
#define COLUMNS(m) (&(m)->descriptor[3])
#define WHOLE(m) (m)->tiles, &first, &first, (m)->descriptor
#define WORK(w) (w)->reals, &(w)->real_count, (w)->integers, &(w)->integer_count
#define CHAR ((size_t)1)

static const int first = 1;

void Cblacs_get(), Cblacs_gridinit();
int Csys2blacs_handle(MPI_Comm);
void pdtran_(), pdpotrf_(), pdpotrs_(), pdtrsv_(), pdtrsm_(), pzgetrf_(), pzgetrs_(), pdsygvx_(), pdsyngst_(), pdsyevd_();

/* Rank r sits in row r / columns and column r % columns. */
EXPORT int eddy_grid(int rows, int columns, int is_alone)
{
    int context;
    Cblacs_get(-1, 0, &context);
    if (is_alone) context = Csys2blacs_handle(MPI_COMM_SELF);
    Cblacs_gridinit(&context, "Row", rows, columns);
    return context;
}

EXPORT void eddy_pdtran(double factor, Matrix *a, Matrix *c)
{
    pdtran_(ROWS(c), COLUMNS(c), &factor, WHOLE(a), &factor, WHOLE(c));
}

EXPORT int eddy_pdpotrf(Matrix *a)
{
    int info;
    pdpotrf_("L", ROWS(a), WHOLE(a), &info, CHAR);
    return info;
}

EXPORT int eddy_pdpotrs(Matrix *factor, Matrix *b)
{
    int info;
    pdpotrs_("L", ROWS(b), COLUMNS(b), WHOLE(factor), WHOLE(b), &info, CHAR);
    return info;
}

EXPORT void eddy_pdtrsv(char transpose, Matrix *factor, Matrix *x)
{
    pdtrsv_("L", &transpose, "N", ROWS(x), WHOLE(factor), WHOLE(x), &first);
}

EXPORT void eddy_pdtrsm_transposed(Matrix *factor, Matrix *b)
{
    const double one = 1;
    pdtrsm_("L", "L", "T", "N", ROWS(b), COLUMNS(b), &one, WHOLE(factor), WHOLE(b));
}

EXPORT int eddy_pzgetrf(Matrix *a, int *pivots)
{
    int info;
    pzgetrf_(ROWS(a), COLUMNS(a), WHOLE(a), pivots, &info);
    return info;
}

EXPORT int eddy_pzgetrs(Matrix *factor, int *pivots, Matrix *b)
{
    int info;
    pzgetrs_("N", ROWS(b), COLUMNS(b), WHOLE(factor), pivots, WHOLE(b), &info, CHAR);
    return info;
}

/* All pairs of A z = w B z. `failed` holds n integers, `clusters` two for each rank, `gaps` one real for each. */
EXPORT int eddy_pdsygvx(Matrix *a, Matrix *b, double absolute_tolerance, double cluster_gap, double *values,
                        Matrix *vectors, Workspace *work, int *failed, int *clusters, double *gaps)
{
    const double no_bound = 0;
    int values_found, vectors_found, info;
    pdsygvx_(&first, "V", "A", "L", ROWS(a), WHOLE(a), WHOLE(b), &no_bound, &no_bound, &first, &first,
             &absolute_tolerance, &values_found, &vectors_found, values, &cluster_gap, WHOLE(vectors), WORK(work),
             failed, clusters, gaps, &info, CHAR, CHAR, CHAR);
    return info;
}

EXPORT int eddy_pdsyngst(Matrix *a, Matrix *factor, Workspace *work)
{
    double scale; /* Always 1. */
    int info;
    pdsyngst_(&first, "L", ROWS(a), WHOLE(a), WHOLE(factor), &scale, work->reals, &work->real_count, &info, CHAR);
    return info;
}

EXPORT int eddy_pdsyevd(Matrix *a, double *values, Matrix *vectors, Workspace *work)
{
    int info;
    pdsyevd_("V", "L", ROWS(a), WHOLE(a), values, WHOLE(vectors), WORK(work), &info, CHAR, CHAR);
    return info;
}
