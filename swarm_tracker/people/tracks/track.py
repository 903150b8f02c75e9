"""One person over time."""

from collections.abc import Sequence

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.detector import Expectation
from swarm_tracker.people.estimation.estimator import Estimator
from swarm_tracker.people.estimation.follower import Follower, Hold
from swarm_tracker.people.observation import Observation
from swarm_tracker.people.person import Person
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.tracks.attention import Engager, attention, is_passing
from swarm_tracker.people.tracks.lifetime import Lifetime


class Track:
    """A person's estimate, lifetime and engagement. `id` is empty until they are reported."""

    def __init__(self, time_s: float, config: TrackerConfig, rng: np.random.Generator) -> None:
        self.id = ""
        self.lifetime = Lifetime(time_s)
        self.engager = Engager()
        self._config = config
        self._estimator = Estimator(time_s, config, rng)
        self._follower = Follower(self._estimator, config.axes)

    def configure(self, config: TrackerConfig) -> None:
        """Go on under new settings."""
        if config.cues != self._config.cues:
            self._follower = Follower(self._estimator, config.axes)
        self._config = config
        self._estimator.configure(config)

    def predict(self, time_s: float) -> Gaussian:
        """The pose at `time_s`, given the evidence up to then."""
        return self._estimator.pose(time_s)

    def observed(self, time_s: float) -> Mask:
        """Which of the 7 values had been measured by `time_s`."""
        return self._estimator.belief(time_s).observed

    def expectation(self, time_s: float) -> Expectation:
        """What a detector needs to know to measure this person."""
        return Expectation(
            self,
            self.predict(time_s).mean,
            self.observed(time_s),
            self._follower.hold is Hold.COVERED,
            self._follower.hold is Hold.DEPTH,
        )

    def update(
        self, time_s: float, readings: Sequence[Reading], observation: Observation | None = None
    ) -> int:
        """Take in one time's readings and images. Returns how many readings were outliers."""
        frame = observation and observation.frame and self._config.cues.images_of(observation.frame)
        if not readings and not frame:
            return 0
        step = self._estimator.gate(
            time_s, self._follower.allow_for_bias(readings), self._follower.doubt
        )
        if readings:
            self.lifetime.see(time_s, max(reading.detection.confidence for reading in readings))
        if observation and frame:
            hold = self._follower.follow(step, frame, observation.camera_pose)
            if hold.is_found:
                self.lifetime.see(time_s)
            elif hold is Hold.ABSENT and not self._follower.sources.awaits_outside(time_s):
                self.lifetime.miss(time_s)
        else:
            self._follower.take(step)
        return len(readings) - sum(bool((one.used == one.measured).all()) for one in step.readings)

    def report(self, time_s: float, target_m: Array, axes: Array) -> Person:
        """The person at `time_s`, which must not go back between calls."""
        pose, velocity, particles = self._estimator.published(time_s)
        observed, settings = self.observed(time_s), self._config.attention
        facing = attention(pose, observed, target_m, axes, settings)
        passing = is_passing(velocity[POSITION], target_m - pose.mean[POSITION])
        return Person(
            id=self.id,
            state=pose.mean.copy(),
            velocity=velocity,
            covariance=pose.covariance + self._follower.doubt,
            observed=observed.copy(),
            confidence=self.lifetime.confidence(time_s, self._config.tracks),
            attention=facing,
            engagement=self.engager.update(time_s, facing, passing, settings),
            particles=particles,
        )
