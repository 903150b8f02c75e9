"""A node that answers each RGB-D pair with an empty pose: what DDS and rclpy cost on their own."""

import sys
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from sensor_msgs.msg import Image

from swarm_tracker.ros.session import run_node

_TOPICS = ("image", "depth")


class Echo(Node):
    """Publishes `~/head_pose` as soon as both images of a stamp are in."""

    def __init__(self) -> None:
        super().__init__("echo")
        self._publisher = self.create_publisher(PoseWithCovarianceStamped, "~/head_pose", 10)
        self._headers: dict[str, Any] = dict.fromkeys(_TOPICS)
        for topic in _TOPICS:
            self.create_subscription(Image, topic, partial(self._receive, topic), 5)

    def _receive(self, topic: str, message: Any) -> None:
        self._headers[topic] = message.header
        if all(header == message.header for header in self._headers.values()):
            self._publisher.publish(PoseWithCovarianceStamped(header=message.header))


if __name__ == "__main__":
    sys.exit(run_node(Echo, sys.argv[1:]))
