"""One person as the detectors know them, in the camera's optical frame."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.people.detector import Evidence, Expectation
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.state import HEAD, POSITION, SHOULDER_YAW, YAW, head_rotation
from swarm_tracker.people.tracks.association import best_pairs
from swarm_tracker.people.transform import Transform
from swarm_tracker.perception import rough
from swarm_tracker.perception.detections import body_detection, face_detection, turn_from_camera
from swarm_tracker.perception.networks.landmark_pose import LandmarkPose
from swarm_tracker.perception.proposals.proposal import HALF_HEAD_M, SAME_HEAD_M, Proposal, across_m

LONG_AGO_S = -1e6

_FACE_REACH_RAD = math.radians(70.0)
_TEXTURED_REACH_RAD = math.radians(85.0)  # texture can overshoot, and only the mesh can tell
_SQUARE_RAD = math.radians(30.0)  # within this, it gives a good range
_FACE_DISPUTE_RAD = math.radians(12.0)
_BODY_DISPUTE_RAD = math.radians(75.0)  # more than a neck turns, or the body model errs
_SHOULDERS_AGREE_RAD, _AT_REST_RAD = math.radians(15.0), math.radians(8.0)
_SCALE_TOLERANCE, _SCALE_CREEP = 0.2, 0.02
_SAME_RANGE, _NEARER_SHARE = 1.5, 0.78
_PRECISE_S = 0.35  # how long a landmark model's word stands above a proposal's
_SIZE_KNOWN_S, _SPOT_M = 0.7, 0.05
_ASTRAY_M, _STROLL_M_S = 0.12, 0.3
_LEAST_SPREAD_M, _WANDER_M_S, _MOST_SPREAD_M = 0.06, 0.4, 0.5
_POOR_SIGHT = Evidence(-0.3)  # a person is a poor likeness from some sides


class Scale:
    """A person's true range over the one that a model gives, which assumes an average adult."""

    def __init__(self) -> None:
        self.value, self.is_set, self._measured = 1.0, False, False

    def admit(self, scale: float | None) -> bool:
        """Take in the depth's verdict. People keep their size, so a change means an occluder."""
        if scale is None:
            return True
        steady = not self._measured or abs(scale / self.value - 1) < _SCALE_TOLERANCE
        self.value += (scale - self.value) * (1.0 if steady else _SCALE_CREEP)
        self.is_set = self._measured = True
        return steady

    def adopt(self, scale: float, share: float = 1.0) -> None:
        """Move towards what makes this model agree with a better one."""
        self.value += (scale - self.value) * (share if self.is_set else 1.0)
        self.is_set = True


class Subject:
    """Where a person is expected, and what was measured of them in this frame.

    spread_m: how far from `centre_m` they may be.
    face_s, body_s, look_s: when the mesh, the body model and the key points last looked at them.
    found_s, faced_s: when anything, and when the mesh, last found them.
    plain_s: when they last looked more like a person than not.
    face_disputed, body_disputed: whether what it saw was far from the track.
    face_agreements: how many faces in a row were not disputed.
    picture: the thumbnail of the last frame in which they were found.
    """

    def __init__(self, centre_m: Array, time_s: float) -> None:
        self.key: object = self
        self.centre_m, self.spread_m, self.time_s = centre_m, _LEAST_SPREAD_M, time_s
        self.velocity_m_s: Array = np.zeros(3)
        self.head: Array | None = None
        self.looks: Array | None = None
        self.picture: Image | None = None
        self.face: LandmarkPose | None = None
        self.body: LandmarkPose | None = None
        self.proposals: list[Proposal] = []
        self.evidence: list[Evidence] = []
        self.held = self.textured = self.covered = self.still = False
        self.is_person = self.is_ranged = self.face_disputed = self.body_disputed = False
        self.is_new, self.is_sure, self.is_main = True, False, False
        self.face_agreements, self._agreements = 0, 0
        self._variance, self._least_variance = 0.0, math.inf
        self.face_s = self.body_s = self.look_s = self.faced_s = self._precise_s = LONG_AGO_S
        self.found_s = self.plain_s = time_s
        self.face_scale, self.body_scale, self._rough_scale = Scale(), Scale(), Scale()
        self._shoulders: Array | None = None
        self._agreed: Array | None = None  # the same when the body model last measured them
        self._face_m = 0.0
        self._trail = rough.Trail()

    def expect(
        self, time_s: float, expectation: Expectation, to_camera: Transform, axes: Array
    ) -> None:
        """Begin a new frame, with the track's prediction."""
        state, axes = expectation.state, to_camera.rotation @ axes
        self.key, self.time_s, self.is_new = expectation.key, time_s, False
        self.centre_m, self.face, self.body = to_camera.apply(state[POSITION]), None, None
        self.velocity_m_s = to_camera.rotation @ expectation.velocity[POSITION]
        self.proposals, self.evidence = [], []
        self.is_main = expectation.is_main
        self.held, self.textured = expectation.held, expectation.textured
        self.covered, self.is_person = expectation.covered, expectation.is_person
        self.looks, self.is_sure = expectation.looks, expectation.is_sure
        self._variance = float(expectation.covariance[HEAD, HEAD].trace())
        self._least_variance = min(self._least_variance, self._variance)
        wander_m = 0.0 if self.held else _WANDER_M_S * (time_s - self.found_s)
        across = to_camera.rotation[0] @ expectation.covariance[POSITION, POSITION]
        known_m = math.sqrt(max(across @ to_camera.rotation[0], 0.0))
        self.spread_m = min(math.hypot(_LEAST_SPREAD_M, wander_m, known_m), _MOST_SPREAD_M)
        if expectation.observed[YAW]:
            self.head = head_rotation(state[HEAD], axes)
        if expectation.observed[SHOULDER_YAW]:
            yaw = state[SHOULDER_YAW]
            self._shoulders = axes @ (-math.sin(yaw), math.cos(yaw), 0.0)

    @property
    def place_m(self) -> Array:
        """Where this frame has found the head; else where it is expected."""
        if self.face:
            return self.face.centre_m * self.face_scale.value
        return self._best().centre_m if self.proposals else self.centre_m

    @property
    def is_found(self) -> bool:
        """Whether this frame has shown them."""
        return bool(self.face or self.proposals)

    @property
    def is_followed(self) -> bool:
        """Whether depth or the face mesh has them, so that rougher means are not needed."""
        return self.held or self.time_s - self.faced_s < _PRECISE_S

    @property
    def faces_camera(self) -> bool:
        """Whether their face should show."""
        reach_rad = _TEXTURED_REACH_RAD if self.textured else _FACE_REACH_RAD
        return self.head is not None and turn_from_camera(self.centre_m, self.head) < reach_rad

    @property
    def shows_face(self) -> bool:
        """Whether their face is known to be at their place."""
        return bool(self.face) or (self.is_followed and self.faces_camera)

    @property
    def is_twisted(self) -> bool:
        """Whether the track has the head turned further than a neck allows."""
        return self.head is not None and _apart(self.head[:, 1], self._shoulders, _BODY_DISPUTE_RAD)

    @property
    def has_steady_shoulders(self) -> bool:
        """Whether the shoulders are at rest, and the body model has twice found them so.

        The texture of a torso that is seen at a slant can stall, and only seem to be at rest.
        """
        if self._shoulders is not None and abs(self._shoulders[2]) > math.sin(_SQUARE_RAD):
            return False
        return self._agreements >= 2 and not _apart(self._shoulders, self._agreed, _AT_REST_RAD)

    @property
    def drift_rad(self) -> float:
        """How much less sure the head's angles are than after the mesh last measured them."""
        return math.sqrt(max(self._variance - self._least_variance, 0.0))

    def is_anothers(self, centre_m: Array, everyone: Sequence["Subject"]) -> bool:
        """Whether a head is right where someone else is being followed, and plainly not here."""
        own_m = across_m(self.centre_m, centre_m)
        return not self.is_new and any(
            one.is_followed and across_m(one.centre_m, centre_m) < min(own_m - _SPOT_M, _SPOT_M)
            for one in everyone
        )

    def is_behind(self, face: LandmarkPose) -> bool:
        """Whether a face is too large to be theirs so soon, and so is of someone in front."""
        nearer = face.centre_m[2] * self.face_scale.value < _NEARER_SHARE * min(
            self.centre_m[2], self._face_m
        )
        return bool(nearer) and face.scale is None and self.time_s - self.faced_s < _SIZE_KNOWN_S

    def take_face(self, face: LandmarkPose | None, everyone: Sequence["Subject"]) -> None:
        """Keep `face`, unless it is that of someone else, who has walked in front."""
        self.face_disputed = False
        if face is None or self.is_anothers(face.centre_m * self.face_scale.value, everyone):
            return
        if any(one.face and _same_head(one.face.centre_m, face.centre_m) for one in everyone):
            return
        if self.face_scale.admit(face.scale):
            self.face, self.faced_s, self._least_variance = face, self.time_s, math.inf
            self.is_ranged, self._face_m = face.scale is not None, self.place_m[2]
            self.evidence.append(Evidence(8 * face.confidence, 12 * face.confidence - 3))
            forward = None if self.head is None else self.head[:, 0]
            self.face_disputed = _apart(face.head[:, 0], forward, _FACE_DISPUTE_RAD)
            self.face_agreements = 0 if self.face_disputed else self.face_agreements + 1

    def take_body(self, body: LandmarkPose | None, everyone: Sequence["Subject"]) -> None:
        """Keep `body`, unless it is someone else's. A face gives the better range."""
        self.body_disputed = False
        if body is None or owner_of(body.centre_m * self.body_scale.value, everyone) is not self:
            return
        if not self.body_scale.admit(body.scale):
            return
        self.body, face = body, self.face
        left = None if self.head is None else self.head[:, 1]
        pairs = (body.shoulders, self._shoulders), (body.head[:, 1], left)
        self.body_disputed = any(_apart(*pair, _BODY_DISPUTE_RAD) for pair in pairs)
        agrees = not _apart(body.shoulders, self._shoulders, _SHOULDERS_AGREE_RAD)
        self._agreements, self._agreed = self._agreements + 1 if agrees else 0, self._shoulders
        square = face and turn_from_camera(face.centre_m, face.head) < _SQUARE_RAD
        if not body.scale and (square or not self.body_scale.is_set):
            self.body_scale.adopt(self.place_m[2] / body.centre_m[2])

    def take_proposal(self, proposal: Proposal) -> None:
        """Keep `proposal`, at the range that is right for a person of this size."""
        if proposal.ranged:
            self.is_ranged = True
        else:
            if self.is_followed:
                self._rough_scale.adopt(self.place_m[2] / proposal.centre_m[2], 0.3)
            proposal = proposal.scaled(self._rough_scale.value)
        self.proposals.append(proposal)
        poor = self.is_person and proposal.evidence.log_odds < _POOR_SIGHT.log_odds
        self.evidence.append(_POOR_SIGHT if poor else proposal.evidence)

    def detections(self, camera_pose: Transform, axes: Array, steady: bool) -> Iterator[Detection]:
        """This frame's measurements, in the tracking frame. `steady`: motion in it is their own."""
        if self.face:
            head = self.head if self.held or self.textured else None
            known_rad = 0.0 if head is None else turn_from_camera(self.centre_m, head)
            yield face_detection(self.face, self.face_scale.value, camera_pose, axes, known_rad)
        if self.body:
            with_head = self.time_s - self.faced_s > _PRECISE_S
            yield body_detection(self.body, self.body_scale.value, camera_pose, axes, with_head)
        if self.face or self.body:
            self._precise_s = self.time_s
        if not self.proposals:
            return
        best, up = self._best(), axes[:, 2] @ camera_pose.rotation
        precise = self.time_s - self._precise_s < _PRECISE_S
        astray = (math.dist if best.ranged else across_m)(best.centre_m, self.centre_m) > _ASTRAY_M
        velocity_m_s = self.velocity_m_s
        if best.ranged:  # the track's own velocity is a frame old, and starts from rest
            measured = self._trail.velocity(self.time_s, camera_pose.apply(best.centre_m))
            velocity_m_s = velocity_m_s if measured is None else measured @ camera_pose.rotation
        walking = best.ranged and math.hypot(*velocity_m_s) > _STROLL_M_S
        placed = not self.face and (astray or walking or not (precise or self.held))
        facing = rough.facing(
            self.proposals, velocity_m_s * steady, self._shoulders, up, precise or self.held
        )
        if placed or facing:
            yield rough.detection(best, placed, facing, not precise, camera_pose, axes)

    def _best(self) -> Proposal:
        return min(reversed(self.proposals), key=lambda one: one.across_m + one.along_m)


def face_shows(centre_m: Array, head: Array) -> bool:
    """Whether a head is turned enough towards the camera for the face model."""
    return turn_from_camera(centre_m, head) < _FACE_REACH_RAD


def owner_of(centre_m: Array, subjects: Sequence[Subject]) -> Subject | None:
    """The subject whose head is at a place of which the range is only roughly known."""
    near = [one for one in subjects if _same_head(one.place_m, centre_m)]
    return min(near, key=lambda one: across_m(one.place_m, centre_m), default=None)


def face_owners(faces_m: Sequence[Array], subjects: Sequence[Subject]) -> list[Subject | None]:
    """Whose each face is, if anybody's. Nobody has two."""
    scores = np.full((len(faces_m), len(subjects)), -np.inf)
    for row, centre_m in enumerate(faces_m):
        for column, one in enumerate(subjects):
            off_m = across_m(one.place_m, centre_m)
            if _same_head(one.place_m, centre_m) and not (one.shows_face and off_m > HALF_HEAD_M):
                scores[row, column] = SAME_HEAD_M - off_m
    pairs = dict(best_pairs(scores))
    return [subjects[pairs[row]] if row in pairs else None for row in range(len(faces_m))]


def _same_head(one_m: Array, other_m: Array) -> bool:
    level = 1 / _SAME_RANGE < one_m[2] / other_m[2] < _SAME_RANGE
    return bool(level) and across_m(one_m, other_m) < SAME_HEAD_M


def _apart(one: Array | None, other: Array | None, angle_rad: float) -> bool:
    """Whether two directions are both known, and more than `angle_rad` apart."""
    if one is None or other is None:
        return False
    return bool(one @ other < math.cos(angle_rad) * math.sqrt((one @ one) * (other @ other)))
