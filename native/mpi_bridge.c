/* MPI.NET imports Microsoft MPI, whose handles are fixed integers. This library takes that one's place
   and forwards the calls that EddyHpc makes to the system's MPI, through the PMPI_ names. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "export.h"

enum {
    MS_COMM_WORLD = 0x44000000,
    MS_COMM_SELF = 0x44000001,
    MS_UNSIGNED_CHAR = 0x4c000102,
    MS_BYTE = 0x4c00010d,
    MS_INT = 0x4c000405,
    MS_LONG = 0x4c000407,
    MS_DOUBLE = 0x4c00080b,
    MS_LONG_LONG = 0x4c000809,
    MS_MAX = 0x58000001,
    MS_MIN = 0x58000002,
    MS_SUM = 0x58000003,
    MS_UNDEFINED = -32766,
    MS_ERR_OTHER = 15
};

/* Marks a handle that holds the place of a type made at run time. MPI.NET makes one for each C# type, and frees none. */
#define DERIVED 0x70000000
#define MOST_DERIVED 256

static MPI_Datatype derived_types[MOST_DERIVED];
static int derived_count;

static _Noreturn void unknown(const char *kind, int handle)
{
    fprintf(stderr, "error: the MPI bridge has no %s 0x%x. Add it to native/mpi_bridge.c.\n", kind, (unsigned)handle);
    exit(1);
}

static MPI_Comm communicator(int handle)
{
    switch (handle) {
    case MS_COMM_WORLD: return MPI_COMM_WORLD;
    case MS_COMM_SELF: return MPI_COMM_SELF;
    default: unknown("communicator", handle);
    }
}

static MPI_Datatype datatype(int handle)
{
    if ((handle & DERIVED) == DERIVED) return derived_types[handle & ~DERIVED];
    switch (handle) {
    case MS_UNSIGNED_CHAR:
    case MS_BYTE: return MPI_BYTE;
    case MS_INT:
    case MS_LONG: return MPI_INT32_T; /* A long has 32 bits on Windows. */
    case MS_LONG_LONG: return MPI_INT64_T;
    case MS_DOUBLE: return MPI_DOUBLE;
    default: unknown("datatype", handle);
    }
}

static MPI_Op operation(int handle)
{
    switch (handle) {
    case MS_MAX: return MPI_MAX;
    case MS_MIN: return MPI_MIN;
    case MS_SUM: return MPI_SUM;
    default: unknown("operation", handle);
    }
}

/* Settings for a start without a launcher: one process needs neither a daemon nor a network. */
EXPORT void eddy_prepare_singleton(void)
{
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
}

EXPORT int eddy_mpi_version(char *text, int capacity)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    PMPI_Get_library_version(version, &length);
    return snprintf(text, (size_t)capacity, "%s", version);
}

EXPORT_AS(MPI_Init_thread, (int *argc, char ***argv, int required, int *provided))
{
    (void)argc;
    (void)argv;
    return PMPI_Init_thread(NULL, NULL, required, provided);
}

EXPORT_AS(MPI_Initialized, (int *flag)) { return PMPI_Initialized(flag); }
EXPORT_AS(MPI_Finalized, (int *flag)) { return PMPI_Finalized(flag); }
EXPORT_AS(MPI_Abort, (int comm, int code)) { return PMPI_Abort(communicator(comm), code); }
EXPORT_AS(MPI_Comm_rank, (int comm, int *rank)) { return PMPI_Comm_rank(communicator(comm), rank); }
EXPORT_AS(MPI_Comm_size, (int comm, int *size)) { return PMPI_Comm_size(communicator(comm), size); }
EXPORT_AS(MPI_Comm_test_inter, (int comm, int *flag)) { return PMPI_Comm_test_inter(communicator(comm), flag); }
EXPORT_AS(MPI_Barrier, (int comm)) { return PMPI_Barrier(communicator(comm)); }
EXPORT_AS(MPI_Error_string, (int code, char *text, int *length)) { return PMPI_Error_string(code, text, length); }

/* MPICH reports types that are left as leaks. */
EXPORT_AS(MPI_Finalize, (void))
{
    while (derived_count > 0) PMPI_Type_free(&derived_types[--derived_count]);
    return PMPI_Finalize();
}

/* The classes are numbered differently in each MPI; the error string carries the cause. */
EXPORT_AS(MPI_Error_class, (int code, int *error_class))
{
    *error_class = code == MPI_SUCCESS ? 0 : MS_ERR_OTHER;
    return MPI_SUCCESS;
}

/* Neither of the two communicators above has a topology. */
EXPORT_AS(MPI_Topo_test, (int comm, int *topology))
{
    (void)comm;
    *topology = MS_UNDEFINED;
    return MPI_SUCCESS;
}

/* Errors stay fatal whatever MPI.NET asks for: ScaLAPACK shares the communicator and checks no return code. */
EXPORT_AS(MPI_Errhandler_set, (int comm, int handler))
{
    (void)handler;
    return PMPI_Comm_set_errhandler(communicator(comm), MPI_ERRORS_ARE_FATAL);
}

EXPORT_AS(MPI_Type_extent, (int type, MPI_Aint *extent))
{
    MPI_Aint lower_bound;
    return PMPI_Type_get_extent(datatype(type), &lower_bound, extent);
}

EXPORT_AS(MPI_Type_contiguous, (int count, int type, int *handle))
{
    if (derived_count == MOST_DERIVED) unknown("room for the datatype", derived_count);
    *handle = DERIVED | derived_count;
    return PMPI_Type_contiguous(count, datatype(type), &derived_types[derived_count++]);
}

EXPORT_AS(MPI_Type_commit, (int *handle)) { return PMPI_Type_commit(&derived_types[*handle & ~DERIVED]); }

EXPORT_AS(MPI_Send, (void *buffer, int count, int type, int destination, int tag, int comm))
{
    return PMPI_Send(buffer, count, datatype(type), destination, tag, communicator(comm));
}

/* Microsoft's status is five integers: the bytes received, a flag, the source, the tag and an error code. */
EXPORT_AS(MPI_Recv, (void *buffer, int count, int type, int source, int tag, int comm, int *status))
{
    MPI_Status received;
    const int code = PMPI_Recv(buffer, count, datatype(type), source, tag, communicator(comm), &received);
    const int known[5] = {0, 0, source, tag, code};
    memcpy(status, known, sizeof known);
    return PMPI_Get_count(&received, MPI_BYTE, status);
}

EXPORT_AS(MPI_Get_count, (const int *status, int type, int *count))
{
    int size;
    const int code = PMPI_Type_size(datatype(type), &size);
    *count = status[0] / size;
    return code;
}

EXPORT_AS(MPI_Bcast, (void *buffer, int count, int type, int root, int comm))
{
    return PMPI_Bcast(buffer, count, datatype(type), root, communicator(comm));
}

EXPORT_AS(MPI_Reduce, (void *send, void *receive, int count, int type, int op, int root, int comm))
{
    return PMPI_Reduce(send, receive, count, datatype(type), operation(op), root, communicator(comm));
}

EXPORT_AS(MPI_Allreduce, (void *send, void *receive, int count, int type, int op, int comm))
{
    return PMPI_Allreduce(send, receive, count, datatype(type), operation(op), communicator(comm));
}

EXPORT_AS(MPI_Allgather,
          (void *send, int send_count, int send_type, void *receive, int receive_count, int receive_type, int comm))
{
    return PMPI_Allgather(send, send_count, datatype(send_type), receive, receive_count, datatype(receive_type),
                          communicator(comm));
}

EXPORT_AS(MPI_Allgatherv,
          (void *send, int send_count, int send_type, void *receive, int *counts, int *offsets, int receive_type, int comm))
{
    return PMPI_Allgatherv(send, send_count, datatype(send_type), receive, counts, offsets, datatype(receive_type),
                           communicator(comm));
}

EXPORT_AS(MPI_Alltoallv, (void *send, int *send_counts, int *send_offsets, int send_type, void *receive,
                          int *receive_counts, int *receive_offsets, int receive_type, int comm))
{
    return PMPI_Alltoallv(send, send_counts, send_offsets, datatype(send_type), receive, receive_counts,
                          receive_offsets, datatype(receive_type), communicator(comm));
}
