"""The tracker's output as ROS messages, for the node and for an output bag alike, and back."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.io.drawing import person_geometry
from swarm_tracker.io.messages.basics import point_of, stamp_ns
from swarm_tracker.io.messages.builders import Encoder, Types, angle_fields, bits_of
from swarm_tracker.io.messages.detections import MEASURED_BITS
from swarm_tracker.io.messages.optical_frames import OPTICAL_IN_LINK, SUFFIX
from swarm_tracker.io.result import Result
from swarm_tracker.io.settings import OutputSettings
from swarm_tracker.people import state
from swarm_tracker.people.person import Engagement, Person, Snapshot
from swarm_tracker.people.transform import Transform

_SELLION = Transform(translation_m=state.SELLION_M)
_UNKNOWN_VARIANCE = 1e6
_ARROW, _SPHERE, _LINE_LIST, _POINTS, _TEXT = 0, 2, 5, 8, 9
_DELETE_ALL = 3
_MARKER_LIFETIME_S = 1
_MAX_PARTICLES = 100


class Outgoing(Encoder):
    """Builds the output messages of a result."""

    def __init__(self, types: Types, settings: OutputSettings) -> None:
        super().__init__(types)
        self._settings = settings

    def people(self, result: Result) -> Any:
        """A `swarm_tracker/People`."""
        snapshot = result.snapshot
        return self.make(
            "swarm_tracker/People",
            header=self._header(result),
            axes=int(np.array_equal(snapshot.axes, state.FIXED_AXES)),
            main_id=snapshot.main.id if snapshot.main else "",
            people=[self._person(person, snapshot.axes) for person in snapshot.people],
        )

    def head_pose(self, result: Result) -> Any | None:
        """The main person's `PoseWithCovarianceStamped`, or None if there is nobody."""
        person, axes = result.snapshot.main, result.snapshot.axes
        if person is None:
            return None
        pose = self.make(
            "geometry_msgs/PoseWithCovariance",
            pose=self.pose(person_geometry.head_pose(person, axes)),
            covariance=pose_covariance(person, axes).ravel(),
        )
        return self.make(
            "geometry_msgs/PoseWithCovarianceStamped", header=self._header(result), pose=pose
        )

    def face_ids(self, result: Result) -> list[str]:
        """The ROS4HRI ids of the people who have a face frame."""
        return [self._id(person) for person in result.snapshot.people if _has_face(person)]

    def transforms(self, result: Result) -> list[Any]:
        """The `TransformStamped`s of `face_<id>`, `gaze_<id>` and `shoulders_<id>`."""
        header, snapshot, frames = self._header(result), result.snapshot, []
        if (optical := result.camera_frame_id).endswith(SUFFIX):
            link = self.header(snapshot.stamp_ns, optical.removesuffix(SUFFIX))
            frames.append(self.transform(link, optical, OPTICAL_IN_LINK))
        for person in snapshot.people:
            name = self._id(person)
            if _has_face(person):
                face = person_geometry.head_pose(person, snapshot.axes) @ _SELLION
                frames.append(self.transform(header, f"face_{name}", face))
                in_face = self.header(snapshot.stamp_ns, f"face_{name}")
                frames.append(self.transform(in_face, f"gaze_{name}", OPTICAL_IN_LINK))
            if person_geometry.has_position(person) and person.observed[state.SHOULDER_YAW]:
                shoulders = person_geometry.shoulder_pose(person, snapshot.axes)
                frames.append(self.transform(header, f"shoulders_{name}", shoulders))
        return frames

    def markers(self, result: Result) -> Any:
        """A `MarkerArray` that replaces the last: head, gaze, shoulders, particles and label."""
        header, snapshot = self._header(result), result.snapshot
        lifetime = self.make("builtin_interfaces/Duration", sec=_MARKER_LIFETIME_S)
        markers = [self.make("visualization_msgs/Marker", header=header, action=_DELETE_ALL)]
        for number, person in enumerate(filter(person_geometry.has_position, snapshot.people)):
            red, green, blue = person_geometry.color_of(person)
            for name, kind, pose, size, fields in self._shapes(person, snapshot.axes):
                alpha = 0.5 if name == "head" else 1.0
                marker = self.make(
                    "visualization_msgs/Marker",
                    header=header,
                    ns=name,
                    id=number,
                    type=kind,
                    pose=self.pose(pose),
                    scale=self.point(size, "Vector3"),
                    color=self.make("std_msgs/ColorRGBA", r=red, g=green, b=blue, a=alpha),
                    lifetime=lifetime,
                    **fields,
                )
                markers.append(marker)
        return self.make("visualization_msgs/MarkerArray", markers=markers)

    def _shapes(
        self, person: Person, axes: Array
    ) -> Iterator[tuple[str, int, Transform, tuple[float, float, float], dict[str, Any]]]:
        head = person_geometry.head_pose(person, axes)
        yield "head", _SPHERE, head, (0.2, 0.155, 0.23), {}
        if person.observed[state.YAW]:
            yield "gaze", _ARROW, head @ _SELLION, (0.4, 0.015, 0.015), {}
        if person.observed[state.SHOULDER_YAW]:
            ends = [self.point(end) for end in person_geometry.shoulder_ends(person, axes)]
            yield "shoulders", _LINE_LIST, Transform(), (0.04, 0.0, 0.0), {"points": ends}
        if cloud := [self.point(each[:3]) for each in person.particles[:_MAX_PARTICLES].tolist()]:
            yield "particles", _POINTS, Transform(), (0.004, 0.004, 0.0), {"points": cloud}
        above = Transform(translation_m=head.translation_m + 0.2 * axes[:, 2])
        yield "label", _TEXT, above, (0.0, 0.0, 0.07), {"text": person_geometry.label_of(person)}

    def _person(self, person: Person, axes: Array) -> Any:
        return self.make(
            "swarm_tracker/Person",
            id=person.id,
            confidence=float(person.confidence),
            observed=bits_of(person.observed),
            pose=self.pose(person_geometry.head_pose(person, axes)),
            velocity=np.array(person.velocity, dtype=float),
            covariance=np.array(person.covariance, dtype=float).ravel(),
            attention=-1.0 if person.attention is None else float(person.attention),
            engagement=int(person.engagement),
            **angle_fields(person.state),
        )

    def _header(self, result: Result) -> Any:
        return self.header(result.snapshot.stamp_ns, result.frame_id)

    def _id(self, person: Person) -> str:
        return f"{self._settings.id_prefix}_{person.id}"


def snapshot_of(message: Any) -> Snapshot:
    """What a `People` message says. It carries no particles."""
    people = tuple(map(_person_of, message.people))
    main = next((person for person in people if person.id == message.main_id), None)
    axes = state.FIXED_AXES if message.axes else state.OPTICAL_AXES
    return Snapshot(stamp_ns(message.header), people, main, axes)


def _person_of(message: Any) -> Person:
    angles = [message.yaw, message.pitch, message.roll, message.shoulder_yaw]
    return Person(
        id=message.id,
        state=np.array([*point_of(message.pose.position), *angles]),
        velocity=np.array(message.velocity),
        covariance=np.reshape(message.covariance, (7, 7)),
        observed=(message.observed & MEASURED_BITS) > 0,
        confidence=message.confidence,
        attention=message.attention if message.attention >= 0 else None,
        engagement=Engagement(message.engagement),
        particles=np.empty((0, 7)),
    )


def _has_face(person: Person) -> bool:
    return person_geometry.has_position(person) and bool(
        person.observed[state.YAW] or person.observed[state.SHOULDER_YAW]
    )


def pose_covariance(person: Person, axes: Array) -> Array:
    """6x6, of the position and of small turns about the tracking frame's x, y and z axes."""
    seen = person.observed[:6]
    covariance = np.where(np.outer(seen, seen), person.covariance[:6, :6], 0.0)
    covariance += np.diag(~seen * _UNKNOWN_VARIANCE)
    yaw, pitch, _ = np.where(seen, person.state[:6], 0.0)[state.HEAD]
    turned = state.head_rotation(np.array([yaw, pitch, 0.0]), axes)
    jacobian = np.eye(6)
    # Yaw turns about the upright axis, pitch about the turned left axis, roll about the nose.
    jacobian[3:, 3:] = np.column_stack([axes[:, 2], turned[:, 1], turned[:, 0]])
    return jacobian @ covariance @ jacobian.T
