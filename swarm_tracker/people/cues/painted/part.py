"""Decides when one rigid part is painted again, and from which frame."""

import math
from dataclasses import dataclass, replace

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.people.cues.bust import kernels
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.bust.fit import Fit, Match
from swarm_tracker.people.cues.bust.surface import Surface
from swarm_tracker.people.cues.painted.paint import Paint

_LEAST_FACING = 0.45
# Between close frames, shading and outlines that do not turn with a person hold the fit back, and
# each painting adds that error for good. So the paint is kept for as long as it serves.
_WIDEST_RAD, _FARTHEST_M = 0.2, 0.1
_LEAST_AGREEING = 0.75
_LOST_TRAVEL = np.array([0.2, 0.1])  # how far a part may have gone unseen
_PATIENCE = 5  # frames for which what does not match is taken to be passing in front


@dataclass(frozen=True)
class _Look:
    """A frame, the (3, 4) pose of the part in its camera, and which points showed the part."""

    closeup: Closeup
    pose: Array
    trusted: Mask | bool = True

    def values(self, surface: Surface) -> Array:
        assert self.closeup.texture is not None
        return kernels.samples(self.pose, surface.points, self.closeup.texture, self.closeup.lens)


class Part:
    """Painting waits for the next frame, by when detections have corrected the last."""

    def __init__(self, surface: Surface, fit: Fit, placement: Array) -> None:
        self._surface, self._fit, self._placement = surface, fit, placement
        self._look, self._is_due = _Look(fit.closeup, fit.pose(placement)), True
        self._travel: Array = np.zeros(2)
        self._failures = 0
        self.is_new = True

    def reshape(self, surface: Surface) -> None:
        """Go on with other points, or the same ones moved."""
        if surface is not self._surface:
            self._surface, self._look = surface, replace(self._look, trusted=True)
        self._is_due = True

    def see(self, fit: Fit, placement: Array, match: Match) -> Array:
        """Take in a frame. Returns how much farther it has turned (rad) and moved (m) from the
        painted one than before."""
        self._fit, self._placement = fit, placement
        found = match in (Match.TEXTURE, Match.DEPTH)
        self._failures = 0 if found else self._failures + 1
        if fit.closeup.texture is None or 0 < self._failures <= _PATIENCE:
            return np.zeros(2)
        look, paint = _Look(fit.closeup, fit.pose(placement)), self._surface.appearance
        assert isinstance(paint, Paint)
        # What did not move with the part is a hand or the background, and sits out one painting.
        strangers = paint.started & ~paint.agrees(look.values(self._surface))
        changed = strangers.sum() > (1 - _LEAST_AGREEING) * paint.started.sum()
        travel = np.maximum(_travel(self._look.pose, look.pose), self._travel)
        farther, self._travel = travel - self._travel, travel
        if not found:
            farther += _LOST_TRAVEL
        if not found or changed or travel[0] > _WIDEST_RAD or travel[1] > _FARTHEST_M:
            self._look = replace(look, trusted=~strangers if found else True)
            self._travel, self._failures, self._is_due, self.is_new = np.zeros(2), 0, True, True
        return farther

    def paint(self, placement: Array) -> tuple[Paint, Array] | None:
        """Paint if that is due, given that the last frame truly had the part at `placement`.

        Returns any new paint, and the unit vector to the camera that saw it, in the part's axes.
        """
        look = self._look
        if np.abs(placement - self._placement).max() > 1e-5:
            fitted, true = self._fit.pose(self._placement), self._fit.pose(placement)
            pose = look.pose[:, :3] @ fitted[:, :3].T @ (true - fitted * (0, 0, 0, 1))
            pose[:, 3] += look.pose[:, 3]
            look = self._look = replace(look, pose=pose.astype(np.float32))
        elif not self._is_due:
            return None
        self._placement, self._is_due, self.is_new = placement, False, False
        shown = self._surface.facing(look.pose, look.closeup) > _LEAST_FACING
        self._surface.appearance = paint = Paint(look.values(self._surface), shown & look.trusted)
        return paint, side_of(look.pose)


def side_of(pose: Array) -> Array:
    """The unit vector from a part with this (3, 4) pose to the camera, in the part's axes."""
    return -pose[:, 3] @ pose[:, :3] / math.hypot(*pose[:, 3])


def _travel(start: Array, end: Array) -> Array:
    cosine = ((start[:, :3] * end[:, :3]).sum() - 1) / 2
    return np.array([math.acos(min(max(cosine, -1.0), 1.0)), math.dist(start[:, 3], end[:, 3])])
