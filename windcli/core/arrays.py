"""Names for the array types that the layers exchange, and their mark for a missing time."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]

NO_TIME = np.iinfo(np.int64).min
"""The integer that stands for a missing time. Viewed as a time, it is NaT."""
