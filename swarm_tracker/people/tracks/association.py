"""Gated, optimal assignment of one source's readings to tracks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.state import POSITION, SPACE, YAW

_ELBOW_ROOMS = np.array([0.0, 0.2]).reshape(2, 1, 1, 1, 1) ** 2 * np.eye(3)
"""The tight and the loose gate's extra covariance, in square metres."""
_STRAY_SHARE = 0.05
_GATE = 16.0
_ANGLE_SLACK_RAD = 0.15
_ANGLE_STRAY_SHARE = 0.2
_ROOM_M = 5.0
_ID_LOG_ODDS = 6.0
_CANDIDATE_LOG_ODDS = -3.0


@dataclass(frozen=True)
class Forecast:
    """A track as one source should see it. `id` is that source's last name for it, if any."""

    pose: Gaussian
    observed: Mask
    id: str
    is_candidate: bool


def match(tracks: Sequence[Forecast], readings: Sequence[Reading]) -> list[tuple[int, int]]:
    """The (track, reading) pairs with the best total odds."""
    if not tracks:
        return []
    return best_pairs(_log_odds(tracks, readings))


def best_pairs(scores: Array) -> list[tuple[int, int]]:
    """The (row, column) pairs with the best total of these log odds; -inf forbids a pair."""
    allowed = np.isfinite(scores)
    if (allowed.sum(axis=0) <= 1).all() and (allowed.sum(axis=1) <= 1).all():
        rows, columns = np.nonzero(allowed)
    else:
        rows, columns = _solver()(np.logaddexp(scores, 0.0), maximize=True)
    return [(int(i), int(j)) for i, j in zip(rows, columns, strict=True) if allowed[i, j]]


@cache
def _solver() -> Any:
    """SciPy's `linear_sum_assignment`; from its own file if that is where it has always been.

    The rest of `scipy.optimize` would be a sixth of the node's start.
    """
    spec = PathFinder.find_spec("_lsap", [str(Path(scipy.__file__).with_name("optimize"))])
    with suppress(ImportError, AttributeError):
        if spec and spec.loader:
            spec.loader.exec_module(module := module_from_spec(spec))
            return module.linear_sum_assignment
    return scipy.optimize.linear_sum_assignment


def _log_odds(tracks: Sequence[Forecast], readings: Sequence[Reading]) -> Array:
    """(tracks, readings): that a reading is of that track, not a newcomer; -inf outside the gate.

    Only position gates, and loosely: two heads cannot share a place, so a reading near a head is
    that head's, if only as an outlier. Candidates, and readings that their source says are of
    someone else, get no such elbow room.
    """
    means = np.array([track.pose.mean for track in tracks])[:, None]
    spread = np.array([track.pose.covariance for track in tracks])[:, None]
    spread = spread + np.array([reading.covariance for reading in readings])
    offsets = SPACE.difference(np.array([reading.values for reading in readings]), means)
    shared = np.array([track.observed for track in tracks])[:, None] & ~np.isnan(offsets)
    offsets = np.where(shared, offsets, 0.0)
    candidate = np.array([[track.is_candidate] for track in tracks])
    named = np.array([[_id_vote(old.id, new.detection.id) for new in readings] for old in tracks])

    placed = shared[..., POSITION]
    widths = spread[..., POSITION, POSITION] + _ELBOW_ROOMS
    (near, far), (close, stray) = _position_fit(offsets[..., POSITION], placed, widths)
    scores = np.logaddexp(close, stray + np.log(_STRAY_SHARE))
    scores += _angle_fit(offsets, shared, spread)
    scores += _ID_LOG_ODDS * (named > 0) + _CANDIDATE_LOG_ODDS * candidate
    inside = np.where(candidate | (named < 0), near, far) < _GATE
    return np.where(inside & ((named >= 0) | placed.any(axis=-1)), scores, -np.inf)


def _id_vote(old: str, new: str) -> int:
    return 0 if not (old and new) else 1 if old == new else -1


def _angle_fit(offsets: Array, shared: Mask, spread: Array) -> Array:
    """Log odds of the angles against any angles at all; no one angle can veto."""
    variances = spread.diagonal(axis1=-2, axis2=-1) + _ANGLE_SLACK_RAD**2
    odds = np.exp(-0.5 * offsets**2 / variances) * np.sqrt(2 * np.pi / variances)
    log_odds = np.log(_ANGLE_STRAY_SHARE + (1 - _ANGLE_STRAY_SHARE) * odds) * shared
    return log_odds[..., YAW:].sum(axis=-1)


def _position_fit(offsets: Array, shared: Mask, spread: Array) -> tuple[Array, Array]:
    """Squared Mahalanobis distance, and log odds against someone anywhere in a room."""
    spread = np.where(
        shared[..., None] & shared[..., None, :], spread, _ROOM_M**2 / (2 * np.pi) * np.eye(3)
    )
    # NumPy 1 takes a right side with one dimension fewer than the matrices for a stack of vectors.
    columns = np.broadcast_to(offsets, spread.shape[:-1])[..., None]
    distance = (offsets * np.linalg.solve(spread, columns)[..., 0]).sum(axis=-1)
    volume = np.linalg.det(spread * (2 * np.pi / _ROOM_M**2))
    return distance, -0.5 * (distance + np.log(volume))
