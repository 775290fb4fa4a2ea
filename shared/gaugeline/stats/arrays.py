"""The array types of the library, and how near two floats must be to stand for one decimal."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]
Mask = NDArray[np.bool_]
Flags = NDArray[np.uint16]

_EPSILON = float(np.finfo(np.float64).eps)


def rounding_slack(magnitude: float | Floats, sigma: float | Floats = 0.0) -> float | Floats:
    """The most that binary rounding can put between two equal decimals of this magnitude.

    It stays under the gap between decimals of 15 digits. The sigma term covers a mean near zero, whose
    error comes from the measurements that cancelled in it.
    """
    size = np.abs(magnitude) if isinstance(magnitude, np.ndarray) else abs(magnitude)
    return size * (4 * _EPSILON) + sigma * (256 * _EPSILON)
