"""The three places where the node may use ROS's own libraries in place of ours."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from swarm_tracker.arrays import Image
from swarm_tracker.io.messages.basics import SECOND_NS
from swarm_tracker.people.transform import Transform

RawDecoder: TypeAlias = Callable[[Any], Image | None]
"""A checked colour `sensor_msgs/Image` as 8-bit BGR, or None to leave it to our decoder."""

Lookup: TypeAlias = Callable[[str, str, int | None], Transform | None]
"""(target, source, stamp or None for the latest) to source's pose in target, without waiting."""


class Pairer(Protocol):
    """Matches the stamps of colour and depth images."""

    def add(self, side: int, stamp_ns: int) -> tuple[int, int] | None:
        """Take a stamp of colour (side 0) or depth (1); return the pair that it completes."""


class StampPairer:
    """Pairs each stamp with the nearest unpaired one of the other side, within a tolerance."""

    def __init__(self, tolerance_s: float) -> None:
        self._tolerance_ns = tolerance_s * SECOND_NS
        self._waiting: tuple[deque[int], ...] = (deque(maxlen=30), deque(maxlen=30))

    def add(self, side: int, stamp_ns: int) -> tuple[int, int] | None:
        """See `Pairer`."""
        others = self._waiting[1 - side]
        nearest = min(others, key=lambda other: abs(other - stamp_ns), default=None)
        if nearest is None or abs(nearest - stamp_ns) > self._tolerance_ns:
            self._waiting[side].append(stamp_ns)
            return None
        others.remove(nearest)
        return (nearest, stamp_ns) if side else (stamp_ns, nearest)


@dataclass(frozen=True)
class LibraryHooks:
    """Stand-ins for raw decoding (cv_bridge), pairing (message_filters) and lookups (tf2_ros)."""

    decode_raw: RawDecoder | None = None
    make_pairer: Callable[[float], Pairer] = StampPairer
    lookup: Lookup | None = None
