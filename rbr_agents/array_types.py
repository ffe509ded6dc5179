"""Names for the kinds of array that are passed around, by what they hold."""

import numpy as np
from numpy.typing import NDArray

# Positions in another array or list, such as nodes, states or members, and counts of them.
Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
# For each of some things, whether it is meant.
Mask = NDArray[np.bool_]
