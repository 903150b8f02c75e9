"""One person over time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.people import appearance
from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.detector import GONE, Evidence, Expectation
from swarm_tracker.people.estimation.estimator import Estimator
from swarm_tracker.people.estimation.follower import Follower, Hold
from swarm_tracker.people.observation import Observation
from swarm_tracker.people.person import Person
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.tracks.attention import Engager, attention, is_passing
from swarm_tracker.people.tracks.existence import FOLLOWED, Existence
from swarm_tracker.people.tracks.identity import Memory
from swarm_tracker.people.tracks.source_link import SourceLink

_MEMORY_PERIOD_S = 0.19


class Track:
    """A person's estimate, existence and engagement. `id` is empty until they are reported.

    key: what the built-in detectors know them by.
    links: what each source has said of them.
    memory: how the camera last saw them.
    """

    def __init__(self, time_s: float, config: TrackerConfig, rng: np.random.Generator) -> None:
        self.id, self.key = "", object()
        self.links: dict[str, SourceLink] = {}
        self.existence = Existence(time_s)
        self.engager = Engager()
        self.memory: Memory | None = None
        self._config = config
        self._estimator = Estimator(time_s, config, rng)
        self._follower = Follower(self._estimator, config.axes)

    def configure(self, config: TrackerConfig) -> None:
        """Go on under new settings."""
        if config.cues != self._config.cues:
            self._follower = Follower(self._estimator, config.axes)
        self._config = config
        self._estimator.configure(config)

    @property
    def detected_s(self) -> float:
        """When a detection last placed them."""
        return self._follower.sources.detected_s

    def predict(self, time_s: float) -> Gaussian:
        """The pose at `time_s`, given the evidence up to then."""
        return self._estimator.pose(time_s)

    def observed(self, time_s: float) -> Mask:
        """Which of the 7 values had been measured by `time_s`."""
        return self._estimator.belief(time_s).observed

    def expectation(self, time_s: float, is_main: bool) -> Expectation:
        """What a detector needs to know to measure this person."""
        pose, belief, hold = (
            self.predict(time_s),
            self._estimator.belief(time_s),
            self._follower.hold,
        )
        return Expectation(
            self.key,
            pose.mean,
            belief.observed,
            covered=hold is Hold.COVERED,
            held=hold is Hold.DEPTH,
            textured=hold is Hold.TEXTURE,
            is_person=self._is_person,
            is_main=is_main,
            is_sure=self.existence.is_believed,
            velocity=belief.velocity,
            covariance=pose.covariance + self._follower.doubt,
            looks=self.memory.looks if self.memory else None,
        )

    def weigh(self, time_s: float, evidence: Evidence) -> None:
        """Take in evidence. The camera cannot speak against someone whom another sensor sees."""
        if evidence.log_odds >= 0 or not (
            self.id and self._follower.sources.awaits_outside(time_s)
        ):
            self.existence.weigh(time_s, evidence, self._config.tracks)
        if self.memory and evidence is GONE:
            self.memory = replace(self.memory, has_left=True)

    def update(
        self,
        time_s: float,
        readings: Sequence[Reading],
        observation: Observation | None = None,
        fit: bool = True,
    ) -> int:
        """Take in one time's readings and images. Returns how many readings were outliers.

        Images are costly, so they are not fitted to what may be no person, nor unless `fit`.
        """
        frame = observation.frame if observation and fit and self._is_person else None
        frame = frame and self._config.cues.images_of(frame)
        outliers = 0
        if not fit:
            self._follower.hold = Hold.UNCLEAR
        if readings or frame:
            follower = self._follower
            step = self._estimator.gate(time_s, follower.allow_for_bias(readings), follower.doubt)
            if observation and frame:
                self._weigh_hold(time_s, follower.follow(step, frame, observation.camera_pose))
            else:
                follower.take(step)
            outliers = len(readings) - sum(
                (one.used == one.measured).all() for one in step.readings
            )
        if observation and readings:
            self._remember(time_s, observation)
        return int(outliers)

    def report(self, time_s: float, target_m: Array, axes: Array) -> Person:
        """The person at `time_s`, which must not go back between calls."""
        pose, velocity, particles = self._estimator.published(time_s)
        observed, settings = self.observed(time_s), self._config.attention
        facing = attention(pose, observed, target_m, axes, settings)
        passing = is_passing(velocity[POSITION], target_m - pose.mean[POSITION])
        predicted = self.existence.is_predicted(time_s)
        return Person(
            id=self.id,
            state=pose.mean.copy(),
            velocity=velocity,
            covariance=pose.covariance + self._follower.doubt,
            observed=observed.copy(),
            confidence=self.existence.probability(time_s, self._config.tracks),
            attention=facing,
            engagement=self.engager.update(time_s, facing, passing, settings, predicted),
            particles=particles,
        )

    @property
    def _is_person(self) -> bool:
        return bool(self.id) or self.existence.is_believed

    def _weigh_hold(self, time_s: float, hold: Hold) -> None:
        if hold.is_found:
            self.weigh(time_s, FOLLOWED)
        elif hold is Hold.ABSENT and not self._follower.sources.awaits_outside(time_s):
            self.existence.miss(time_s)

    def _remember(self, time_s: float, observation: Observation) -> None:
        frame, old, belief = observation.frame, self.memory, self._estimator.belief(time_s)
        fresh = old and time_s - old.time_s < _MEMORY_PERIOD_S and self.id
        if frame is None or fresh or not belief.observed[POSITION].all():
            return
        camera, position_m = observation.camera_pose, self.predict(time_s).mean[POSITION]
        ray, looks = position_m - camera.translation_m, old.looks if old else None
        if frame.color is not None:
            up = self._config.axes[:, 2] @ camera.rotation
            looks = appearance.remembered(
                looks, appearance.describe(frame, ray @ camera.rotation, up)
            )
        sight = ray / (math.hypot(*ray) + 1e-9)
        self.memory = Memory(time_s, position_m, belief.velocity[POSITION], sight, looks)
