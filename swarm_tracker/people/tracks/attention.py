"""Whether a person faces the target, and whether that has become engagement."""

import math

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.filters.kernels import cholesky
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.jit import compiled
from swarm_tracker.people.config import AttentionSettings
from swarm_tracker.people.person import Engagement
from swarm_tracker.people.state import PITCH, POSITION, SHOULDER_YAW, YAW

_TURNED_SHOULDERS_RAD = np.radians(60.0)
_TURNED_SHOULDERS_SHARE = 0.6
_PASSING_SPEED_M_S = 0.5
_ATTENDING, _AVERTED = 0.5, 0.35
_LONGEST_STEP_S = 1.0


def _normal_draws(pairs: int) -> Array:
    """Fixed draws with exactly zero mean and unit covariance, so that attention does not jitter."""
    half = np.linalg.qr(np.random.default_rng(0).standard_normal((pairs, 7)))[0] * np.sqrt(pairs)
    return np.vstack([half, -half])


_DRAWS = _normal_draws(32)
_JITTER = 1e-12 * np.eye(7)


def attention(
    pose: Gaussian, observed: Mask, target_m: Array, axes: Array, settings: AttentionSettings
) -> float | None:
    """The probability that the person faces `target_m`, averaged over the pose's uncertainty.

    Without a position, the target is taken to be near, and straight ahead at zero angles.
    """
    if not observed[YAW] and not observed[SHOULDER_YAW]:
        return None
    root = np.zeros((7, 7))
    cholesky(pose.covariance + _JITTER, root)
    states = pose.mean + _DRAWS @ root.T
    offsets_m = (target_m - states[:, POSITION]) @ axes * observed[POSITION].all()
    return _mean_facing(
        states, offsets_m, observed, math.radians(settings.cone_deg), settings.range_m
    )


@compiled()
def _within(value: float, limit: float) -> float:
    """A soft step from 1 to 0, a half at `limit`."""
    return 0.5 - 0.5 * math.tanh(4 * (value / limit - 1))


@compiled()
def _mean_facing(
    states: Array, offsets_m: Array, observed: Mask, cone_rad: float, range_m: float
) -> float:
    """`offsets_m` (N, 3) lead from each state to the target: ahead, left and up at zero angles."""
    total = 0.0
    for n in range(len(states)):
        ahead, left, up = offsets_m[n, 0] + 0.0, offsets_m[n, 1], offsets_m[n, 2]  # not -0
        level = math.hypot(ahead, left)
        bearing, dip = math.atan2(left, ahead), math.atan2(-up, level)
        yaw = states[n, YAW if observed[YAW] else SHOULDER_YAW]
        pitch = states[n, PITCH] if observed[PITCH] else dip
        aim = math.cos(pitch) * math.cos(dip) * math.cos(yaw - bearing) + math.sin(
            pitch
        ) * math.sin(dip)
        facing = _within(math.acos(min(max(aim, -1.0), 1.0)), cone_rad)
        if observed[SHOULDER_YAW]:
            turn = math.acos(math.cos(states[n, SHOULDER_YAW] - bearing))
            facing *= 1 - (1 - _TURNED_SHOULDERS_SHARE) * (1 - _within(turn, _TURNED_SHOULDERS_RAD))
        total += facing * _within(math.hypot(level, up), range_m)
    return total / len(states)


def is_passing(velocity_m_s: Array, to_target_m: Array) -> bool:
    """Whether they walk across the line to the target, rather than stand or come along it."""
    along = float(velocity_m_s @ to_target_m) / max(float(np.linalg.norm(to_target_m)), 1e-6)
    return bool(
        velocity_m_s @ velocity_m_s - along**2 > _PASSING_SPEED_M_S**2 + max(along, 0.0) ** 2
    )


class Engager:
    """One person's engagement level: a gauge that attention fills and its absence drains."""

    def __init__(self) -> None:
        self._gauge = 0.0
        self._engaged = False
        self._attending = False
        self._time_s: float | None = None

    def update(
        self,
        time_s: float,
        attention: float | None,
        passing: bool,
        settings: AttentionSettings,
        predicted: bool = False,
    ) -> Engagement:
        """The level at `time_s`. Someone `passing` can stay engaged, but not become so.

        Someone who is only `predicted` cannot be seen to attend.
        """
        step_s = 0.0 if self._time_s is None else min(time_s - self._time_s, _LONGEST_STEP_S)
        self._time_s = time_s
        if attention is None:
            return Engagement.UNKNOWN
        attended = self._attending
        self._attending = not predicted and attention >= (_AVERTED if attended else _ATTENDING)
        if attended and self._attending:
            most = 0.5 if passing and not self._engaged else 1.0
            self._gauge = min(self._gauge + step_s / settings.engage_s, most)
        elif not attended:
            span_s = settings.disengage_s if self._engaged else settings.engage_s
            self._gauge = max(self._gauge - step_s / span_s, 0.0)
        self._engaged = self._gauge > 0.0 if self._engaged else self._gauge >= 1.0
        if self._engaged:
            leaving = predicted or (not self._attending and self._gauge < 0.75)
            return Engagement.DISENGAGING if leaving else Engagement.ENGAGED
        return (
            Engagement.ENGAGING if self._attending and self._gauge > 0.25 else Engagement.DISENGAGED
        )
