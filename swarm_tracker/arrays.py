"""Names for the array types used in annotations."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.integer[Any]]
Image: TypeAlias = NDArray[Any]
"""(H, W) or (H, W, channels); colour is 8-bit BGR."""


def cross(one: Array, other: Array) -> Array:
    """`numpy.cross` of two (3,) vectors, without its overhead."""
    (a, b, c), (x, y, z) = one.tolist(), other.tolist()
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])
