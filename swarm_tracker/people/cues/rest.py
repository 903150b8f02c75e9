"""Holds a head that nothing can orient."""

from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.space import wrap_angle
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.state import HEAD, SHOULDER_YAW, YAW

_FROM_REST = np.eye(7)[HEAD] - np.outer(np.eye(7)[YAW, HEAD], np.eye(7)[SHOULDER_YAW])


@dataclass(frozen=True)
class RestCue:
    """Draws the head upright and in line with the shoulders.

    In coarse depth a head is a ball, whose fitted angles would spin on the noise.
    """

    std_rad: float

    def log_likelihood(self, states: Array) -> Array:
        """Scores (N,) of (N, 7) states."""
        return -0.5 * (wrap_angle(states @ _FROM_REST.T) ** 2).sum(axis=1) / self.std_rad**2

    def linearize(self, state: Array) -> Quadratic:
        """The score's shape round `state`."""
        weighted = _FROM_REST.T / self.std_rad**2
        return Quadratic(-weighted @ wrap_angle(_FROM_REST @ state), weighted @ _FROM_REST)
