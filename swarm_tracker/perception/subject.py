"""One person as the detectors know them, in the camera's optical frame."""

import math
from collections.abc import Iterator, Sequence

from swarm_tracker.arrays import Array
from swarm_tracker.people.detector import Expectation
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.state import HEAD, POSITION, SHOULDER_YAW, YAW, head_rotation
from swarm_tracker.people.transform import Transform
from swarm_tracker.perception.detections import body_detection, face_detection, turn_from_camera
from swarm_tracker.perception.landmark_pose import LandmarkPose

LONG_AGO_S = -1e6

_FACE_REACH_RAD = math.radians(70.0)
_SQUARE_RAD = math.radians(30.0)  # within this, it gives a good range
_FACE_DISPUTE_RAD = math.radians(12.0)
_BODY_DISPUTE_RAD = math.radians(75.0)  # more than a neck turns, or the body model errs
_SCALE_TOLERANCE, _SCALE_CREEP = 0.2, 0.02
_SAME_HEAD_M, _SAME_RANGE = 0.15, 1.5


class Scale:
    """A person's true range over the one that a model gives, which assumes an average adult."""

    def __init__(self) -> None:
        self.value, self._measured = 1.0, False

    def admit(self, scale: float | None) -> bool:
        """Take in the depth's verdict. People keep their size, so a change means an occluder."""
        if scale is None:
            return True
        steady = not self._measured or abs(scale / self.value - 1) < _SCALE_TOLERANCE
        self.value += (scale - self.value) * (1.0 if steady else _SCALE_CREEP)
        self._measured = True
        return steady


class Subject:
    """Where a person is expected, and what was measured of them in this frame.

    face_s, body_s: when each model last looked at them.
    face_disputed, body_disputed: whether what it saw was far from the track.
    """

    def __init__(self, centre_m: Array) -> None:
        self.centre_m = centre_m
        self.head: Array | None = None
        self.face: LandmarkPose | None = None
        self.body: LandmarkPose | None = None
        self.held = self.covered = self.face_disputed = self.body_disputed = False
        self.face_s = self.body_s = LONG_AGO_S
        self.face_scale, self.body_scale = Scale(), Scale()
        self._shoulders: Array | None = None

    def expect(self, expectation: Expectation, to_camera: Transform, axes: Array) -> None:
        """Begin a new frame, with the track's prediction."""
        state, axes = expectation.state, to_camera.rotation @ axes
        self.centre_m, self.face, self.body = to_camera.apply(state[POSITION]), None, None
        self.held, self.covered = expectation.held, expectation.covered
        if expectation.observed[YAW]:
            self.head = head_rotation(state[HEAD], axes)
        if expectation.observed[SHOULDER_YAW]:
            yaw = state[SHOULDER_YAW]
            self._shoulders = axes @ (-math.sin(yaw), math.cos(yaw), 0.0)

    @property
    def faces_camera(self) -> bool:
        """Whether their face should show."""
        return self.head is not None and face_shows(self.centre_m, self.head)

    @property
    def is_twisted(self) -> bool:
        """Whether the track has the head turned further than a neck allows."""
        return self.head is not None and _apart(self.head[:, 1], self._shoulders, _BODY_DISPUTE_RAD)

    def take_face(self, face: LandmarkPose | None, everyone: Sequence["Subject"]) -> None:
        """Keep `face`, unless it is that of someone else, who has walked in front."""
        self.face_disputed = False
        if face is None or any(
            one.face and _same_head(one.face.centre_m, face.centre_m) for one in everyone
        ):
            return
        if self.face_scale.admit(face.scale):
            self.face = face
            forward = None if self.head is None else self.head[:, 0]
            self.face_disputed = _apart(face.head[:, 0], forward, _FACE_DISPUTE_RAD)

    def take_body(self, body: LandmarkPose | None, everyone: Sequence["Subject"]) -> None:
        """Keep `body`, unless it is someone else's. A face gives the better range."""
        self.body_disputed = False
        if body is None or owner_of(body.centre_m, everyone) not in (self, None):
            return
        if not self.body_scale.admit(body.scale):
            return
        self.body, face = body, self.face
        left = None if self.head is None else self.head[:, 1]
        pairs = (body.shoulders, self._shoulders), (body.head[:, 1], left)
        self.body_disputed = any(_apart(*pair, _BODY_DISPUTE_RAD) for pair in pairs)
        if face and not body.scale and turn_from_camera(face.centre_m, face.head) < _SQUARE_RAD:
            self.body_scale.value = face.centre_m[2] * self.face_scale.value / body.centre_m[2]

    def detections(self, camera_pose: Transform, axes: Array) -> Iterator[Detection]:
        """This frame's measurements, in the tracking frame."""
        if self.face:
            head = self.head if self.held else None
            known_rad = 0.0 if head is None else turn_from_camera(self.centre_m, head)
            yield face_detection(self.face, self.face_scale.value, camera_pose, axes, known_rad)
        if self.body:
            with_head = self.face is None or self.face.confidence < 1
            yield body_detection(self.body, self.body_scale.value, camera_pose, axes, with_head)


def face_shows(centre_m: Array, head: Array) -> bool:
    """Whether a head is turned enough towards the camera for the face model."""
    return turn_from_camera(centre_m, head) < _FACE_REACH_RAD


def owner_of(centre_m: Array, subjects: Sequence[Subject]) -> Subject | None:
    """The subject whose head is at a place of which the range is only roughly known."""
    near = [one for one in subjects if _same_head(one.centre_m, centre_m)]
    return min(near, key=lambda one: _across_m(one.centre_m, centre_m), default=None)


def _same_head(one_m: Array, other_m: Array) -> bool:
    level = 1 / _SAME_RANGE < one_m[2] / other_m[2] < _SAME_RANGE
    return bool(level) and _across_m(one_m, other_m) < _SAME_HEAD_M


def _across_m(one_m: Array, other_m: Array) -> float:
    """The distance between two lines of sight, at the first one's range."""
    return math.dist(one_m, other_m * one_m[2] / other_m[2])


def _apart(one: Array | None, other: Array | None, angle_rad: float) -> bool:
    """Whether two directions are both known, and more than `angle_rad` apart."""
    if one is None or other is None:
        return False
    return bool(one @ other < math.cos(angle_rad) * math.sqrt((one @ one) * (other @ other)))
