"""The seam between the tracker and detectors that it runs on its own images."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.people.observation import Detection, Observation

BUILT_IN = "built-in"
"""How the sources of a `Detector` begin. They see only what the camera sees."""
SURE = 6.0
"""The highest log odds that a track is a person."""


@dataclass(frozen=True)
class Expectation:
    """Where a tracked person should be, so that a detector need look only there.

    key: the same object for as long as the track lives.
    covered: whether depth shows something in front of their head.
    held, textured: whether their learnt surface is tracking them in depth; in colour alone.
    is_person, is_sure: whether the track has passed for a person; whether it would now.
    looks: their `appearance`, if it is known.
    """

    key: object
    state: Array
    observed: Mask
    covered: bool
    held: bool
    textured: bool = False
    is_person: bool = True
    is_sure: bool = True
    is_main: bool = False
    velocity: Array = field(default_factory=lambda: np.zeros(7))
    covariance: Array = field(default_factory=lambda: np.zeros((7, 7)))
    looks: Array | None = None


@dataclass(frozen=True)
class Evidence:
    """One look's word on whether a track is a person: `log_odds` for, or against if negative.

    ceiling: the most that such looks can lead to. They err alike, so repeats prove little.
    seen: whether it found something there.
    """

    log_odds: float
    ceiling: float = SURE
    seen: bool = True


GONE = Evidence(-SURE - 1, seen=False)
"""They have walked out of the image."""


@dataclass(frozen=True)
class Finding:
    """What one frame showed of one person. A `key` that no expectation had is a newcomer's.

    is_hidden: whether another person is before their head, which colour alone would follow.
    """

    key: object
    detections: Sequence[Detection]
    evidence: Sequence[Evidence]
    is_hidden: bool = False

    @property
    def is_convincing(self) -> bool:
        """Whether this one frame makes a person likely."""
        total = sum(one.log_odds for one in self.evidence)
        return min(total, max((one.ceiling for one in self.evidence), default=0.0)) > SURE / 3


class Detector(Protocol):
    """Finds and measures people in an observation's images."""

    def detect(
        self, time_s: float, observation: Observation, expected: Sequence[Expectation], axes: Array
    ) -> list[Detection]:
        """Detections in the tracking frame, where angles are zero at `axes`."""

    def reset(self) -> None:
        """Forget the past; time may start again."""


class Witness(ABC):
    """A detector that also says whom it saw, how surely, and whom it looked for in vain."""

    @abstractmethod
    def look(
        self,
        time_s: float,
        observation: Observation,
        expected: Sequence[Expectation],
        axes: Array,
        overload: float = 1.0,
    ) -> list[Finding]:
        """As `detect`. It is also given observations that have only boxes.

        overload: as for a `PeopleTracker`.
        """

    def detect(
        self, time_s: float, observation: Observation, expected: Sequence[Expectation], axes: Array
    ) -> list[Detection]:
        """People in the images, in the tracking frame."""
        known = {one.key for one in expected}
        return [
            detection
            for finding in self.look(time_s, observation, expected, axes)
            if finding.key in known or finding.is_convincing
            for detection in finding.detections
        ]


def as_witness(detector: Detector | None) -> Witness | None:
    """The detector, if its `look` can stand for its `detect`; not so once that is overridden."""
    if isinstance(detector, Witness) and getattr(detector.detect, "__func__", 0) is Witness.detect:
        return detector
    return None
