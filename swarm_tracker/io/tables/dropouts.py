"""Motion capture that reports the origin while its markers are hidden."""

import numpy as np

from swarm_tracker.arrays import Array, Indices, Mask
from swarm_tracker.io.messages.basics import Warn

_NEAR_M = 0.1


def dropouts(positions_m: Array, person: Indices) -> Mask:
    """The rows of (N, 3) positions, in order of time, that are at the origin but not there.

    A path may start at the origin or cross it, with its other rows close by. Someone who is never
    anywhere else has no dropouts.
    """
    at_origin = np.asarray((positions_m == 0).all(axis=1))
    if not at_origin.any():
        return at_origin
    order = np.argsort(person, kind="stable")
    ranges_m = np.linalg.norm(positions_m[order], axis=1)
    leaps = ~((ranges_m > 0) & (ranges_m < _NEAR_M))
    joined = np.diff(person[order]) == 0
    beside_leap = np.zeros(len(order), dtype=bool)
    beside_leap[order[1:]] |= joined & leaps[:-1]
    beside_leap[order[:-1]] |= joined & leaps[1:]
    return at_origin & beside_leap & np.isin(person, person[order][ranges_m > 0])


def say_dropouts(count: int, total: int, warn: Warn) -> None:
    """Warn of `count` dropouts, if there are any."""
    if count:
        warn(
            "dropouts",
            f"{count} of {total} poses are at the origin or void, as when markers are hidden; "
            "they are left out",
        )
