"""Names for array types. Unless a docstring says otherwise, the first axis is the subject."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating]
IntArray = NDArray[np.integer]
BoolArray = NDArray[np.bool_]

# Logs are written, read and analysed in parts of whole subjects, with about this many trials.
ROWS_AT_A_TIME = 400_000
