"""Carries the shoulders past something that hides them."""

import math
from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.space import wrap_angle
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.state import SHOULDER_YAW, YAW

_SHOULDERS = np.eye(7)[SHOULDER_YAW]
_LONGEST_S = 1.5
_RATE_MEMORY_S = 0.25
_STD_RAD = 0.02
_YAWS = [YAW, SHOULDER_YAW]
_TOGETHER = 0.5  # the head's rate of turn is within this share of the shoulders'
_FASTEST = 2.0  # times their last rate; a head that turns more is looking round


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
    """How the shoulders, and the head, were turning when the shoulders last showed well.

    The motion model expects a turn to end soon, and what shows of a torso beside an occluder
    fits many yaws. Going on as before is nearer the truth than either. If the whole body was
    turning, the head shows whether that has slowed or quickened.
    """

    def __init__(self) -> None:
        self._time_s = -math.inf
        self._yaws_rad: Array = np.zeros(2)
        self._rates_rad_s: Array = np.zeros(2)

    def note(self, time_s: float, state: Array) -> None:
        """Take in a fit of the whole torso."""
        step_s = time_s - self._time_s
        rates_rad_s = wrap_angle(state[_YAWS] - self._yaws_rad) / max(step_s, 1e-3)
        self._rates_rad_s -= (rates_rad_s - self._rates_rad_s) * math.expm1(
            -step_s / _RATE_MEMORY_S
        )
        self._time_s, self._yaws_rad = time_s, state[_YAWS]

    def shift(self, correction: Array) -> None:
        """Follow a correction, which is no turn."""
        self._yaws_rad += correction[_YAWS]

    def cues(self, time_s: float, state: Array) -> list[SteadyCue]:
        """Where they should be by now, with the head as in `state`; none after a long while."""
        step_s = time_s - self._time_s
        if step_s >= _LONGEST_S:
            return []
        head_rad, turn_rad = self._rates_rad_s * step_s
        if abs(head_rad - turn_rad) < _TOGETHER * abs(turn_rad):
            pace = wrap_angle(state[_YAWS] - self._yaws_rad)[0] / head_rad
            turn_rad *= min(max(pace, 0.0), _FASTEST)
        return [SteadyCue(self._yaws_rad[1] + turn_rad)]
