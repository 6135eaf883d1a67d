/* CHOLMOD behind an opaque handle, since the layout of its structures changes from version to version. */
#define _GNU_SOURCE
#include <cholmod.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "export.h"

/* A CHOLMOD built without METIS may lack it. */
#pragma weak cholmod_bisect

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

/* Orders the unknowns, unless told to keep their order. NULL when memory or 32-bit indices run out. */
EXPORT Solver *eddy_cholmod_analyze(int n, int *starts, int *indices, double *values, int keeps_order)
{
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    cholmod_start(&solver->common);
    solver->common.print = 0;
    solver->common.supernodal = CHOLMOD_SUPERNODAL;
    if (keeps_order) {
        solver->common.nmethods = 1;
        solver->common.method[0].ordering = CHOLMOD_NATURAL;
        solver->common.postorder = 0;
    }
    cholmod_sparse matrix = view(n, starts, indices, values);
    solver->factor = cholmod_analyze(&matrix, &solver->common);
    if (!solver->factor) {
        eddy_cholmod_free(solver);
        return NULL;
    }
    return solver;
}

EXPORT void eddy_cholmod_order(Solver *solver, int *order)
{
    memcpy(order, solver->factor->Perm, solver->factor->n * sizeof *order);
}

/* Marks each unknown 0 or 1 for its half, or 2 for the separator. Negative on failure. */
EXPORT int eddy_cholmod_bisect(int n, int *starts, int *indices, double *values, int *sides)
{
    if (!cholmod_bisect) return -1;
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    cholmod_sparse matrix = view(n, starts, indices, values);
    const int separator = (int)cholmod_bisect(&matrix, NULL, 0, 0, sides, &common);
    cholmod_finish(&common);
    return separator;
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

/* Copies the factor's last rows and columns, by rows. A supernode holds its columns whole, one after another. */
EXPORT void eddy_cholmod_corner(Solver *solver, int size, double *corner)
{
    const cholmod_factor *factor = solver->factor;
    const int *columns = factor->super, *row_starts = factor->pi, *value_starts = factor->px, *rows = factor->s;
    const int first = (int)factor->n - size;
    for (size_t node = 0; node < factor->nsuper; node++) {
        const size_t height = (size_t)(row_starts[node + 1] - row_starts[node]);
        for (int column = columns[node] > first ? columns[node] : first; column < columns[node + 1]; column++) {
            const size_t j = (size_t)(column - columns[node]);
            const double *values = (double *)factor->x + value_starts[node] + j * height;
            for (size_t i = j; i < height; i++) {
                corner[(size_t)(rows[row_starts[node] + i] - first) * size + column - first] = values[i];
            }
        }
    }
}

/* Overwrites the column-major right-hand sides with the solutions. */
EXPORT int eddy_cholmod_solve(Solver *solver, int system, int count, double *sides)
{
    const size_t n = solver->factor->n, size = n * count;
    cholmod_dense b = {.nrow = n, .ncol = count, .nzmax = size, .d = n, .x = sides, .xtype = CHOLMOD_REAL,
                       .dtype = CHOLMOD_DOUBLE};
    cholmod_dense *x = cholmod_solve(system, solver->factor, &b, &solver->common);
    if (!x) return solver->common.status;
    memcpy(sides, x->x, size * sizeof *sides);
    cholmod_free_dense(&x, &solver->common);
    return 0;
}
