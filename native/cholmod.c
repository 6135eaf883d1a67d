/* CHOLMOD behind an opaque handle, since the layout of its structures changes from version to version. */
#define _GNU_SOURCE
#include <cholmod.h>
#include <dlfcn.h>
#include <stdlib.h>

#include "export.h"

typedef struct {
    cholmod_common common;
    cholmod_factor *factor;
} Solver;

/* A view of the caller's symmetric matrix, of which one triangle is read. */
static cholmod_sparse view(int n, int *starts, int *indices, double *values)
{
    return (cholmod_sparse){.nrow = n, .ncol = n, .nzmax = starts[n], .p = starts, .i = indices, .x = values,
                            .stype = -1, .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1, .packed = 1};
}

EXPORT void eddy_cholmod_free(Solver *solver)
{
    cholmod_free_factor(&solver->factor, &solver->common);
    cholmod_finish(&solver->common);
    free(solver);
}

/* Orders the unknowns. NULL when memory or 32-bit indices run out. */
EXPORT Solver *eddy_cholmod_analyze(int n, int *starts, int *indices, double *values)
{
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    cholmod_start(&solver->common);
    solver->common.print = 0;
    solver->common.supernodal = CHOLMOD_SUPERNODAL;
    cholmod_sparse matrix = view(n, starts, indices, values);
    solver->factor = cholmod_analyze(&matrix, &solver->common);
    if (!solver->factor) {
        eddy_cholmod_free(solver);
        return NULL;
    }
    return solver;
}

/* Returns CHOLMOD's status: 0 when done, 1 when the matrix is not definite, -2 when memory ran out. */
EXPORT int eddy_cholmod_factor(Solver *solver, int n, int *starts, int *indices, double *values)
{
    /* CHOLMOD starts four OpenMP threads whatever cores the rank has, and they then fight the other ranks. */
    void (*limit_nesting)(int) = dlsym(RTLD_DEFAULT, "omp_set_max_active_levels");
    if (limit_nesting) limit_nesting(0);
    cholmod_sparse matrix = view(n, starts, indices, values);
    cholmod_factorize(&matrix, solver->factor, &solver->common);
    return solver->common.status;
}

/* Overwrites the column-major right-hand sides with the solutions. */
EXPORT int eddy_cholmod_solve(Solver *solver, int count, double *sides)
{
    const size_t n = solver->factor->n, size = n * count;
    cholmod_dense b = {.nrow = n, .ncol = count, .nzmax = size, .d = n, .x = sides, .xtype = CHOLMOD_REAL,
                       .dtype = CHOLMOD_DOUBLE};
    cholmod_dense *x = cholmod_solve(CHOLMOD_A, solver->factor, &b, &solver->common);
    if (!x) return solver->common.status;
    for (size_t i = 0; i < size; i++) sides[i] = ((double *)x->x)[i];
    cholmod_free_dense(&x, &solver->common);
    return 0;
}
