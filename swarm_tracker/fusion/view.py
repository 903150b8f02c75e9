"""One camera's track of one person."""

from dataclasses import dataclass, replace

import numpy as np

from swarm_tracker.fusion.estimate import Estimate, log_odds
from swarm_tracker.people.person import Person
from swarm_tracker.people.state import POSITION

_SIGHTINGS = 16


@dataclass(frozen=True)
class View:
    """person, latest: the camera's last word of them.

    sightings: its last estimates that rested on a measurement.
    is_listed: whether the camera still has this track, and it is still this person's.
    """

    camera: str
    person: Person
    latest: Estimate
    sightings: tuple[Estimate, ...]
    is_listed: bool = True

    @classmethod
    def after(cls, last: "View | None", camera: str, time_s: float, person: Person) -> "View":
        """The camera's next word of the same track."""
        latest = Estimate(time_s, person.state, person.velocity, person.covariance, person.observed)
        if last and last._only_predicts(person, latest):
            return cls(camera, person, latest, last.sightings)
        return cls(camera, person, latest, (latest,))

    def following(self, held: "View | None") -> "View":
        """This sighting, after the camera's earlier ones of the same person, whatever their id."""
        before = held.sightings[-_SIGHTINGS:] if held else ()
        return replace(self, sightings=(*before, self.latest))

    @property
    def seen_s(self) -> float:
        """When the camera last measured them."""
        return self.sightings[-1].time_s

    def sighting(self, time_s: float) -> Estimate:
        """The measured estimate that is nearest to `time_s`."""
        return min(self.sightings, key=lambda each: abs(each.time_s - time_s))

    def _only_predicts(self, person: Person, estimate: Estimate) -> bool:
        """A mere prediction is less sure than this word, and less sharp, and follows on from it."""
        return (
            person.confidence < self.person.confidence
            and _blur(person) > _blur(self.person)
            and log_odds(self.latest.at(estimate.time_s), estimate) > 0
        )


def is_usable(person: Person) -> bool:
    """Whether they have a position, finite numbers and a true covariance."""
    numbers = (person.state, person.velocity, person.covariance, person.confidence)
    return bool(
        person.observed[POSITION].all()
        and all((np.abs(each) < 1e9).all() for each in numbers)
        and np.abs(person.covariance - person.covariance.T).max() < 1e-6
        and np.linalg.eigvalsh(person.covariance)[0] > 0
    )


def _blur(person: Person) -> float:
    return float(person.covariance[POSITION, POSITION].trace())
