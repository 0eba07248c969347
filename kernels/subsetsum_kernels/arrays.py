"""The array types that kernels take."""

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Positions = NDArray[np.int32]
Bytes = NDArray[np.uint8]
