"""The probability that a track is a person who is there, as log odds that evidence moves.

A track is reported from `_BELIEVED` up, and ends at `_DISBELIEVED`. While nothing sees them, the
odds fade to that end over `tracks.coast_s`; the next sighting takes the fading back.
"""

import math

from swarm_tracker.people.config import TrackSettings
from swarm_tracker.people.detector import SURE, Evidence

_BELIEVED, _DISBELIEVED = 2.0, -1.0
_PRIOR = _DISBELIEVED
_ABSENT_S = 0.4  # how long a plainly empty place takes to end a sure track
_RELAXING = 0.5
_SLOWEST_PERIOD_S = 1.5
_PREDICTED_S, _JUMP_GAP_S = 0.3, 0.5
_USUAL_COAST_S = TrackSettings().coast_s

FIRST_COMER = Evidence(_BELIEVED)
"""With nobody else there, an outside detection cannot be someone's outlier."""
PASSED_OVER = Evidence(-0.5, seen=False)
"""A source that started a candidate has spoken again, and not of them."""
FOLLOWED = Evidence(0.0)
"""The images bear out a track. That keeps it, but a pattern on a wall would do the same."""


def detected(confidence: float) -> Evidence:
    """An outside detection. Three of them make a person."""
    return Evidence(1.0, _BELIEVED + (SURE - _BELIEVED) * min(max(confidence, 0.0), 1.0))


class Existence:
    """born_s, seen_s: when the track began, and when anything last saw the person."""

    def __init__(self, time_s: float) -> None:
        self.born_s = self.seen_s = self._absent_s = time_s
        self._log_odds = _PRIOR
        self._sightings = 1
        self._period_s = 0.0

    def weigh(self, time_s: float, evidence: Evidence, settings: TrackSettings) -> None:
        """Take in one piece of evidence. A longer `coast_s` makes what is against count less."""
        if evidence.log_odds < 0:
            self._log_odds += evidence.log_odds * min(_USUAL_COAST_S / settings.coast_s, 1.0)
        elif self._log_odds > evidence.ceiling and not self.is_believed:
            # What is often a poor likeness must not pass on its one best look.
            self._log_odds += _RELAXING * (evidence.ceiling - self._log_odds)
        else:
            raised = min(self._log_odds + evidence.log_odds, evidence.ceiling, SURE)
            self._log_odds = max(self._log_odds, raised)
        if evidence.seen and time_s > self.seen_s:
            gap_s = min(time_s - self.seen_s, _SLOWEST_PERIOD_S)
            self._period_s += (gap_s - self._period_s) / min(self._sightings, 10)
            self._sightings += 1
            self.seen_s = time_s

    def miss(self, time_s: float) -> None:
        """Their place is in plain view and empty, as it may have been since the last frame."""
        step_s = min(time_s - max(self._absent_s, self.seen_s), _ABSENT_S / 2)
        self._log_odds -= max(step_s, 0.0) * (SURE - _DISBELIEVED) / _ABSENT_S
        self._absent_s = time_s

    def excuse(self, span_s: float) -> None:
        """Nobody could be seen for this long, because no images came."""
        self.seen_s += span_s

    @property
    def is_believed(self) -> bool:
        """Whether the evidence so far is enough for a person."""
        return self._log_odds >= _BELIEVED

    def is_over(self, time_s: float, settings: TrackSettings) -> bool:
        """Whether the track should end."""
        return self.log_odds(time_s, settings) <= _DISBELIEVED - 1e-9 * self.is_believed

    def is_predicted(self, time_s: float) -> bool:
        """Whether a sighting is overdue."""
        return time_s - self.seen_s > max(_PREDICTED_S, 2.5 * self._period_s)

    def is_in_doubt(self, time_s: float) -> bool:
        """Whether they have gone unseen, or the evidence has turned against them."""
        return (
            time_s - self.seen_s > max(_PREDICTED_S / 2, 1.5 * self._period_s)
            or not self.is_believed
        )

    def ended_before(self, time_s: float) -> bool:
        """Whether the last sighting came just before `time_s`."""
        return 0 < time_s - self.seen_s <= max(_JUMP_GAP_S, 2.5 * self._period_s)

    def log_odds(self, time_s: float, settings: TrackSettings) -> float:
        """The odds at `time_s`. A slow source may skip one detection."""
        faded = max(time_s - self.seen_s, 0.0) / max(settings.coast_s, 2.5 * self._period_s)
        return self._log_odds - faded * max(self._log_odds - _DISBELIEVED, 0.0)

    def probability(self, time_s: float, settings: TrackSettings) -> float:
        """From 0 to 1."""
        return 0.5 + 0.5 * math.tanh(self.log_odds(time_s, settings) / 2)
