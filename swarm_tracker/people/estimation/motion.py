"""How a person moves: interacting levels of agility, weighed for each value as evidence comes.

Every level is a Kalman filter over the 7 values and their velocities, which decay. A value at
rest is explained best by the calm level and smoothed hard; one that moves, by a lively level,
which does not lag.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.state import GROUPS, PITCH, ROLL, SPACE, YAW

# Rows are levels; the two columns are for position (m/s) and for angles (rad/s).
_COLUMN = np.minimum(GROUPS, 1)
_SPEED = np.array([[0.015, 0.08], [0.08, 0.5], [0.7, 1.3], [2.0, 6.0]])[:, _COLUMN]
_VELOCITY_MEMORY_S = np.array([[0.15, 0.1], [1.5, 0.9], [1.3, 0.2], [0.3, 0.3]])[:, _COLUMN]
_USUAL_SHARE = np.array([[0.63, 0.56], [0.17, 0.25], [0.18, 0.17], [0.02, 0.02]])[:, _COLUMN]
_DWELL_S = 0.8
_HABIT_S = 3.0
_HABIT_SHARE = 0.8
# How much the fit of one value says about the level of itself, and of each other value.
_POOLING = np.where(np.eye(7), 0.8, 0.2)
_WIDEST_STD = np.array([3.0, 1.0, 1.0])[GROUPS]
_LEVELS = len(_SPEED)
_VALUES, _RATES = np.arange(7), np.arange(7, 14)


@dataclass(frozen=True)
class Belief:
    """What is known about one person's motion at `time_s`.

    means, covariances: (K, 14) and (K, 14, 14): values, then velocities, for each level.
    weights: (K, 7), the probability of each level for each value.
    habit: (K, 7), the long-run mean of `weights`: this person's own agility.
    observed: (7,), whether anything has measured each value.
    """

    time_s: float
    means: Array
    covariances: Array
    weights: Array
    habit: Array
    observed: Mask

    @classmethod
    def unknown(cls, time_s: float) -> "Belief":
        """The belief before any evidence."""
        variances = np.hstack([np.tile(_WIDEST_STD, (_LEVELS, 1)), _SPEED]) ** 2
        covariances = variances[:, :, None] * np.eye(14)
        means, observed = np.zeros((_LEVELS, 14)), np.zeros(7, dtype=bool)
        return cls(time_s, means, covariances, _USUAL_SHARE, _USUAL_SHARE, observed)

    @property
    def velocity(self) -> Array:
        """The (7,) expected velocity."""
        return (self.weights * self.means[:, 7:]).sum(axis=0)

    def pose(self) -> Gaussian:
        """The 7 values, over all levels."""
        mean, covariance = _blend(self.weights, self.means[:, :7], self.covariances[:, :7, :7])
        return Gaussian(SPACE.wrap(mean), covariance)

    def predicted(self, time_s: float, agility: float) -> "Belief":
        """This belief carried forward to `time_s`."""
        step_s = time_s - self.time_s
        if step_s <= 0:
            return self
        stay = np.exp(-step_s / _DWELL_S)
        target = _HABIT_SHARE * self.habit + (1 - _HABIT_SHARE) * _USUAL_SHARE
        flow = (stay * np.eye(_LEVELS)[:, :, None] + (1 - stay) * target[:, None]) * self.weights
        weights = flow.sum(axis=1)
        means, covariances = _blend(
            np.tile(flow / weights[:, None], 2), self.means, self.covariances
        )
        transition, noise = _dynamics(round(step_s, 6))
        means = (transition @ means[:, :, None])[:, :, 0]
        covariances = transition @ covariances @ transition.swapaxes(1, 2) + agility**2 * noise
        covariances[:, :7, :7] += self._gimbal_noise(step_s)
        habit = weights + (self.habit - weights) * np.exp(-step_s / _HABIT_S)
        return Belief(time_s, means, _bounded(covariances), weights, habit, self.observed)

    def restarted(self, values: Array, variances: Array) -> "Belief":
        """This belief with the past forgotten for each of the (7,) `values` that is not NaN."""
        fresh = ~np.isnan(values)
        kept = np.tile(~fresh, 2)
        spread = np.hstack([np.tile(variances, (_LEVELS, 1)), _SPEED**2])
        covariances = np.where(
            kept & kept[:, None], self.covariances, spread[:, :, None] * np.eye(14) * ~kept
        )
        means = np.where(kept, self.means, np.concatenate([values, np.zeros(7)]))
        weights = np.where(fresh, _USUAL_SHARE, self.weights)
        return Belief(self.time_s, means, covariances, weights, self.habit, self.observed | fresh)

    def absorbed(self, state: Array, shape: Quadratic) -> "Belief":
        """This belief after cues that have `shape` round `state`; it may be singular."""
        information = shape.information
        pull = shape.gradient + self.offsets(state) @ information
        damping = np.linalg.inv(np.eye(7) + information @ self.covariances[:, :7, :7])
        surprise, precision = damping @ pull[:, :, None], damping @ information
        reach = self.covariances[:, :, :7]
        means = self.means + (reach @ surprise)[:, :, 0]
        # Joseph's form stays positive where the evidence is far sharper than the prior.
        gain, kept = reach @ damping, np.eye(14) - reach @ precision @ np.eye(7, 14)
        covariances = kept @ self.covariances @ kept.swapaxes(1, 2)
        covariances += gain @ information @ gain.swapaxes(1, 2)
        # Each value's innovation given the others'. The floor leaves an unmeasured value neutral.
        sharpness = np.maximum(precision[:, _VALUES, _VALUES], 1e-9)
        fit = 0.5 * (np.log(sharpness) - surprise[:, :, 0] ** 2 / sharpness) @ _POOLING
        weights = self.weights * np.exp(fit - fit.max(axis=0)) + 1e-300
        return replace(
            self,
            means=means,
            covariances=(covariances + covariances.swapaxes(1, 2)) / 2,
            weights=weights / weights.sum(axis=0),
        )

    def offsets(self, state: Array) -> Array:
        """(K, 7): `state` less each level's mean, all the same way round the circle."""
        centre = (self.weights * self.means[:, :7]).sum(axis=0)
        return SPACE.difference(state, centre) + centre - self.means[:, :7]

    def _gimbal_noise(self, step_s: float) -> Array:
        """As the pitch passes near ±90°, yaw and roll swing together, however steady the head."""
        pitch, rate = self.weights[:, PITCH] @ self.means[:, [PITCH, 7 + PITCH]]
        steepness = max(abs(np.tan(pitch)), abs(np.tan(pitch + rate * step_s))) - 1.5
        swing = np.zeros(7)
        if steepness > 0:
            swing[YAW] = min(steepness * (1.0 + abs(rate) / 2) * step_s, 0.7)
            swing[ROLL] = swing[YAW] * np.sign(np.sin(pitch))
        return swing * swing[:, None]


def _blend(weights: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Moments of a mixture whose (..., K, D) weights differ between dimensions."""
    mean = (weights * means).sum(axis=-2)
    root = np.sqrt(weights)
    apart = root * (means - mean[..., None, :])
    within = np.einsum("...ki,...kj,kij->...ij", root, root, covariances)
    return mean, within + apart.swapaxes(-1, -2) @ apart


def _bounded(covariances: Array) -> Array:
    """Stops the variance of what goes unmeasured from growing without end."""
    scale = np.ones((_LEVELS, 14))
    scale[:, :7] = np.minimum(1.0, _WIDEST_STD / np.sqrt(covariances[:, _VALUES, _VALUES]))
    return covariances * scale[:, :, None] * scale[:, None, :]


@lru_cache(maxsize=64)
def _dynamics(step_s: float) -> tuple[Array, Array]:
    """Exact transition and noise (K, 14, 14) of an integrated Ornstein-Uhlenbeck velocity."""
    memory, variance = _VELOCITY_MEMORY_S, _SPEED**2
    ratio = step_s / memory
    lost = -np.expm1(-ratio)
    transition, noise = np.tile(np.eye(14), (_LEVELS, 1, 1)), np.zeros((_LEVELS, 14, 14))
    transition[:, _VALUES, _RATES] = memory * lost
    transition[:, _RATES, _RATES] = 1 - lost
    noise[:, _VALUES, _VALUES] = variance * memory**2 * (2 * (ratio - lost) - lost**2)
    noise[:, _VALUES, _RATES] = noise[:, _RATES, _VALUES] = variance * memory * lost**2
    noise[:, _RATES, _RATES] = variance * lost * (2 - lost)
    return transition, noise
