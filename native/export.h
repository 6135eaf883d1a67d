#ifndef EDDYHPC_EXPORT_H
#define EDDYHPC_EXPORT_H

#define EXPORT __attribute__((visibility("default")))

/* Defines the symbol `name` with a signature other than the one that mpi.h declares for it. */
#define EXPORT_AS(name, parameters)                  \
    int bridge_##name parameters __asm__(#name);     \
    EXPORT int bridge_##name parameters

#endif
