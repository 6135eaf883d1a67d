"""Prints the impedances in a Touchstone file as scikit-rf reads them: real and imaginary parts, row after row."""
import sys

import numpy as np

np.complex, np.float = complex, float  # Debian's scikit-rf still uses these names.
import skrf  # noqa: E402

print("values", *np.ascontiguousarray(skrf.Network(sys.argv[1]).z).view(float).ravel())
