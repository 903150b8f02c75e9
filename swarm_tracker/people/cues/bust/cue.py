"""The cue of a whole bust: head and torso, each fitted to the images, joined at the neck."""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.cues.bust.fit import Fit, Match
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.state import SPACE

# The torso's placement is (head position + offset, shoulder yaw, lean).
_FROM_STATE = np.eye(6, 7) * [1, 1, 1, 0, 0, 0, 0] + np.outer(np.eye(6)[3], np.eye(7)[6])
_FROM_POSTURE = np.eye(6)[:, [0, 1, 2, 4, 5]]


def torso_placements(states: Array, postures: Array) -> Array:
    """(..., 6) from (..., 7) states and (..., 5) postures."""
    return states @ _FROM_STATE.T + postures @ _FROM_POSTURE.T


class BustCue:
    """Scores states by where they put the head and the torso.

    A nod moves the head's centre and not the torso, so the state alone does not place the torso.
    The rest is its posture: the offset from the head (3) and the lean (2). The swarm searches
    with the posture that is expected; each `linearize` then fits it, and solves it out.
    """

    def __init__(self, head: Fit, torso: Fit, posture: Array, posture_std: Array) -> None:
        self.head, self.torso = head, torso
        self._expected, self._precision = posture, posture_std**-2
        self._posture = posture
        self._origin: Array = np.zeros(7)
        self._gain: Array = np.zeros((7, 5))

    def posture(self, states: Array) -> Array:
        """The best posture (..., 5) for each state, as far as is known."""
        return self._posture + SPACE.difference(states, self._origin) @ self._gain

    def placements(self, state: Array) -> tuple[Array, Array]:
        """Of the head and of the torso."""
        return state[:6], torso_placements(state, self.posture(state))

    def matches(self, state: Array, strict: bool = False) -> tuple[Match, Match]:
        """What the images say about the head and the torso at `state`.

        `strict` asks more of the head, as a wide search needs: a chest fits a third of a face.
        """
        head_at, torso_at = self.placements(state)
        matches = self.head.match(head_at, strict), self.torso.match(torso_at)
        if Match.DEPTH in matches and not self.head.stands_out(head_at):
            return Match.UNCLEAR, Match.UNCLEAR
        return matches

    def log_likelihood(self, states: Array) -> Array:
        """Scores (N,) of (N, 7) states."""
        postures = self.posture(states)
        strain = (postures - self._expected) ** 2 @ self._precision
        torsos = torso_placements(states, postures)
        return self.head.scores(states[:, :6].copy()) + self.torso.scores(torsos) - strain / 2

    def linearize(self, state: Array) -> Quadratic:
        """The score's shape round `state`, with the posture free to follow."""
        posture = self.posture(state)
        head, torso = self.head.shape(state[:6]), self.torso.shape(torso_placements(state, posture))
        by_posture = torso.information @ _FROM_POSTURE
        give = np.linalg.inv(_FROM_POSTURE.T @ by_posture + np.diag(self._precision))
        coupling = _FROM_STATE.T @ by_posture
        step = give @ (
            torso.gradient @ _FROM_POSTURE - self._precision * (posture - self._expected)
        )
        self._origin, self._posture, self._gain = state, posture + step, -coupling @ give
        gradient = torso.gradient @ _FROM_STATE - coupling @ step
        information = _FROM_STATE.T @ torso.information @ _FROM_STATE + self._gain @ coupling.T
        gradient[:6] += head.gradient
        information[:6, :6] += head.information
        return Quadratic(gradient, information)
