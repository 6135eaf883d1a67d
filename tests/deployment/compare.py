"""Fails unless a run is complete and agrees with a reference. Usage: compare.py RESULTS REFERENCE TOLERANCE"""
import sys

import h5py
import numpy as np

found, reference = (h5py.File(f"{folder}/results.h5") for folder in sys.argv[1:3])
paths = []
reference.visititems(lambda path, item: paths.append(path) if isinstance(item, h5py.Dataset) and item.size and not path.startswith(("view", "error")) else None)
error = np.max([abs(found[path][:] - reference[path][:]).max() / max(abs(reference[path][:]).max(), 1e-300) for path in paths])
print(f"{sys.argv[1]}: {found.attrs['method']} on {found.attrs['ranks']} ranks differs from {sys.argv[2]} by {error:.1e}")
sys.exit(0 if found.attrs["complete"] and error <= float(sys.argv[3]) else 1)
