"""Publishes a playlist in time, as a camera would."""

import time
from typing import Any

from rclpy.duration import Duration
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages.basics import SECOND_NS, Message, Role, stamp_ns
from swarm_tracker.ros.inputs import TF_QOS
from swarm_tracker.ros.interfaces import message_class
from swarm_tracker.ros.playback.playlist import Playlist
from swarm_tracker.ros.session import ScriptNode

_DISCOVERY_S = 10.0
_MATCH_S, _SETTLE_S = 3.0, 0.3
_ANSWER_S = 10.0
# The node may hold its first frame until it has seen the second.
_FIRST_ANSWER_S = 1.0
_CATCH_UP_S = 0.05
_CONTEXT = (Role.CAMERA_INFO, Role.DEPTH_INFO, Role.TF_STATIC)


class Player(ScriptNode):
    """Publishes reliably, which best-effort subscribers receive too.

    rate: the speed, as a multiple of the recording's.
    clock: also publish the recording's time on /clock.
    wait_for: a stamped topic that must answer each frame before the next is sent.
    """

    def __init__(self, playlist: Playlist, rate: float, clock: bool, wait_for: str | None) -> None:
        super().__init__("player")
        self._playlist, self._rate, self._wait_for = playlist, rate, wait_for
        self._outlets = {
            name: self.create_publisher(message_class(kind), name, TF_QOS.get(role, 10))
            for name, (role, kind) in playlist.topics.items()
        }
        self._time_outlet = self.create_publisher(Clock, "/clock", 10) if clock else None
        roles = {role for role, _ in playlist.topics.values()}
        paced = (Role.COLOR, Role.DEPTH, Role.DETECTIONS, Role.HEAD_POSE)
        self._paced = next((role for role in paced if role in roles), None)
        self._answered_ns = -1
        self._patience_s = _FIRST_ANSWER_S

    def connect(self) -> bool:
        """Give subscribers a while to appear, and say whether any did."""
        outlets = self._outlets.values()
        found = self.until(lambda: any(o.get_subscription_count() for o in outlets), _DISCOVERY_S)
        if self._wait_for:
            self._listen(self.resolve_topic_name(self._wait_for))
        # The node subscribes to each topic only once it has seen ours.
        self.until(lambda: all(o.get_subscription_count() for o in outlets), _MATCH_S * found)
        self.until(lambda: False, _SETTLE_S)
        return found

    def play(self) -> int:
        """Publish one pass, and return how many messages it had."""
        due_s, played_ns, asked_ns, count = time.monotonic(), None, None, 0
        for message in self._playlist:
            # A bag's calibration comes first, whenever it was recorded, so it sets no time.
            if message.role not in _CONTEXT:
                step_ns = 0 if played_ns is None else max(message.arrival_ns - played_ns, 0)
                played_ns = message.arrival_ns
                due_s = max(
                    due_s + step_ns / SECOND_NS / self._rate, time.monotonic() - _CATCH_UP_S
                )
                time.sleep(max(due_s - time.monotonic(), 0.0))
            if self._wait_for and message.role is self._paced:
                self._await(asked_ns)
                asked_ns, self._answered_ns = stamp_ns(message.data.header), -1
            self._publish(message)
            count += 1
        self._await(asked_ns)
        return count

    def flush(self) -> None:
        """Let the last messages arrive before the publishers go."""
        for outlet in self._outlets.values():
            outlet.wait_for_all_acked(Duration(seconds=1))

    def _publish(self, message: Message) -> None:
        if self._time_outlet and message.role not in _CONTEXT:
            self._time_outlet.publish(Clock(clock=Time(nanoseconds=message.arrival_ns).to_msg()))
        self._outlets[message.topic].publish(message.data)

    def _listen(self, topic: str) -> None:
        if not self.until(lambda: self.count_publishers(topic), _DISCOVERY_S):
            raise SwarmTrackerError(
                f"nothing publishes {topic}; start the node, or drop --wait-for"
            )
        kind = message_class(self.get_publishers_info_by_topic(topic)[0].topic_type)
        if not hasattr(kind, "header"):
            raise SwarmTrackerError(f"{topic} has no stamps; give --wait-for the node's ~/people")
        self.create_subscription(kind, topic, self._note_answer, 10)

    def _note_answer(self, message: Any) -> None:
        self._answered_ns = stamp_ns(message.header)

    def _await(self, asked_ns: int | None) -> None:
        if asked_ns is not None:
            self.until(lambda: self._answered_ns >= asked_ns, self._patience_s)
            self._patience_s = _ANSWER_S
