"""Carries the shoulders past something that hides them."""

import math
from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.space import wrap_angle
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.state import SHOULDER_YAW

_SHOULDERS = np.eye(7)[SHOULDER_YAW]
_LONGEST_S = 1.5
_RATE_MEMORY_S = 0.25
_STD_RAD = 0.02


@dataclass(frozen=True)
class SteadyCue:
    """Draws the shoulders to one yaw."""

    yaw_rad: float

    def log_likelihood(self, states: Array) -> Array:
        """Scores (N,) of (N, 7) states."""
        return -0.5 * (wrap_angle(states @ _SHOULDERS - self.yaw_rad) / _STD_RAD) ** 2

    def linearize(self, state: Array) -> Quadratic:
        """The score's shape round `state`."""
        weighted = _SHOULDERS / _STD_RAD**2
        error = wrap_angle(self.yaw_rad - state @ _SHOULDERS)
        return Quadratic(weighted * error, np.outer(weighted, _SHOULDERS))


class Course:
    """How the shoulders were turning when they last showed well.

    The motion model expects a turn to end soon, and what shows of a torso beside an occluder
    fits many yaws. Going on as before is nearer the truth than either.
    """

    def __init__(self) -> None:
        self._time_s, self._yaw_rad, self._rate_rad_s = -math.inf, 0.0, 0.0

    def note(self, time_s: float, yaw_rad: float) -> None:
        """Take in a fit of the whole torso."""
        step_s = time_s - self._time_s
        rate_rad_s = float(wrap_angle(np.array(yaw_rad - self._yaw_rad))) / max(step_s, 1e-3)
        self._rate_rad_s += (self._rate_rad_s - rate_rad_s) * math.expm1(-step_s / _RATE_MEMORY_S)
        self._time_s, self._yaw_rad = time_s, yaw_rad

    def shift(self, yaw_rad: float) -> None:
        """Follow a correction, which is no turn."""
        self._yaw_rad += yaw_rad

    def cues(self, time_s: float) -> list[SteadyCue]:
        """Where they should be by now, unless that was too long ago."""
        step_s = time_s - self._time_s
        return [SteadyCue(self._yaw_rad + self._rate_rad_s * step_s)] if step_s < _LONGEST_S else []
