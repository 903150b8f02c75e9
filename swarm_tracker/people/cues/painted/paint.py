"""The texture of a surface, as one frame showed it."""

import math

import numpy as np

from swarm_tracker.arrays import Array, Mask

_STD = 0.4  # of local contrast, between two frames
_LOG_PEAK = math.log(50.0)  # how much likelier a perfect match is than an outlier
_NEVER = -1e4
_AGREEMENT = 2.5 * _STD


class Paint:
    """Scores like a `Mixture` of one component, for the (K,) `values` of the points `started`.

    It is replaced and never averaged: an average would remember where the surface was before its
    last correction, and pull it back there.
    """

    def __init__(self, values: Array, started: Mask) -> None:
        self.started = started
        self.table: Array = np.zeros((9, len(values)), dtype=np.float32)
        self.table[0], self.table[3:6], self.table[6:] = values, 0.5 / _STD**2, _NEVER
        self.table[6, started] = _LOG_PEAK

    def agrees(self, values: Array) -> Mask:
        """Which points show these values."""
        return np.abs(values - self.table[0]) < _AGREEMENT
