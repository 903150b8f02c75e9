"""The built-in detectors: what they are asked in each frame, and what they answer."""

from collections.abc import Sequence
from dataclasses import replace

from swarm_tracker.arrays import Array
from swarm_tracker.people.detector import GONE, Evidence, Expectation, Finding, Witness
from swarm_tracker.people.observation import Frame, Observation, PersonBox
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.transform import Transform
from swarm_tracker.perception.models import Models
from swarm_tracker.perception.proposals import change
from swarm_tracker.perception.proposals.free_space import FreeSpace
from swarm_tracker.perception.schedule import Schedule
from swarm_tracker.perception.settings import DetectorSettings
from swarm_tracker.perception.subject import Subject
from swarm_tracker.perception.sweep import Sweep

_SMALLEST_PX = 8
_NEAREST_M = 0.15
_EDGE_M, _OVERHEAD_M = 0.05, 0.3  # how far out of the image a head may be; over its top
_OLDEST_BOXES_S = 0.5

_UNCHANGED = Evidence(0.0)
_MOVED_LOG_ODDS = 2.5


class Detectors(Witness):
    """The face, body and depth detectors of one `PeopleTracker`. Models load when needed."""

    def __init__(
        self, settings: DetectorSettings | None = None, *, models: Models | None = None
    ) -> None:
        self.settings = settings or DetectorSettings()
        self._models = models or Models()
        self.reset()

    def load(self) -> None:
        """Fetch and load the models that are switched on, now."""
        self._models.load(self.settings)

    def reset(self) -> None:
        """Forget everyone, and when each model last ran."""
        self._subjects: dict[object, Subject] = {}
        self._schedule, self._free_space = Schedule(), FreeSpace()
        self._boxes: tuple[float, tuple[PersonBox, ...]] | None = None

    def look(
        self,
        time_s: float,
        observation: Observation,
        expected: Sequence[Expectation],
        axes: Array,
        overload: float = 1.0,
    ) -> list[Finding]:
        """What the images show of each person. Boxes with no image wait for the next one."""
        frame, pose = observation.frame, observation.camera_pose
        if observation.boxes is not None:
            self._boxes = time_s, observation.boxes
        if frame is None or not _is_usable(frame):
            return []
        if frame.color is not None and frame.depth_m is not None and change.is_dark(frame.color):
            frame = replace(frame, color=None)
        picture = change.thumbnail(frame)
        findings, subjects = self._expect(time_s, observation, expected, axes)
        for one in subjects:
            one.still = one.is_sure and change.is_still(
                picture, one.picture, frame.camera, one.centre_m
            )
        sweep = Sweep(
            time_s, frame, axes[:, 2] @ pose.rotation, subjects, self._models, self.settings
        )
        boxes, self._boxes = self._boxes, None
        if boxes and time_s - boxes[0] <= _OLDEST_BOXES_S:
            sweep.take_boxes(boxes[1], time_s - boxes[0])
            self._schedule.note_boxes(time_s)
        self._schedule.overload = overload
        self._schedule.run(sweep, picture)
        steady = self._schedule.is_camera_still or axes[2, 2] == 1
        for one in subjects:
            self._subjects[one.key] = one
            if steady and not one.is_sure:
                one.evidence += self._motion(time_s, one, pose)
            if one.is_found:
                one.found_s = time_s
            if any(each.log_odds > 0 and each.ceiling > 0 for each in one.evidence):
                one.picture, one.plain_s = picture, time_s
            elif one.still and not one.evidence:
                one.evidence.append(_UNCHANGED)
            hidden = one.covered and frame.depth_m is None and not one.face
            detections = list(one.detections(pose, axes, steady))
            findings.append(Finding(one.key, detections, one.evidence, hidden))
        self._free_space.note(time_s, frame, pose)
        return findings

    def _motion(self, time_s: float, subject: Subject, camera_pose: Transform) -> list[Evidence]:
        """A fair likeness that has just come there is worth more than one that may be furniture."""
        ceilings = [one.evidence.ceiling for one in subject.proposals if one.ranged]
        if ceilings and self._free_space.was_empty(time_s, camera_pose.apply(subject.place_m)):
            return [Evidence(_MOVED_LOG_ODDS, max(ceilings) + _MOVED_LOG_ODDS)]
        return []

    def _expect(
        self, time_s: float, observation: Observation, expected: Sequence[Expectation], axes: Array
    ) -> tuple[list[Finding], list[Subject]]:
        """Those who have left the image, and the rest, nearest first."""
        assert observation.frame is not None
        to_camera, gone = observation.camera_pose.inverse(), []
        before, self._subjects = self._subjects, {}
        for one in expected:
            if not one.observed[POSITION].all():
                continue
            centre_m = to_camera.apply(one.state[POSITION])
            if _shows(observation.frame, centre_m):
                self._subjects[one.key] = before.get(one.key) or Subject(centre_m, time_s)
                self._subjects[one.key].expect(time_s, one, to_camera, axes)
            elif one.key in before:
                self._subjects[one.key] = before[one.key]
                gone.append(Finding(one.key, (), [GONE]))
        keys = {one.key for one in gone}
        subjects = [one for key, one in self._subjects.items() if key not in keys]
        return gone, sorted(subjects, key=lambda one: one.centre_m[2])


def _is_usable(frame: Frame) -> bool:
    has_image = frame.color is not None or frame.depth_m is not None
    return has_image and min(frame.camera.width, frame.camera.height) >= _SMALLEST_PX


def _shows(frame: Frame, centre_m: Array) -> bool:
    if centre_m[2] < _NEAREST_M:
        return False
    camera = frame.camera
    (x, y), metre_px = camera.project(centre_m), camera.fx / centre_m[2]
    edge = _EDGE_M * metre_px
    return bool(
        -edge < x < camera.width + edge and -_OVERHEAD_M * metre_px < y < camera.height + edge
    )
