"""Whether a track is believed in, counted in seconds."""

import math

from swarm_tracker.people.config import TrackSettings

_CONFIRMING_SIGHTINGS = 3
_SLOWEST_PERIOD_S = 1.5
_ABSENT_S = 0.4
_JUMP_GAP_S = 0.5


class Lifetime:
    """When one person was seen, by any means."""

    def __init__(self, time_s: float) -> None:
        self.born_s = time_s
        self.seen_s = time_s
        self._sightings = 1
        self._confidence = 1.0
        self._period_s = 0.0
        self._absent_s = math.inf

    def see(self, time_s: float, confidence: float = 1.0) -> None:
        """Record that a detection or an image cue found the person at `time_s`."""
        if time_s >= self.seen_s:
            self._confidence = min(max(confidence, 0.0), 1.0)
            self._absent_s = math.inf
        if time_s > self.seen_s:
            gap_s = min(time_s - self.seen_s, _SLOWEST_PERIOD_S)
            self._period_s += (gap_s - self._period_s) / min(self._sightings, 10)
            self._sightings += 1
            self.seen_s = time_s

    def miss(self, time_s: float) -> None:
        """Record that the person's place was in plain view and empty: they left, not hid."""
        if time_s > self.seen_s:
            self._absent_s = min(self._absent_s, time_s)

    @property
    def is_consistent(self) -> bool:
        """Whether they were seen too often to be an outlier."""
        return self._sightings >= _CONFIRMING_SIGHTINGS

    def is_confirmed(self, settings: TrackSettings) -> bool:
        """Whether they were seen often and long enough to be a person."""
        return self.is_consistent and self.seen_s - self.born_s >= settings.confirm_s - 1e-3

    def ended_before(self, time_s: float) -> bool:
        """Whether the last sighting came just before `time_s`."""
        return 0 < time_s - self.seen_s <= max(_JUMP_GAP_S, 2.5 * self._period_s)

    def is_over(self, time_s: float, settings: TrackSettings) -> bool:
        """Whether they have been unseen for too long. A slow source may skip one detection."""
        if time_s - self._absent_s >= _ABSENT_S:
            return True
        return time_s - self.seen_s > self._patience_s(settings)

    def confidence(self, time_s: float, settings: TrackSettings) -> float:
        """The last sighting's confidence, fading to 0 as the track coasts."""
        unseen = (time_s - self.seen_s) / self._patience_s(settings)
        return self._confidence * min(max(1 - unseen, 0.0), 1.0)

    def _patience_s(self, settings: TrackSettings) -> float:
        return max(settings.coast_s, 2.5 * self._period_s)
