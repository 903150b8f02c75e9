"""Finds the tracker's inputs among a bag's topics."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import Role, frame_of
from swarm_tracker.io.messages.images import decode_color, decode_depth
from swarm_tracker.io.messages.tf_people import is_person
from swarm_tracker.io.settings import InputSettings

if TYPE_CHECKING:
    from swarm_tracker.io.bags.reader import Bag

NONE = "none"
_IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_TYPES = {
    Role.COLOR: _IMAGES,
    Role.DEPTH: _IMAGES,
    Role.CAMERA_INFO: ("sensor_msgs/msg/CameraInfo",),
    Role.DEPTH_INFO: ("sensor_msgs/msg/CameraInfo",),
    Role.HEAD_POSE: ("geometry_msgs/msg/PoseStamped",),
    Role.SKELETON: ("visualization_msgs/msg/MarkerArray",),
    Role.SKELETON_2D: ("hri_msgs/msg/Skeleton2D",),
    Role.DETECTIONS: ("swarm_tracker/msg/Detections",),
    Role.TF: ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage"),
}
# Poses and markers are used for many things, so the name must say that they are of people.
_NAMES = {
    Role.HEAD_POSE: "^(?!.*(goal|target|command|cmd)).*(head(?!ing|set)|(?<!inter)(?<!sur)face)",
    Role.SKELETON: "body|bodies|skeleton",
}
_INFRARED = "infra|(^|[/_])ir([/_]|$)"
_MEASUREMENTS = "16uc1|32fc1|64fc1|depth"
_NEVER_INPUT = re.compile(
    r"truth|(^|[/_])gt([/_]|$)|mocap|vicon|optitrack|vrpn|qualisys|debug_image|index_map"
    r"|^/humans/.*/(cropped|aligned)|swarm_tracker/markers$",
    re.IGNORECASE,
)


@dataclass(frozen=True, kw_only=True)
class TopicChoice:
    """Topics by role. An empty one is found automatically, and `none` leaves the input out."""

    image: str = ""
    depth: str = ""
    camera_info: str = ""
    depth_camera_info: str = ""
    head_pose: str = ""
    skeleton: str = ""
    detections: Sequence[str] = ()


def flag_of(role: Role) -> str:
    """The command-line flag that names the topic of a role."""
    return f"--{role.value.replace('_', '-')}"


def choose_topics(bag: "Bag", inputs: InputSettings, choice: TopicChoice) -> dict[str, Role]:
    """The role of each topic that is to be read; an error if nothing is, or if in doubt."""
    finder = _Finder(bag)
    color = finder.color(choice.image, choice.depth)
    depth = finder.depth(choice.depth, color)
    if color and color == depth:
        raise SwarmTrackerError(f"{color} is given for both --image and --depth; leave one out")
    info = finder.info(Role.CAMERA_INFO, choice.camera_info, color or depth)
    depth_info = None
    if depth and (color or choice.depth_camera_info):
        depth_info = finder.info(Role.DEPTH_INFO, choice.depth_camera_info, depth)
    single = {
        Role.COLOR: color,
        Role.DEPTH: depth,
        Role.CAMERA_INFO: info,
        Role.DEPTH_INFO: None if depth_info == info else depth_info,
        Role.HEAD_POSE: finder.named(Role.HEAD_POSE, choice.head_pose),
        Role.SKELETON: finder.named(Role.SKELETON, choice.skeleton),
    }
    roles = {topic: role for role, topic in single.items() if topic}
    given = [finder.given(Role.DETECTIONS, name) for name in choice.detections]
    for topic in filter(None, given or finder.of(Role.DETECTIONS)):
        roles[topic] = Role.DETECTIONS
    roles |= dict.fromkeys(finder.of(Role.SKELETON_2D), Role.SKELETON_2D)
    if not set(roles.values()) - {Role.CAMERA_INFO} and not finder.has_tf_people(inputs):
        roles |= finder.last_resort(choice)
    for topic in finder.of(Role.TF):
        roles[topic] = Role.TF_STATIC if topic.endswith("_static") else Role.TF
    return roles


def color_topic(bag: "Bag", given: str | None) -> str:
    """The topic of a bag's colour images."""
    if topic := _Finder(bag).color(given or ""):
        return topic
    raise SwarmTrackerError(f"{bag.path} has no colour images; it holds {bag.contents()}")


class _Finder:
    def __init__(self, bag: "Bag") -> None:
        self._bag = bag
        self._firsts: dict[str, Any] = {}

    def of(self, role: Role) -> list[str]:
        """The topics with messages whose type suits the role."""
        return [
            name
            for name, topic in self._bag.topics.items()
            if topic.type in _TYPES[role] and topic.count and not _NEVER_INPUT.search(name)
        ]

    def given(self, role: Role, name: str) -> str | None:
        """The topic that the user named, if it suits the role."""
        if name == NONE:
            return None
        topics = self._bag.topics
        suitable = [t for t in topics if topics[t].type in _TYPES[role] and topics[t].count]
        if found := [topic for topic in suitable if topic.lstrip("/") == name.lstrip("/")]:
            return found[0]
        kinds = " or ".join(kind.rpartition("/")[2] for kind in _TYPES[role])
        cure = f"pass {flag_of(role)} one of {', '.join(suitable)}"
        raise SwarmTrackerError(
            f"{self._bag.path} has no {kinds} messages on {name}; "
            f"{cure if suitable else f'it holds {self._bag.contents()}'}"
        )

    def color(self, given: str, given_depth: str = "") -> str | None:
        if given:
            return self.given(Role.COLOR, given)
        topics = [
            topic
            for topic in self._images(but=given_depth)
            if not self._is_depth(topic) and not re.search(_MEASUREMENTS, self._encoding(topic))
        ]
        return self._best(Role.COLOR, topics, lambda t: not re.search(f"{_INFRARED}|depth", t))

    def depth(self, given: str, color: str | None) -> str | None:
        if given:
            return self.given(Role.DEPTH, given)
        topics = [topic for topic in self._images(but=color or "") if self._is_depth(topic)]
        return self._best(Role.DEPTH, topics, lambda t: self._frame(t) == self._frame(color))

    def info(self, role: Role, given: str, image: str | None) -> str | None:
        if given:
            return self.given(role, given)
        topics = self.of(role)
        if image is None:
            needed = self.of(Role.SKELETON_2D)
            return self._best(role, topics, lambda topic: "depth" not in topic) if needed else None
        sibling = f"{_base(image).rpartition('/')[0]}/camera_info"
        if sibling in topics:
            return sibling
        alike = [topic for topic in topics if self._frame(topic) == self._frame(image)]
        if alike or role is Role.DEPTH_INFO:
            return self._best(role, alike, lambda t: ("depth" in t) == self._is_depth(image))
        return self._best(role, [t for t in topics if "depth" not in t or self._is_depth(image)])

    def named(self, role: Role, given: str) -> str | None:
        if given:
            return self.given(role, given)
        return self._best(role, [t for t in self.of(role) if re.search(_NAMES[role], t.lower())])

    def has_tf_people(self, inputs: InputSettings) -> bool:
        config = Config(inputs=inputs)
        return any(
            is_person(entry.child_frame_id.lstrip("/"), config)
            for _, _, message in self._bag.read(self.of(Role.TF))
            for entry in message.transforms
        )

    def last_resort(self, choice: TopicChoice) -> dict[str, Role]:
        """With nothing else to track, a pose topic of any name is taken to be a head."""
        if not choice.head_pose and (topic := self._best(Role.HEAD_POSE, self.of(Role.HEAD_POSE))):
            return {topic: Role.HEAD_POSE}
        raise SwarmTrackerError(
            f"{self._bag.path} has no images, head poses, skeletons or detections to track; it "
            f"holds {self._bag.contents()}; record a camera or a detector, or name its topic"
        )

    def _best(
        self, role: Role, topics: list[str], preferred: Callable[[str], object] = bool
    ) -> str | None:
        topics = [topic for topic in topics if preferred(topic)] or topics
        if len(topics) > 1:
            raise SwarmTrackerError(
                f"{self._bag.path} has several candidates for {role.value}: {', '.join(topics)}; "
                f"pass {flag_of(role)} with one of them, or with {NONE}"
            )
        return topics[0] if topics else None

    def _images(self, but: str) -> list[str]:
        """One topic for each stream of images, except the stream of the topic `but`."""
        streams: dict[str, list[str]] = {}
        for topic in sorted(self.of(Role.COLOR), key=lambda t: (-self._bag.topics[t].count, t)):
            if _base(topic).lstrip("/") != _base(but).lstrip("/"):
                streams.setdefault(_base(topic), []).append(topic)
        # Recording every topic also keeps depth as JPEG and colour as compressedDepth, or empty.
        return sorted(next(filter(self._decodes, each), each[0]) for each in streams.values())

    def _decodes(self, topic: str) -> bool:
        decode = decode_depth if self._is_depth(topic) else decode_color
        with suppress(SwarmTrackerError):
            return (first := self._first(topic)) is not None and decode(first).size > 0
        return False

    def _encoding(self, topic: str) -> str:
        first = self._first(topic)
        return str(getattr(first, "encoding", getattr(first, "format", ""))).lower()

    def _is_depth(self, topic: str) -> bool:
        encoding, name = self._encoding(topic), topic.lower()
        if re.search(f"{_INFRARED}|disparity|confidence", name):
            return False
        if re.search(_MEASUREMENTS, encoding):
            return True
        return not re.search("rgb|bgr|yuv|bayer", encoding) and bool(
            re.search("depth(_|/|$)", name)
        )

    def _frame(self, topic: str | None) -> str | None:
        first = self._first(topic) if topic else None
        return frame_of(first.header) if first else None

    def _first(self, topic: str) -> Any:
        if topic not in self._firsts:
            self._firsts[topic] = next((each for *_, each in self._bag.read([topic])), None)
        return self._firsts[topic]


def _base(topic: str) -> str:
    return re.sub("/compressed(Depth)?$", "", topic)
