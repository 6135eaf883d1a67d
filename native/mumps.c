/* MUMPS over all ranks, behind an opaque handle. The matrix and the right-hand sides are on rank 0, numbered from 1.
   Without MUMPS only the first function is there. */
#include "export.h"

#ifndef WITH_MUMPS
EXPORT const char *eddy_mumps_version(void)
{
    return 0;
}
#else
#include <dmumps_c.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* As the manual numbers them. */
#define ICNTL(i) icntl[(i) - 1]

enum { START = -1, END = -2, ANALYZE = 1, FACTOR = 2, SOLVE = 3, DEFINITE = 1, GIVEN_ORDER = 1, SCHUR_ON_HOST = 1, OUT_OF_CORE = 1 };

EXPORT const char *eddy_mumps_version(void)
{
    return MUMPS_VERSION;
}

/* Returns INFOG(1), which is negative on failure. */
static int run(DMUMPS_STRUC_C *solver, int job)
{
    solver->job = job;
    dmumps_c(solver);
    return solver->infog[0];
}

/* MUMPS takes the first rank of its communicator as the host. With a folder, this rank's part of the factor goes to files there. */
EXPORT DMUMPS_STRUC_C *eddy_mumps_start(int host, const char *folder)
{
    DMUMPS_STRUC_C *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    solver->sym = DEFINITE;
    solver->par = 1;
    int rank;
    MPI_Comm ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, 0, rank == host ? -1 : rank, &ranks);
    solver->comm_fortran = (MUMPS_INT)MPI_Comm_c2f(ranks);
    run(solver, START);
    solver->ICNTL(1) = solver->ICNTL(2) = solver->ICNTL(3) = -1;
    solver->ICNTL(4) = 0;
    if (folder) {
        solver->ICNTL(22) = OUT_OF_CORE;
        snprintf(solver->ooc_tmpdir, sizeof solver->ooc_tmpdir, "%s", folder);
    }
    return solver;
}

/* The last unknowns, as many as the border, are left as a Schur complement: its lower triangle, by rows.
   The margin is the percentage of workspace beyond what the analysis predicts. */
EXPORT int eddy_mumps_factor(DMUMPS_STRUC_C *solver, int n, long long entries, int *rows, int *columns, double *values, int *order,
                             int border, double *schur, int margin)
{
    solver->n = n;
    solver->nnz = entries;
    solver->irn = rows;
    solver->jcn = columns;
    solver->a = values;
    solver->perm_in = order;
    solver->ICNTL(7) = GIVEN_ORDER;
    solver->ICNTL(14) = margin;
    solver->ICNTL(19) = border > 0 ? SCHUR_ON_HOST : 0;
    solver->size_schur = border;
    solver->listvar_schur = order ? order + n - border : NULL;
    solver->schur = schur;
    const int status = run(solver, ANALYZE);
    return status < 0 ? status : run(solver, FACTOR);
}

/* Stage 0 solves. With a border, stage 1 reduces the column-major right-hand sides to it, and stage 2 expands its solution. */
EXPORT int eddy_mumps_solve(DMUMPS_STRUC_C *solver, int stage, int count, double *sides, double *reduced)
{
    solver->ICNTL(26) = stage;
    solver->nrhs = count;
    solver->rhs = sides;
    solver->lrhs = solver->n;
    solver->redrhs = reduced;
    solver->lredrhs = solver->size_schur;
    return run(solver, SOLVE);
}

EXPORT void eddy_mumps_free(DMUMPS_STRUC_C *solver)
{
    MPI_Comm ranks = MPI_Comm_f2c(solver->comm_fortran);
    run(solver, END);
    MPI_Comm_free(&ranks);
    free(solver);
}
#endif
