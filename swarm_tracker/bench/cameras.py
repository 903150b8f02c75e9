"""The fusion of the scene `two_cameras`, when all is well and under each fault."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.stats import chi2

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.scene.rig import CAMERAS, RigCamera
from swarm_tracker.evaluation.scene.simulation import START_NS
from swarm_tracker.fusion.fuser import Fuser
from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import SECOND_NS, ignore
from swarm_tracker.io.stream.stage4_decode import Located
from swarm_tracker.io.stream.stage5_track import Pipeline
from swarm_tracker.people.person import Person, Snapshot
from swarm_tracker.people.state import HEAD, POSITION, SPACE

_CONFIG = Config(tracking_frame="odom")
_NEAR_M = 0.3
_LAG_NS, _DEATH_NS = 150_000_000, START_NS + 5 * SECOND_NS
_LONGEST_ABSENCE_NS = 2 * SECOND_NS
_SHIFT = np.array([0.03, 0.04, 0, 0, 0, 0, 0])

Heard = list[tuple[int, Snapshot]]
"""One camera's snapshots, each with its time of arrival."""


def _shifted(snapshot: Snapshot) -> Snapshot:
    people = tuple(replace(each, state=each.state + _SHIFT) for each in snapshot.people)
    return replace(snapshot, people=people)


FAULTS: dict[str, Callable[[Heard], Heard]] = {
    "fused": lambda heard: heard,
    "right lags 150 ms": lambda heard: [(ns + _LAG_NS, each) for ns, each in heard],
    "right is 5 cm off": lambda heard: [(ns, _shifted(each)) for ns, each in heard],
    "right dies at 5 s": lambda heard: [(ns, each) for ns, each in heard if ns < _DEATH_NS],
}


def tracked(camera: RigCamera, images: bool) -> Heard:
    """What the camera's own tracker makes of its images alone, or else of its detections."""
    pipeline = Pipeline(_CONFIG)
    seen = (
        (replace(each, detections=()) for each, _ in camera)
        if images
        else (each for each, _ in camera.unrendered())
    )
    results = (pipeline.track(Located(each, "odom", camera.name, fixed=True)) for each in seen)
    return [(result.snapshot.stamp_ns, result.snapshot) for result in results]


def fused(streams: Sequence[Heard]) -> Iterator[Snapshot]:
    """The answers to the cameras' snapshots, taken in order of arrival."""
    fuser = Fuser(CAMERAS, _CONFIG.tracks, ignore)
    named = zip(CAMERAS, streams, strict=True)
    arrivals = [(ns, name, each) for name, heard in named for ns, each in heard]
    for _, name, snapshot in sorted(arrivals, key=lambda arrival: arrival[:2]):
        yield from fuser.update(name, snapshot)


@dataclass
class Score:
    """Of people while a working camera sees them. The errors are of those whom both could see."""

    counts: Counter[str] = field(default_factory=Counter)
    errors: list[Array] = field(default_factory=list)

    def add(
        self, answers: Iterator[Snapshot], cameras: list[RigCamera], ends_ns: list[float]
    ) -> None:
        """Score one run, in which each camera works until its time in `ends_ns`."""
        last: dict[str, tuple[str, tuple[bool, ...], int]] = {}
        for snapshot in answers:
            views = [camera.truths((snapshot.stamp_ns - START_NS) / 1e9) for camera in cameras]
            for truths in zip(*views, strict=True):
                truth = truths[0]
                pairs = zip(truths, ends_ns, strict=True)
                seers = tuple(bool(each.visible) and snapshot.stamp_ns < end for each, end in pairs)
                if not any(seers):
                    continue
                self.counts["visible"] += 1
                near = _near(snapshot.people, truth.state)
                if not near:
                    continue
                before, old_seers, found_ns = last.get(truth.id, ("", seers, 0))
                person = next((each for each in near if each.id == before), near[0])
                last[truth.id] = person.id, seers, snapshot.stamp_ns
                if snapshot.stamp_ns - found_ns <= _LONGEST_ABSENCE_NS:
                    self.counts["gaps"] += not np.logical_and(seers, old_seers).any()
                    self.counts["id_changes"] += person.id != before
                self.counts["doubles"] += len(near) > 1
                self._add_error(person, truth.state, all(each.visible for each in truths))

    def figures(self) -> dict[str, float]:
        """Counts, RMS errors, and how often the 95% region of the covariance holds the truth."""
        counts, squares = self.counts, np.square(self.errors or [np.full(7, np.nan)])
        found = max(counts["found"], 1)
        return {
            "found_%": 100 * counts["found"] / max(counts["visible"], 1),
            **{name: counts[name] for name in ("gaps", "id_changes", "doubles")},
            "position_mm": 1000 * np.sqrt(squares[:, POSITION].sum(axis=1).mean()),
            "head_deg": np.degrees(np.sqrt(np.nanmean(squares[:, HEAD]))),
            "inside_95_%": 100 * counts["inside"] / found,
        }

    def _add_error(self, person: Person, state: Array, in_overlap: bool) -> None:
        error, known = SPACE.difference(person.state, state), person.observed
        distance = error[known] @ np.linalg.solve(person.covariance[known][:, known], error[known])
        self.counts["found"] += 1
        self.counts["inside"] += bool(distance < _REGION[known.sum() - 1])
        if in_overlap:
            self.errors.append(np.where(known, error, np.nan))


_REGION = chi2.ppf(0.95, np.arange(1, 8))


def _near(people: Sequence[Person], state: Array) -> list[Person]:
    def distance_m(person: Person) -> float:
        return float(np.linalg.norm((person.state - state)[POSITION]))

    return sorted((each for each in people if distance_m(each) < _NEAR_M), key=distance_m)


def measure(
    seeds: Sequence[int], rate_hz: float, size: tuple[int, int] | None = None
) -> dict[str, dict[str, float]]:
    """The figures of each camera alone and of each fault. With a `size`, from rendered images."""
    scores = {name: Score() for name in (*(f"{name} alone" for name in CAMERAS), *FAULTS)}
    for seed in seeds:
        cameras = [
            RigCamera(name, seed=seed, rate_hz=rate_hz, size=size or (640, 480)) for name in CAMERAS
        ]
        left, right = streams = [tracked(camera, images=bool(size)) for camera in cameras]
        for name, heard in zip(CAMERAS, streams, strict=True):
            ends_ns = [np.inf if other == name else 0 for other in CAMERAS]
            scores[f"{name} alone"].add((each for _, each in heard), cameras, ends_ns)
        for name, fault in FAULTS.items():
            faulty = fault(right)
            scores[name].add(fused([left, faulty]), cameras, [np.inf, faulty[-1][0]])
    return {name: score.figures() for name, score in scores.items()}
