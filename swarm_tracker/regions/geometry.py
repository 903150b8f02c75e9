"""Boxes, and the affine states that move them.

A state is the first three or more of `[x, y, log scale, log aspect, angle, skew]`, and the rest are
zero. (x, y) is the centre, with pixel centres at whole numbers; the angle is in radians, clockwise.
A warp is a (2, 3) matrix that takes the target's own unit square, centred on zero, to pixels.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.jit import compiled

SCALE, ASPECT, ANGLE, SKEW = 2, 3, 4, 5
UNMOVED: Array = np.eye(2, 3)
_LARGEST_IMAGES = 4
_SMALLEST_PX = 8.0
_MOST_STRETCH = 0.5


class Box(NamedTuple):
    """An upright rectangle in 0-based pixels: its top left corner, width and height."""

    x: float
    y: float
    w: float
    h: float

    def share_inside(self, width: int, height: int) -> float:
        """How much of its area lies in an image of this size."""
        across = min(self.x + self.w, width) - max(self.x, 0)
        down = min(self.y + self.h, height) - max(self.y, 0)
        return max(across, 0) * max(down, 0) / (self.w * self.h)


def parse_box(values: str | Iterable[float]) -> Box:
    """A box with some area, from four numbers or the text `x,y,w,h`."""
    try:
        parts = values.replace(",", " ").split() if isinstance(values, str) else values
        box = Box(*map(float, parts))
    except (TypeError, ValueError):
        box = Box(*[math.nan] * 4)
    if not all(map(math.isfinite, box)):
        raise SwarmTrackerError(f"{values!r} is not a box; give four numbers, x,y,w,h, in pixels")
    if min(box.w, box.h) < 1:
        raise SwarmTrackerError(
            f"the box {_text(box)} is empty; give x,y,w,h with w and h of at least 1 pixel"
        )
    return box


def check_in_view(box: Box, width: int, height: int) -> None:
    """Refuse a box of which an image of this size shows too little to follow."""
    if not box.share_inside(width, height):
        problem = "lies outside"
    elif max(box.w, box.h) > _LARGEST_IMAGES * max(width, height):
        problem = "is far larger than"
    else:
        return
    raise SwarmTrackerError(
        f"the box {_text(box)} {problem} the {width}x{height} image; "
        "give x,y,w,h in pixels from the top left corner"
    )


def _text(box: Box) -> str:
    return ",".join(f"{value:g}" for value in box)


@dataclass(frozen=True)
class BaseSize:
    """The target's size in pixels at zero log scale and log aspect."""

    width: float
    height: float

    def warps(self, states: Array, then: Array = UNMOVED) -> Array:
        """The (N, 2, 3) float32 warps of (N, D) states, each followed by the (2, 3) map `then`."""
        return _warps(np.ascontiguousarray(states, dtype=float), self.width, self.height, then)

    def warp(self, state: Array) -> Array:
        """The warp of one state."""
        return self.warps(state[None])[0].astype(float)

    def size_px(self, state: Array) -> float:
        """The side of a square of the target's area."""
        return math.sqrt(self.width * self.height) * math.exp(state[SCALE])

    def box(self, state: Array) -> Box:
        """The upright box round the target's inscribed ellipse, which a turn does not inflate."""
        w, h = np.hypot(*self.warp(state)[:, :2].T).tolist()
        return Box(float(state[0]) + 0.5 - w / 2, float(state[1]) + 0.5 - h / 2, w, h)

    def limited(self, state: Array, width: int, height: int) -> Array:
        """The nearest state that neither vanishes, dwarfs the image nor is far out of shape."""
        size, limited = math.sqrt(self.width * self.height), state.copy()
        low, high = min(_SMALLEST_PX / size, 1.0), max(max(width, height) / size, 1.0)
        limited[SCALE] = min(max(state[SCALE], math.log(low)), math.log(high))
        limited[ASPECT::2] = np.clip(state[ASPECT::2], -_MOST_STRETCH, _MOST_STRETCH)
        return limited


@compiled()
def _warps(states: Array, width: float, height: float, then: Array) -> Array:
    warps = np.empty((len(states), 2, 3), np.float32)
    full = np.zeros(6)
    for n in range(len(states)):
        for d in range(states.shape[1]):
            full[d] = states[n, d]
        w = width * math.exp(full[SCALE] + full[ASPECT])
        h = height * math.exp(full[SCALE] - full[ASPECT])
        cos, sin, skew = math.cos(full[ANGLE]), math.sin(full[ANGLE]), full[SKEW]
        for row in range(2):
            a, b = then[row, 0], then[row, 1]
            warps[n, row, 0] = w * (a * cos + b * sin)
            warps[n, row, 1] = h * (a * (skew * cos - sin) + b * (skew * sin + cos))
            warps[n, row, 2] = a * full[0] + b * full[1] + then[row, 2]
    return warps


def unit_grid(columns: int, rows: int) -> Array:
    """The (2, rows * columns) float32 centres of equal cells of the target's unit square."""
    across, down = ((np.arange(count) + 0.5) / count - 0.5 for count in (columns, rows))
    return np.stack(np.meshgrid(across, down)).reshape(2, -1).astype(np.float32)
