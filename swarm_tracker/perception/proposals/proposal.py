"""A place where someone may be, and which known person it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.detector import Evidence

HALF_HEAD_M = 0.11
SAME_HEAD_M = 0.15
"""Two lines of sight nearer than this are on one head."""


@dataclass(frozen=True)
class Proposal:
    """A head in the camera's optical frame.

    across_m, along_m: the standard deviations of `centre_m`, about the line of sight.
    ranged: whether depth gave the range. If not, it is that of an average adult.
    evidence: how much it looks like a person.
    facings: the level directions (3,) that the shoulders may face; two if front and back are alike.
    """

    source: str
    centre_m: Array
    across_m: float
    along_m: float
    ranged: bool
    evidence: Evidence
    facings: tuple[Array, ...] = ()

    def scaled(self, scale: float) -> "Proposal":
        """The same sight of a person who is `scale` times as large, and so as far."""
        return replace(self, centre_m=self.centre_m * scale)


def distinct(proposals: Sequence[Proposal]) -> list[Proposal]:
    """The best proposal for each head, the best first."""
    kept: list[Proposal] = []
    for one in sorted(proposals, key=lambda one: -one.evidence.ceiling):
        if all(across_m(other.centre_m, one.centre_m) > SAME_HEAD_M for other in kept):
            kept.append(one)
    return kept


def across_m(one_m: Array, other_m: Array) -> float:
    """The distance between two lines of sight, at the nearer one's range."""
    ranges = math.hypot(*one_m), math.hypot(*other_m)
    return math.dist(one_m / ranges[0], other_m / ranges[1]) * min(ranges)


def level_axes(point_m: Array, up: Array) -> tuple[Array, Array]:
    """The level directions from a point towards the camera, and to the image's right."""
    towards = up * (point_m @ up) - point_m
    towards = towards / (math.hypot(*towards) + 1e-9)
    (a, b, c), (x, y, z) = up, towards
    return towards, np.array([b * z - c * y, c * x - a * z, a * y - b * x])
