"""What a stamp means: now, a little late, too late, or a recording that started again."""

from enum import Enum, auto

from swarm_tracker.people.observation import Observation

_ABANDONED_NS = 1_000_000_000
_LEAP_NS = 60_000_000_000
_MOST_INPUTS = 256


class Timing(Enum):
    """How to treat an observation."""

    USABLE = auto()
    TOO_LATE = auto()
    RESTARTED = auto()


class Clock:
    """Follows the stamps of all inputs.

    Time has restarted when an input falls behind its own stamps and then runs on from there, with
    nothing current in between. A source that is merely slow never falls behind itself.

    A stamp over a minute ahead is left out, unless the one before it had leapt too.
    """

    def __init__(self, stamp_ns: int) -> None:
        self.newest_ns = stamp_ns
        self._origin_ns = stamp_ns
        self._newest_of: dict[str, int] = {}
        self._behind_since_ns: int | None = None
        self._leapt_ns: int | None = None

    def seconds(self, stamp_ns: int) -> float:
        """A stamp as time since the first one, which a float holds precisely."""
        return (stamp_ns - self._origin_ns) / 1e9

    def admit(self, observation: Observation, late_s: float) -> Timing:
        """Take note of the observation's stamp, and classify it."""
        stamp_ns = observation.stamp_ns
        leapt_ns, self._leapt_ns = self._leapt_ns, None
        if stamp_ns - self.newest_ns > _LEAP_NS and (leapt_ns is None or stamp_ns <= leapt_ns):
            self._leapt_ns = stamp_ns
            return Timing.TOO_LATE
        source = _input_of(observation)
        if len(self._newest_of) > _MOST_INPUTS:
            self._newest_of.clear()
        own_ns = self._newest_of[source] = max(self._newest_of.get(source, stamp_ns), stamp_ns)
        if self.newest_ns - stamp_ns <= late_s * 1e9 + 1e3:
            self.newest_ns = max(self.newest_ns, stamp_ns)
            self._behind_since_ns = None
            return Timing.USABLE
        if self._behind_since_ns is None or stamp_ns < self._behind_since_ns:
            self._behind_since_ns = stamp_ns
        run_ns = stamp_ns - self._behind_since_ns
        rewound = own_ns - stamp_ns > late_s * 1e9
        return Timing.RESTARTED if run_ns > (0 if rewound else _ABANDONED_NS) else Timing.TOO_LATE


def _input_of(observation: Observation) -> str:
    """Names the input whose stamps this observation continues."""
    if observation.frame:
        return "images"
    if observation.boxes is not None:
        return "boxes"
    return f"from {observation.detections[0].source}" if observation.detections else "nobody"
