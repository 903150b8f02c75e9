"""Real nodes in child processes, and a probe that talks to them over DDS on localhost.

Importing this skips the module where ROS is missing, except in CI.
"""

import os
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

if not os.environ.get("CI") and not (find_spec("rclpy") and find_spec("swarm_tracker.msg")):
    pytest.skip("needs ROS 2 and our messages: use ./run test", allow_module_level=True)

from rclpy.qos import QoSProfile, ReliabilityPolicy

from swarm_tracker.ros.playback.processes import private_domain
from swarm_tracker.ros.session import ScriptNode, ros_session

PATIENCE_S = 120.0
"""Only a failing test waits this long, so it can allow for a very busy machine."""
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


class Probe(ScriptNode):
    def wait(self, condition, what=lambda: ""):
        """Serve callbacks until the condition holds; `what` gives the text of a failure."""
        assert self.until(condition, PATIENCE_S), f"timed out\n{what()}"

    def record(self, kind, topic, qos=1000):
        """A list that fills with a topic's messages."""
        messages = []
        self.create_subscription(kind, topic, messages.append, qos)
        return messages

    def call(self, kind, service, **fields):
        client = self.create_client(kind, service)
        self.wait(client.service_is_ready, lambda: f"no service {service}")
        # A reply is lost if the server has not yet discovered the client, so ask again.
        replies = []
        for _ in range(int(PATIENCE_S) // 10):
            replies.append(client.call_async(kind.Request(**fields)))
            if self.until(lambda: any(reply.done() for reply in replies), 10.0):
                break
        self.destroy_client(client)
        return next(reply.result() for reply in replies if reply.done())


@contextmanager
def probe():
    """A probe, in a private domain that child processes inherit."""
    with private_domain(), ros_session():
        node = Probe("probe")
        try:
            yield node
        finally:
            node.destroy_node()
