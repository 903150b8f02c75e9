"""A subscription that takes its type and reliability from the topic's publishers."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from swarm_tracker.ros.interfaces import COMPRESSED_IMAGE, IMAGE, is_installed, message_class

IMAGE_TYPES = (IMAGE, COMPRESSED_IMAGE)
_HANDOVER_MESSAGES = 10


class SensorSubscription:
    """Listens while one of `types` is published. Call `adapt` a few times a second.

    A subscription alone gives a topic its type, and rosbag2 refuses a topic that has two. So none
    is made on a guess, nor kept for a publisher that has gone.

    A best-effort reader loses large images, nearly all of them when two are sent at once, and a
    reliable one hears nothing from a best-effort camera. So with `reliability="auto"` it turns
    reliable while all the publishers are.

    topic: the resolved name.
    offered: the types that are published on the topic, as of the last `adapt`.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        types: Sequence[str],
        callback: Callable[[Any], None],
        reliability: str = "auto",
        depth: int = 5,
    ) -> None:
        self._node, self._name, self.types = node, name, types
        self._callback, self._reliability, self._depth = callback, reliability, depth
        self.topic: str = node.resolve_topic_name(name)
        self.offered: set[str] = set()
        self._type = ""
        self._reliable = reliability == "reliable"
        self._subscription: Any = None
        self._outgoing: Any = None
        self._delivered: deque[Any] = deque(maxlen=_HANDOVER_MESSAGES)
        self._is_draining = False

    def adapt(self) -> None:
        """Subscribe, subscribe again or stop, as the publishers call for."""
        publishers = self._node.get_publishers_info_by_topic(self.topic)
        self.offered = {each.topic_type for each in publishers}
        usable = [kind for kind in self.types if kind in self.offered and is_installed(kind)]
        is_draining, self._is_draining = self._is_draining, False
        if not usable:
            # The last messages of a publisher that has gone may still be queued.
            if self.offered or not is_draining:
                self.close()
            return
        reliable = self._reliable
        if self._reliability == "auto":
            policies = {p.qos_profile.reliability for p in publishers if p.topic_type in usable}
            reliable = policies == {ReliabilityPolicy.RELIABLE}
        if self._type not in usable:
            self._reliable = reliable
            self.listen(usable[0])
        elif reliable != self._reliable:
            # The old one listens until the new one has heard something, so nothing falls between.
            self._drop_outgoing()
            self._outgoing, self._reliable = self._subscription, reliable
            self._subscription = self._subscribe()

    def listen(self, kind: str) -> None:
        """Subscribe now, with a type that is known to be the topic's."""
        self.close()
        self._type = kind
        self._subscription = self._subscribe()

    def close(self) -> None:
        """Stop listening."""
        self._drop_outgoing()
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self._type, self._subscription = "", None

    def _subscribe(self) -> Any:
        reliable = self._reliable
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        return self._node.create_subscription(
            message_class(self._type),
            self._name,
            lambda message: self._receive(message, from_outgoing=reliable != self._reliable),
            QoSProfile(depth=self._depth, reliability=policy),
        )

    def _receive(self, message: Any, from_outgoing: bool) -> None:
        self._is_draining = True
        if from_outgoing:
            self._delivered.append(message)
        else:
            self._drop_outgoing()
            if message in self._delivered:
                return
            self._delivered.clear()
        self._callback(message)

    def _drop_outgoing(self) -> None:
        if self._outgoing is not None:
            self._node.destroy_subscription(self._outgoing)
            self._outgoing = None
