"""Tells a person's good readings from outliers, and outliers from a real jump."""

from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.estimation.motion import Belief
from swarm_tracker.people.state import GROUPS, SPACE

_MEMBERS = (np.arange(3)[:, None] == GROUPS).astype(float)
_WHOLE_OUTLIER = 0.05
_GROUP_OUTLIER = 0.005
_OUTLIER_STD = np.array([0.1, 0.5, 0.5])[GROUPS]
_JUMP_READINGS = 3
_JUMP_SPEED = np.array([1.5, 3.0, 3.0])[GROUPS]


@dataclass(frozen=True)
class Verdict:
    """What to make of one reading.

    trust: (7,), the probability that each value is good; 0 where it is absent or refused.
    restart: (7,), the values to take as they are: seen for the first time, or after a jump.
    """

    trust: Array
    restart: Mask


class Gate:
    """Judges the readings of one track. Position, head and shoulders can each fail alone."""

    def __init__(self) -> None:
        self._support = np.zeros(7)
        self._doubts = np.zeros(7)
        self._suspect = np.zeros(7)
        self._suspect_s = np.zeros(7)

    def judge(self, belief: Belief, reading: Reading) -> Verdict:
        """Weigh `reading` against the prediction, and against the last refused ones."""
        known = reading.measured & belief.observed
        trust = _inlier_probability(belief, reading, known) * known
        refused = known & (trust < 0.1)
        restart = reading.measured & ~belief.observed
        if refused.any():
            restart |= self._jumped(belief.time_s, reading, refused)
        trust = np.where(restart, 1.0, trust * ~refused)
        self._support = np.where(restart, np.maximum(self._doubts, 1), self._support + trust)
        self._doubts[trust > 0.5] = 0
        return Verdict(trust, restart)

    def corroborate(self) -> None:
        """Note that other evidence has carried the track, which one reading must not undo."""
        self._support += 1

    def _jumped(self, time_s: float, reading: Reading, refused: Mask) -> Mask:
        """The values whose refused readings agree, and now outweigh the track."""
        apart = np.where(refused, SPACE.difference(reading.values, self._suspect), 0.0)
        spread = (
            2 * reading.covariance.diagonal() + (_JUMP_SPEED * (time_s - self._suspect_s) / 2) ** 2
        )
        agree = (_MEMBERS @ (apart**2 / spread) < 12.0)[GROUPS]
        self._doubts[refused] = (self._doubts * agree + 1)[refused]
        self._suspect[refused], self._suspect_s[refused] = reading.values[refused], time_s
        return refused & (self._doubts >= np.minimum(self._support, _JUMP_READINGS))


def _inlier_probability(belief: Belief, reading: Reading, known: Mask) -> Array:
    """(7,), equal within each group of values."""
    offsets = np.where(known, belief.offsets(reading.values), 0.0)
    spread = np.where(
        known & known[:, None], belief.covariances[:, :7, :7] + reading.covariance, np.eye(7)
    )
    root = np.linalg.cholesky(spread)
    whitened = np.linalg.solve(root, offsets[:, :, None])[:, :, 0]
    std = root.diagonal(axis1=1, axis2=2)
    good = (belief.weights * np.exp(-0.5 * whitened**2) / std).sum(axis=0) / np.sqrt(2 * np.pi)
    width = np.sqrt(_OUTLIER_STD**2 + 9 * (belief.weights * std**2).sum(axis=0))
    bad = 1 / (np.pi * width * (1 + ((belief.weights * offsets).sum(axis=0) / width) ** 2))
    odds = np.exp(_MEMBERS @ np.where(known, np.log(good / bad + 1e-30), 0.0)) * (
        1 - _GROUP_OUTLIER
    )
    sound = (1 - _WHOLE_OUTLIER) * np.prod(odds + _GROUP_OUTLIER)
    return (sound / (sound + _WHOLE_OUTLIER) * odds / (odds + _GROUP_OUTLIER))[GROUPS]
