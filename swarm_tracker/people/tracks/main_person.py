"""The choice of the one person whom single-person consumers hear about."""

from collections.abc import Sequence

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.person import Person
from swarm_tracker.people.state import POSITION

_MARGIN = 1.25
_UNKNOWN_RANGE_M = 2.0


class MainPerson:
    """Prefers the near, attentive and well seen; a rival must lead clearly, and for a while."""

    def __init__(self) -> None:
        self.id = ""
        self._led_s = 0.0

    def choose(
        self, time_s: float, people: Sequence[Person], target_m: Array, switch_s: float
    ) -> Person | None:
        """The main one of `people`."""
        if not people:
            return None
        claims = {person.id: _claim(person, target_m) for person in people}
        leader = max(claims, key=claims.__getitem__)
        if self.id in claims and claims[leader] <= _MARGIN * claims[self.id]:
            self._led_s = time_s
        elif self.id not in claims or time_s - self._led_s >= switch_s:
            self.id, self._led_s = leader, time_s
        return next(person for person in people if person.id == self.id)


def _claim(person: Person, target_m: Array) -> float:
    range_m = _UNKNOWN_RANGE_M
    if person.observed[POSITION].all():
        range_m = float(np.linalg.norm(person.state[POSITION] - target_m))
    return (1 + person.confidence) * (1 + (person.attention or 0.0)) / (0.5 + range_m)
