"""The cue of a whole bust: head and torso, each fitted to the images, joined at the neck."""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.cues.bust import joint
from swarm_tracker.people.cues.bust.fit import Fit, Match
from swarm_tracker.people.cues.cue import Quadratic

_NO_ORIGIN: Array = np.zeros(7)
_NO_GAIN: Array = np.zeros((7, 5))


def torso_placement(state: Array, posture: Array) -> Array:
    """(6,) from a (7,) state and a (5,) posture."""
    return joint.placed(state[None], posture, _NO_ORIGIN, _NO_GAIN)[1][0]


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
        self._origin, self._gain = _NO_ORIGIN, _NO_GAIN

    def posture(self, state: Array) -> Array:
        """The best posture (5,) for a state, as far as is known."""
        return self._placed(state[None])[2][0]

    def placements(self, state: Array) -> tuple[Array, Array]:
        """Of the head and of the torso."""
        return state[:6], self._placed(state[None])[1][0]

    def matches(self, state: Array, strict: bool = False) -> tuple[Match, Match]:
        """What the images say about the head and the torso at `state`.

        `strict` asks more of the head, as a wide search needs: a chest fits a third of a face.
        """
        head_at, torso_at = self.placements(state)
        matches = self.head.match(head_at, strict), self.torso.match(torso_at)
        if Match.DEPTH in matches and not self.head.stands_out(head_at):
            return Match.UNCLEAR, Match.UNCLEAR
        return matches

    def log_likelihood(self, states: Array, rough: bool = False) -> Array:
        """Scores (N,) of (N, 7) states."""
        heads, torsos, postures = self._placed(np.ascontiguousarray(states))
        strain = (postures - self._expected) ** 2 @ self._precision
        return self.head.scores(heads, rough) + self.torso.scores(torsos, rough) - strain / 2

    def rough_log_likelihood(self, states: Array) -> Array:
        """The same from whole pixels, and from fewer points where there is depth."""
        return self.log_likelihood(states, rough=True)

    def linearize(self, state: Array) -> Quadratic:
        """The score's shape round `state`, with the posture free to follow."""
        heads, torsos, postures = self._placed(state[None])
        head, torso, posture = self.head.shape(heads[0]), self.torso.shape(torsos[0]), postures[0]
        gradient, information, step, self._gain = joint.solved(
            head.gradient,
            head.information,
            torso.gradient,
            torso.information,
            posture - self._expected,
            self._precision,
        )
        self._origin, self._posture = state, posture + step
        return Quadratic(gradient, information)

    def _placed(self, states: Array) -> tuple[Array, Array, Array]:
        return joint.placed(states, self._posture, self._origin, self._gain)
