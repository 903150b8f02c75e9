"""When a person was last detected, and by what."""

import math
from collections.abc import Sequence

from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.detector import BUILT_IN
from swarm_tracker.people.state import YAW

_SLOWEST_SOURCE_S, _JITTER = 1.0, 1.5


class SourceLog:
    """The times of the last detection: of any kind, of the head's yaw, and by another sensor."""

    def __init__(self) -> None:
        self.detected_s = self.oriented_s = -math.inf
        self.outside_s, self._outside_period_s = -math.inf, math.inf

    def note(self, time_s: float, readings: Sequence[Reading]) -> None:
        """Take note of one time's good readings."""
        for one in readings:
            self.detected_s = max(self.detected_s, time_s)
            if one.used[YAW]:
                self.oriented_s = max(self.oriented_s, time_s)
            if time_s > self.outside_s and not one.detection.source.startswith(BUILT_IN):
                self.outside_s, self._outside_period_s = time_s, time_s - self.outside_s

    def awaits_outside(self, time_s: float) -> bool:
        """Whether another sensor sees them, and its next word is not yet overdue."""
        return time_s - self.outside_s <= min(_JITTER * self._outside_period_s, _SLOWEST_SOURCE_S)
