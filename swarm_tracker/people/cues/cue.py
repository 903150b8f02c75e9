"""What a cue is, and the fitness that adds cues to a prior."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.matrices import inverse
from swarm_tracker.people.state import SPACE

_LAST_GAIN = 0.25  # a step of half a standard deviation needs no trial, and none after it
_TRIAL_STEPS = np.array([[0.0], [1.0], [2.0], [0.4]])


@dataclass(frozen=True)
class Quadratic:
    """A log-likelihood near one state: `gradient @ d - d @ information @ d / 2` for a step d."""

    gradient: Array
    information: Array


class Cue(Protocol):
    """One piece of evidence about one person at one time."""

    def log_likelihood(self, states: Array) -> Array:
        """Scores (N,) of (N, 7) states, up to a constant."""

    def linearize(self, state: Array) -> Quadratic:
        """The score's shape round one (7,) state, for the last steps and the covariance."""


class Fitness:
    """The log prior plus the log-likelihood of every cue."""

    def __init__(self, prior: Gaussian, cues: Sequence[Cue]) -> None:
        self.prior = prior
        self.precision = inverse(np.ascontiguousarray(prior.covariance))
        self._cues = cues

    def log_likelihood(self, states: Array) -> Array:
        """The cues' scores (N,) of (N, 7) states."""
        return sum((cue.log_likelihood(states) for cue in self._cues), np.zeros(len(states)))

    def rough_log_likelihood(self, states: Array) -> Array:
        """The same, but a cue that has a cheaper `rough_log_likelihood` gives that."""
        scorers = (getattr(cue, "rough_log_likelihood", cue.log_likelihood) for cue in self._cues)
        return sum((scorer(states) for scorer in scorers), np.zeros(len(states)))

    def shape(self, state: Array) -> Quadratic:
        """The cues' shape round `state`, leaving out any that is not finite."""
        gradient, information = np.zeros(7), np.zeros((7, 7))
        for cue in self._cues:
            part = cue.linearize(state)
            if np.isfinite(part.gradient.sum() + part.information.sum()):
                gradient += part.gradient
                information += part.information
        return Quadratic(gradient, information)

    def pull(self, state: Array) -> Array:
        """The gradient that the cues must have at `state` to hold it against the prior."""
        return self.precision @ SPACE.difference(state, self.prior.mean)

    def refined(self, state: Array, steps: int) -> tuple[Array, Quadratic]:
        """`state` after Gauss-Newton steps. A long one goes only as far as it raises fitness."""
        for _ in range(steps):
            shape = self.shape(state)
            slope = shape.gradient - self.pull(state)
            step = inverse(self.precision + shape.information) @ slope
            if slope @ step < _LAST_GAIN:
                state = SPACE.wrap(state + step)
                break
            trials = SPACE.wrap(state + _TRIAL_STEPS * step)
            best = self._best(trials)
            if best == 0:
                break
            state = trials[best]
        return state, Quadratic(self.pull(state), shape.information)

    def _best(self, states: Array) -> int:
        offsets = SPACE.difference(states, self.prior.mean)
        scores = self.log_likelihood(states) - (offsets @ self.precision * offsets).sum(axis=1) / 2
        return int(np.fmax(scores, -np.inf).argmax())
