"""Prints the types that h5py finds in a results file, and any dataset without units."""
import sys

import h5py

with h5py.File(sys.argv[1]) as results:
    results.visititems(lambda name, item: print("no units:", name) if isinstance(item, h5py.Dataset) and "units" not in item.attrs else None)
    print(*(f"{name}:{type(results.attrs[name]).__name__.rstrip('_')}" for name in ("format_version", "complete", "case", "method", "ranks", "cells", "unknowns")))
    print(*sorted({"assemble", "factor", "step", "total"} & set(results["timing"].attrs)))
    for path in sys.argv[2:]:
        print(path, results[path].dtype, results[path].shape)
