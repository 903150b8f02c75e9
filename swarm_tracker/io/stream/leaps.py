"""Keeps out a lone stamp in the future, which would end every track."""

from collections.abc import Callable
from dataclasses import dataclass

from swarm_tracker.io.messages.basics import SECOND_NS, Message

_SLACK_NS = SECOND_NS // 5
_MOST_STREAMS = 1024


@dataclass
class _Mark:
    """A stream's last stamp, when it arrived, and how far it was from the one before."""

    stamp_ns: int
    arrival_ns: int
    step_ns: int = 0

    def expected_ns(self, arrival_ns: int) -> int:
        return self.stamp_ns + max(arrival_ns - self.arrival_ns, 2 * self.step_ns)


class LeapGuard:
    """Holds back a stamp that runs ahead of both the arrival clock and its stream's rhythm.

    The stream's next stamp decides: time has really leapt if it follows on, and if it falls back,
    `refuse` is told the held one's topic and by how many seconds it was ahead.
    """

    def __init__(self, refuse: Callable[[str, float], None]) -> None:
        self._refuse = refuse
        self._marks: dict[str, _Mark] = {}
        self._held: dict[str, tuple[int, Message, Callable[[], None]]] = {}

    def admit(
        self, stream: str, stamp_ns: int, message: Message, deliver: Callable[[], None]
    ) -> None:
        """Call `deliver` now, or with the stream's next stamp, or never."""
        if held := self._held.pop(stream, None):
            if stamp_ns > held[0]:
                self._pass(stream, *held)
                self._pass(stream, stamp_ns, message, deliver)
                return
            self._refuse(held[1].topic, (held[0] - stamp_ns) / SECOND_NS)
        marks = [self._marks[stream]] if stream in self._marks else self._marks.values()
        expected_ns = max((mark.expected_ns(message.arrival_ns) for mark in marks), default=None)
        if expected_ns is None or stamp_ns <= expected_ns + _SLACK_NS:
            self._pass(stream, stamp_ns, message, deliver)
        else:
            self._held[stream] = stamp_ns, message, deliver
        for kept in (self._marks, self._held):
            if len(kept) > _MOST_STREAMS:
                del kept[next(iter(kept))]

    def finish(self) -> None:
        """At the end of the input, refuse what nothing has confirmed."""
        held, self._held = self._held, {}
        for stamp_ns, message, _ in held.values():
            newest_ns = max(mark.stamp_ns for mark in self._marks.values())
            self._refuse(message.topic, (stamp_ns - newest_ns) / SECOND_NS)

    def _pass(
        self, stream: str, stamp_ns: int, message: Message, deliver: Callable[[], None]
    ) -> None:
        before = self._marks.pop(stream, None)
        step_ns = stamp_ns - before.stamp_ns if before else 0
        self._marks[stream] = _Mark(stamp_ns, message.arrival_ns, max(step_ns, 0))
        deliver()
