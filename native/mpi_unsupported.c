/* Every name that MPI.NET imports and the bridge does not forward. Without a definition here it would bind
   to the system's function of that name, receive Microsoft's handles, and crash. */
#include <stdio.h>
#include <stdlib.h>

#include "export.h"

static _Noreturn void unsupported(const char *name)
{
    fprintf(stderr, "error: the MPI bridge does not forward %s. Add it to native/mpi_bridge.c.\n", name);
    exit(1);
}

#define REFUSE(name) EXPORT_AS(name, (void)) { unsupported(#name); }

REFUSE(MPI_Address) REFUSE(MPI_Alloc_mem) REFUSE(MPI_Alltoall) REFUSE(MPI_Alltoallw) REFUSE(MPI_Attr_delete)
REFUSE(MPI_Attr_get) REFUSE(MPI_Attr_put) REFUSE(MPI_Cancel) REFUSE(MPI_Cart_coords) REFUSE(MPI_Cart_create)
REFUSE(MPI_Cart_get) REFUSE(MPI_Cart_map) REFUSE(MPI_Cart_rank) REFUSE(MPI_Cart_shift) REFUSE(MPI_Cart_sub)
REFUSE(MPI_Cartdim_get) REFUSE(MPI_Comm_compare) REFUSE(MPI_Comm_create) REFUSE(MPI_Comm_dup) REFUSE(MPI_Comm_free)
REFUSE(MPI_Comm_get_parent) REFUSE(MPI_Comm_group) REFUSE(MPI_Comm_remote_group) REFUSE(MPI_Comm_remote_size)
REFUSE(MPI_Comm_spawn) REFUSE(MPI_Comm_spawn_multiple) REFUSE(MPI_Comm_split) REFUSE(MPI_Dims_create)
REFUSE(MPI_Errhandler_create) REFUSE(MPI_Errhandler_free) REFUSE(MPI_Errhandler_get) REFUSE(MPI_Exscan)
REFUSE(MPI_Free_mem) REFUSE(MPI_Gather) REFUSE(MPI_Gatherv) REFUSE(MPI_Get_processor_name) REFUSE(MPI_Graph_create)
REFUSE(MPI_Graph_get) REFUSE(MPI_Graph_map) REFUSE(MPI_Graph_neighbors) REFUSE(MPI_Graph_neighbors_count)
REFUSE(MPI_Graphdims_get) REFUSE(MPI_Group_compare) REFUSE(MPI_Group_difference) REFUSE(MPI_Group_excl)
REFUSE(MPI_Group_free) REFUSE(MPI_Group_incl) REFUSE(MPI_Group_intersection) REFUSE(MPI_Group_range_excl)
REFUSE(MPI_Group_range_incl) REFUSE(MPI_Group_rank) REFUSE(MPI_Group_size) REFUSE(MPI_Group_translate_ranks)
REFUSE(MPI_Group_union) REFUSE(MPI_Init) REFUSE(MPI_Intercomm_create) REFUSE(MPI_Intercomm_merge) REFUSE(MPI_Iprobe)
REFUSE(MPI_Irecv) REFUSE(MPI_Is_thread_main) REFUSE(MPI_Isend) REFUSE(MPI_Keyval_create) REFUSE(MPI_Keyval_free)
REFUSE(MPI_Op_create) REFUSE(MPI_Op_free) REFUSE(MPI_Pack) REFUSE(MPI_Pack_size) REFUSE(MPI_Probe)
REFUSE(MPI_Query_thread) REFUSE(MPI_Reduce_scatter) REFUSE(MPI_Request_free) REFUSE(MPI_Scan) REFUSE(MPI_Scatter)
REFUSE(MPI_Scatterv) REFUSE(MPI_Sendrecv) REFUSE(MPI_Test) REFUSE(MPI_Test_cancelled) REFUSE(MPI_Testall)
REFUSE(MPI_Testany) REFUSE(MPI_Testsome) REFUSE(MPI_Type_free) REFUSE(MPI_Type_hindexed) REFUSE(MPI_Type_hvector)
REFUSE(MPI_Type_indexed) REFUSE(MPI_Type_size) REFUSE(MPI_Type_struct) REFUSE(MPI_Type_vector) REFUSE(MPI_Unpack)
REFUSE(MPI_Wait) REFUSE(MPI_Waitall) REFUSE(MPI_Waitany) REFUSE(MPI_Waitsome) REFUSE(MPI_Wtick) REFUSE(MPI_Wtime)
