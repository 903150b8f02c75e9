"""The tracker that live use and replay share."""

import itertools
import math
from dataclasses import replace

from swarm_tracker.people.clock import Clock, Timing
from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.reading import check_geometry, is_usable
from swarm_tracker.people.detector import Detector, Expectation, as_witness
from swarm_tracker.people.observation import Observation
from swarm_tracker.people.person import Snapshot
from swarm_tracker.people.tracks.main_person import MainPerson
from swarm_tracker.people.tracks.roster import Roster

_CAMERA_GAP_S = 0.5
_MAIN_ONLY_OVERLOAD = 2.5


class PeopleTracker:
    """Turns observations into people. The same input and seed give the same output.

    detector: finds people in the images; without one, tracks start from detections only.
    rejected: how many detections were invalid, too late, outliers or beyond `max_people`.
    overload: how many frames come for each that the caller has time for. From 2.5, images are
        fitted only to the main person, and the detectors carry the rest.
    """

    def __init__(
        self, config: TrackerConfig | None = None, detector: Detector | None = None
    ) -> None:
        self.detector = detector
        self.rejected, self.overload = 0, 1.0
        self._config = config or TrackerConfig()
        self._ids = (f"p{number}" for number in itertools.count(1))
        self.reset()

    def reset(self) -> None:
        """Forget everyone, the time and the learnt noise. Ids and `rejected` count on."""
        self._clock: Clock | None = None
        self._roster = Roster(self._config, self._ids)
        self._main = MainPerson()
        self._image_s = -math.inf
        if self.detector:
            self.detector.reset()

    def configure(self, config: TrackerConfig) -> None:
        """Change the settings and keep the tracks, unless the tracking frame changes."""
        moved = config.tracking_frame != self._config.tracking_frame
        self._config = config
        self._roster.configure(config)
        if moved:
            self.reset()

    def update(self, observation: Observation) -> Snapshot:
        """Take in `observation`, and return everyone at the newest time seen so far."""
        check_geometry(observation)
        clock = self._clock = self._clock or Clock(observation.stamp_ns)
        timing = clock.admit(observation, self._config.tracks.late_s)
        if timing is Timing.RESTARTED:
            self.reset()
            return self.update(observation)
        if observation.stamp_ns == clock.newest_ns:
            camera_m, target_m = observation.camera_pose.translation_m, observation.target_m
            self._target_m = camera_m if target_m is None else target_m
        if timing is Timing.USABLE:
            self._absorb(clock.seconds(observation.stamp_ns), observation)
        else:
            self.rejected += len(observation.detections)
        return self._snapshot(clock)

    def _absorb(self, time_s: float, observation: Observation) -> None:
        silent_s = 0.0
        if observation.frame and time_s > self._image_s:
            silent_s, self._image_s = time_s - self._image_s, time_s
        elif observation.frame:  # surfaces and detectors cannot go back in time
            observation = replace(observation, frame=None)
        roster, detector, axes = self._roster, self.detector, self._config.axes
        offered, witness = list(observation.detections), as_witness(detector)
        if observation.frame and detector and not witness:
            offered += detector.detect(time_s, observation, self._expected(time_s), axes)
        detections = [detection for detection in offered if is_usable(detection)]
        readings, refused = roster.assign(time_s, detections, observation.camera_pose)
        self.rejected += len(offered) - len(detections) + refused
        if silent_s > _CAMERA_GAP_S:
            roster.excuse(time_s - silent_s, silent_s - _CAMERA_GAP_S)
        hidden = set()
        if witness and (observation.frame or observation.boxes is not None):
            expected = self._expected(time_s) if observation.frame else []
            findings = witness.look(time_s, observation, expected, axes, self.overload)
            roster.witness(time_s, findings, observation.camera_pose, readings)
            hidden = {one.key for one in findings if one.is_hidden}
        for track in roster.tracks:
            fit = self.overload < _MAIN_ONLY_OVERLOAD or self._main.id in (track.id, "")
            fit &= track.key not in hidden
            self.rejected += track.update(time_s, readings.get(track, ()), observation, fit)

    def _expected(self, time_s: float) -> list[Expectation]:
        return [
            track.expectation(time_s, track.id == self._main.id != "")
            for track in self._roster.tracks
        ]

    def _snapshot(self, clock: Clock) -> Snapshot:
        now_s = clock.seconds(clock.newest_ns)
        self.rejected += self._roster.review(now_s)
        axes = self._config.axes
        people = tuple(track.report(now_s, self._target_m, axes) for track in self._roster.reported)
        main = self._main.choose(now_s, people, self._target_m, self._config.tracks.main_switch_s)
        return Snapshot(clock.newest_ns, people, main, axes)
