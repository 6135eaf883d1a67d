/* CHOLMOD behind an opaque handle, since the layout of its structures changes from version to version. */
#define _GNU_SOURCE
#include <cholmod.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "export.h"

/* A CHOLMOD built without METIS may lack it. */
#pragma weak cholmod_metis

typedef struct {
    cholmod_common common;
    cholmod_factor *factor;
} Solver;

/* A view of the first n rows of the caller's symmetric matrix, of which the lower triangle is read. */
static cholmod_sparse view(int n, int *starts, int *indices, double *values)
{
    return (cholmod_sparse){.nrow = n, .ncol = n, .nzmax = starts[n], .p = starts, .i = indices, .x = values,
                            .stype = 1, .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1, .packed = 1};
}

EXPORT void eddy_cholmod_free(Solver *solver)
{
    cholmod_free_factor(&solver->factor, &solver->common);
    cholmod_finish(&solver->common);
    free(solver);
}

/* Writes an order that keeps the factor sparse: by nested dissection if asked and at hand, else by minimum degree. 0 on failure. */
EXPORT int eddy_cholmod_order(int n, int *starts, int *indices, double *values, int dissects, int *order)
{
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    cholmod_sparse matrix = view(n, starts, indices, values);
    int is_done = dissects && cholmod_metis && cholmod_metis(&matrix, NULL, 0, 1, order, &common);
    if (!is_done) {
        common.nmethods = 1;
        common.method[0].ordering = CHOLMOD_AMD;
        common.supernodal = CHOLMOD_SIMPLICIAL;
        cholmod_factor *pattern = cholmod_analyze(&matrix, &common);
        is_done = pattern != NULL;
        if (is_done) memcpy(order, pattern->Perm, (size_t)n * sizeof *order);
        cholmod_free_factor(&pattern, &common);
    }
    cholmod_finish(&common);
    return is_done;
}

/* Factors with the unknowns as they stand. The status is CHOLMOD's: 0 when done, 1 when the matrix is not definite,
   and negative when memory or 32-bit indices run out. */
EXPORT Solver *eddy_cholmod_factor(int n, int *starts, int *indices, double *values, int *status)
{
    *status = CHOLMOD_OUT_OF_MEMORY;
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    cholmod_start(&solver->common);
    solver->common.print = 0;
    solver->common.supernodal = CHOLMOD_SUPERNODAL;
    solver->common.nmethods = 1;
    solver->common.method[0].ordering = CHOLMOD_NATURAL;
    solver->common.postorder = 0;
    /* CHOLMOD starts four OpenMP threads whatever cores the rank has, and they then fight the other ranks. */
    void (*limit_nesting)(int) = dlsym(RTLD_DEFAULT, "omp_set_max_active_levels");
    if (limit_nesting) limit_nesting(0);
    cholmod_sparse matrix = view(n, starts, indices, values);
    solver->factor = cholmod_analyze(&matrix, &solver->common);
    if (solver->factor) cholmod_factorize(&matrix, solver->factor, &solver->common);
    *status = solver->common.status;
    cholmod_free_work(&solver->common);
    return solver;
}

/* Moves the factor's last rows and columns out, by rows, and leaves the identity there. A supernode holds its columns whole. */
EXPORT void eddy_cholmod_take_corner(Solver *solver, int size, double *corner)
{
    const cholmod_factor *factor = solver->factor;
    const int *columns = factor->super, *row_starts = factor->pi, *value_starts = factor->px, *rows = factor->s;
    const int first = (int)factor->n - size;
    for (size_t node = 0; node < factor->nsuper; node++) {
        const size_t height = (size_t)(row_starts[node + 1] - row_starts[node]);
        for (int column = columns[node] > first ? columns[node] : first; column < columns[node + 1]; column++) {
            const size_t j = (size_t)(column - columns[node]);
            double *values = (double *)factor->x + value_starts[node] + j * height;
            for (size_t i = j; i < height; i++) {
                corner[(size_t)(rows[row_starts[node] + i] - first) * size + column - first] = values[i];
                values[i] = i == j;
            }
        }
    }
}

/* Returns the number of supernodes, and points to their first columns, their starts in the rows and in the values, and those. */
EXPORT int eddy_cholmod_supernodes(const Solver *solver, void *arrays[5])
{
    const cholmod_factor *factor = solver->factor;
    void *const own[] = {factor->super, factor->pi, factor->px, factor->s, factor->x};
    memcpy(arrays, own, sizeof own);
    return (int)factor->nsuper;
}
