"""People among TF frames: ROS4HRI faces, and skeletons in the manner of openni_tracker."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import SECOND_NS
from swarm_tracker.io.messages.library_hooks import Lookup
from swarm_tracker.io.messages.skeletons import Joints
from swarm_tracker.io.settings import ID_PREFIX
from swarm_tracker.people.transform import Transform

_JOINT = re.compile(r"(?:.*/)?(head|left_shoulder|right_shoulder)_(\d+)")
_FACE = re.compile(r"face_([A-Za-z0-9_]+)")
_ROBOT_PART = re.compile(r"(^|_)(link|frame|joint|camera|display|screen)(_|$)")
_SAME_SKELETON_NS = SECOND_NS // 50
_MAX_SKELETONS = 256


@dataclass(frozen=True)
class TfEntry:
    """One entry of a TF message."""

    parent: str
    child: str
    stamp_ns: int
    pose: Transform


@dataclass(frozen=True)
class TfPerson:
    """A face's pose, or else a skeleton's joints, in `frame_id`."""

    id: str
    stamp_ns: int
    frame_id: str
    face: Transform | None = None
    joints: Joints | None = None


def face_id(frame: str, config: Config) -> str | None:
    """The id in the name of a face frame that another node publishes."""
    match = _FACE.fullmatch(frame) if config.inputs.tf_faces else None
    if match is None or match[1].startswith((ID_PREFIX, config.outputs.id_prefix)):
        return None
    return None if _ROBOT_PART.search(match[1]) else match[1]


def is_person(frame: str, config: Config) -> bool:
    """Whether a TF frame of this name is an input."""
    return bool(face_id(frame, config) or (config.inputs.tf_skeletons and _JOINT.fullmatch(frame)))


class TfPeople:
    """Finds people in TF. A skeleton's joints may come one by one, each with its own stamp."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._partial: dict[str, TfPerson] = {}
        self._robot_joints: set[str] = set()

    def add(self, entry: TfEntry, lookup: Lookup) -> Iterator[TfPerson]:
        """The people that this entry completes."""
        if name := face_id(entry.child, self._config):
            yield TfPerson(name, entry.stamp_ns, entry.parent, face=entry.pose)
        elif self._config.inputs.tf_skeletons and (match := _JOINT.fullmatch(entry.child)):
            parent = _JOINT.fullmatch(entry.parent)
            if parent and parent[2] != match[2] and len(self._robot_joints) < _MAX_SKELETONS:
                # One person's joint never hangs from another's, but a robot's head_2 does.
                self._robot_joints |= {entry.parent, entry.child}
            if entry.child not in self._robot_joints:
                yield from self._add_joint(match[1], match[2], entry, lookup)

    def _add_joint(
        self, joint: str, user: str, entry: TfEntry, lookup: Lookup
    ) -> Iterator[TfPerson]:
        person = self._partial.pop(user, None)
        if person and (
            joint in (person.joints or ())
            or abs(entry.stamp_ns - person.stamp_ns) > _SAME_SKELETON_NS
        ):
            yield person
            person = None
        person = person or TfPerson(user, entry.stamp_ns, entry.parent)
        pose: Transform | None = entry.pose
        if entry.parent != person.frame_id:
            pose = lookup(person.frame_id, entry.child, None)
        if pose is None:
            return
        joints = {**(person.joints or {}), joint: pose.translation_m}
        person = replace(person, joints=joints)
        if len(joints) == 3:
            yield person
        elif len(self._partial) < _MAX_SKELETONS:
            self._partial[user] = person
