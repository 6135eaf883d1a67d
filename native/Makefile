# The defaults suit Debian and Ubuntu. docs/cluster.md tells how to name a site's own libraries.
MPICC ?= mpicc
SCALAPACK_LIBS ?= -lscalapack-openmpi
BLAS_LIBS ?= -lopenblas
CHOLMOD_CFLAGS ?= -isystem /usr/include/suitesparse
CHOLMOD_LIBS ?= -lcholmod
# MUMPS is optional. Debian's is built for Open MPI, so it is taken only with the default compiler.
ifeq ($(origin MPICC),file)
MUMPS_LIBS ?= $(if $(wildcard /usr/lib/*/libdmumps.so),-ldmumps)
endif

FLAGS = -std=gnu11 -O2 -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -Wl,--no-undefined
ALGEBRA = blas.c cholmod.c mumps.c scalapack.c
ALGEBRA_FLAGS = $(CHOLMOD_CFLAGS) $(if $(MUMPS_LIBS),-DWITH_MUMPS $(MUMPS_CFLAGS))
# BLAS is named first and always linked, so that ScaLAPACK and CHOLMOD bind to it too.
ALGEBRA_LIBS = -Wl,--no-as-needed $(BLAS_LIBS) $(SCALAPACK_LIBS) $(CHOLMOD_LIBS) $(MUMPS_LIBS) -ldl
SETTINGS = $(MPICC) $(ALGEBRA_FLAGS) $(ALGEBRA_LIBS)

all: out/libmsmpi.dll.so out/libeddyhpc_algebra.so

# Two libraries, because the bridge exports MPI's own names, which ScaLAPACK must not see.
out/libmsmpi.dll.so: mpi_bridge.c mpi_unsupported.c export.h out/settings
	$(MPICC) $(FLAGS) -o $@ mpi_bridge.c mpi_unsupported.c

out/libeddyhpc_algebra.so: $(ALGEBRA) export.h out/settings
	$(MPICC) $(FLAGS) $(ALGEBRA_FLAGS) -o $@ $(ALGEBRA) $(ALGEBRA_LIBS)

# Rebuilds the shims when the libraries named above change.
out/settings: FORCE
	@mkdir -p out
	@echo '$(SETTINGS)' | cmp -s - $@ || echo '$(SETTINGS)' >$@

.PHONY: all FORCE

show-%:
	@echo '$($*)'
