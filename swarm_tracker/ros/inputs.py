"""Every subscription of the node, and which of them have fallen silent."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from swarm_tracker.io.messages.basics import Message, Role
from swarm_tracker.ros import interfaces
from swarm_tracker.ros.interfaces import is_installed, message_class
from swarm_tracker.ros.settings import NodeSettings
from swarm_tracker.ros.subscription import IMAGE_TYPES, SensorSubscription

TF_QOS = {
    Role.TF: QoSProfile(depth=100),
    Role.TF_STATIC: QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL),
}
BODIES_TOPIC = "/humans/bodies/tracked"
_TYPES = {
    Role.COLOR: IMAGE_TYPES,
    Role.DEPTH: IMAGE_TYPES,
    Role.CAMERA_INFO: (interfaces.CAMERA_INFO,),
    Role.DEPTH_INFO: (interfaces.CAMERA_INFO,),
    Role.HEAD_POSE: ("geometry_msgs/msg/PoseStamped",),
    Role.SKELETON: ("visualization_msgs/msg/MarkerArray",),
    Role.DETECTIONS: (interfaces.DETECTIONS,),
}
_CALIBRATIONS = (Role.CAMERA_INFO, Role.DEPTH_INFO)
_DETECTIONS_DEPTH = 30
_MAX_BODIES = 64


class Inputs:
    """Hands each message to `deliver`, on the executor's thread."""

    def __init__(
        self, node: Node, settings: NodeSettings, deliver: Callable[[Message], None]
    ) -> None:
        self._node, self._settings, self._deliver = node, settings, deliver
        self._since_s = dict.fromkeys(_TYPES, time.monotonic())
        self._heard_s: dict[Role, float] = {}
        self._sensors = {
            role: self._sensor(role, role.value, types)
            for role, types in _TYPES.items()
            if is_installed(types[0])
        }
        self._bodies: dict[str, SensorSubscription] = {}
        self._others = list(self._subscribe_to_robot())

    def adapt(self) -> None:
        """Follow changes among the publishers."""
        for role, sensor in self._sensors.items():
            was_offered = bool(sensor.offered)
            sensor.adapt()
            if sensor.offered and not was_offered:
                self._since_s[role] = time.monotonic()

    def unheard(self) -> list[str]:
        """The topics that nothing has come on yet."""
        return [each.topic for role, each in self._sensors.items() if role not in self._heard_s]

    def silences(self) -> Iterator[tuple[str, str]]:
        """The topic, and a line of cause and cure, of each expected input that is quiet."""
        now_s = time.monotonic()
        for role, sensor in self._sensors.items():
            quiet_s = now_s - max(self._heard_s.get(role, 0.0), self._since_s[role])
            if quiet_s > self._settings.silence_s and self._is_expected(role):
                yield (
                    sensor.topic,
                    f"nothing on {sensor.topic} for {quiet_s:.0f} s; {_cure(sensor)}",
                )

    def close(self) -> None:
        """Stop listening."""
        for sensor in (*self._sensors.values(), *self._bodies.values()):
            sensor.close()
        for subscription in self._others:
            self._node.destroy_subscription(subscription)

    def _is_expected(self, role: Role) -> bool:
        """Every input is optional. One is missed if it was remapped, advertised or heard before."""
        if role in self._heard_s:
            return role not in _CALIBRATIONS
        sensor = self._sensors[role]
        default = self._node.resolve_topic_name(role.value, only_expand=True)
        return sensor.topic != default or bool(sensor.offered)

    def _sensor(self, role: Role, name: str, types: Sequence[str]) -> SensorSubscription:
        receive = partial(self._receive, role, self._node.resolve_topic_name(name))
        depth = 5 if types is IMAGE_TYPES else _DETECTIONS_DEPTH
        reliability = self._settings.reliability
        return SensorSubscription(self._node, name, types, receive, reliability, depth)

    def _subscribe_to_robot(self) -> Iterator[Any]:
        subscribe = self._node.create_subscription
        if is_installed(interfaces.TF):
            for role, qos in TF_QOS.items():
                name = f"/{role.value}"
                receive = partial(self._receive, role, self._node.resolve_topic_name(name))
                yield subscribe(message_class(interfaces.TF), name, receive, qos)
        if is_installed(interfaces.IDS):
            yield subscribe(message_class(interfaces.IDS), BODIES_TOPIC, self._follow_bodies, 1)

    def _follow_bodies(self, message: Any) -> None:
        ids = {name for name in message.ids[:_MAX_BODIES] if re.fullmatch(r"(?a)[A-Za-z]\w*", name)}
        for name in self._bodies.keys() - ids:
            self._bodies.pop(name).close()
        for name in ids - self._bodies.keys():
            topic = f"/humans/bodies/{name}/skeleton2d"
            self._bodies[name] = self._sensor(Role.SKELETON_2D, topic, [interfaces.SKELETON_2D])

    def _receive(self, role: Role, topic: str, data: Any) -> None:
        self._heard_s[role] = time.monotonic()
        self._deliver(Message(role, topic, data, self._node.get_clock().now().nanoseconds))


def _cure(sensor: SensorSubscription) -> str:
    if not sensor.offered:
        return "it has no publisher: check the name, and that its source runs"
    if sensor.offered.isdisjoint(sensor.types):
        return f"it carries {min(sensor.offered)}, and {' or '.join(sensor.types)} is needed"
    return "it has a publisher: check that source, and the QoS in node.reliability"
