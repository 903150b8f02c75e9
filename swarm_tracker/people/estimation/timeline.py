"""A track's recent evidence in time order, so that what comes late counts at its own time."""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.cue import Quadratic
from swarm_tracker.people.estimation.motion import Belief

_MOST_UPDATES = 256


@dataclass(frozen=True)
class Update:
    """What one time taught: the `shape` of its cues round `state`, which outlives the images.

    restart: the arguments of `Belief.restarted`, if any.
    """

    time_s: float
    state: Array
    shape: Quadratic
    restart: tuple[Array, Array] | None = None

    def shifted(self, correction: Array) -> "Update":
        """The same lesson about a person who was `correction` further on."""
        restart = self.restart and (self.restart[0] + correction, self.restart[1])
        return Update(self.time_s, self.state + correction, self.shape, restart)


class Timeline:
    """The belief about one person at any time since `tracks.late_s` ago."""

    def __init__(self, time_s: float, config: TrackerConfig) -> None:
        self.config = config
        self._start_s = time_s
        self._updates: list[Update] = []
        self._beliefs = [Belief.unknown(time_s)]
        self._asked: tuple[float, Belief] | None = None

    def at(self, time_s: float) -> Belief:
        """The belief at `time_s`, given the evidence up to then, or that of the track's start."""
        time_s = max(time_s, self._start_s)
        if self._asked is None or self._asked[0] != time_s:
            before = self._beliefs[self._place(time_s)]
            self._asked = time_s, before.predicted(time_s, self.config.motion.agility)
        return self._asked[1]

    def add(self, update: Update) -> None:
        """Insert `update` at its time, and absorb again whatever came after it."""
        update = replace(update, time_s=max(update.time_s, self._start_s))
        place, belief = self._place(update.time_s), self.at(update.time_s)
        self._updates.insert(place, update)
        del self._beliefs[place + 1 :]
        for later in self._updates[place:]:
            belief = belief.predicted(later.time_s, self.config.motion.agility)
            if later.restart:
                belief = belief.restarted(*later.restart)
            belief = belief.absorbed(later.state, later.shape)
            self._beliefs.append(belief)
        self._asked = None
        stale = self._place(belief.time_s - self.config.tracks.late_s - 1e-6)
        stale = max(stale, len(self._updates) - _MOST_UPDATES)
        del self._updates[:stale], self._beliefs[:stale]

    def shift(self, correction: Array) -> None:
        """Move the whole past by (7,) `correction`, so that it does not read as motion."""
        padded = np.concatenate([correction, np.zeros(7)])
        self._beliefs = [replace(one, means=one.means + padded) for one in self._beliefs]
        self._updates = [update.shifted(correction) for update in self._updates]
        self._asked = None

    def _place(self, time_s: float) -> int:
        return bisect_right(self._updates, time_s, key=lambda update: update.time_s)
