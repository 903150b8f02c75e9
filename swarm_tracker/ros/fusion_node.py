"""The node that makes one set of people from those of several cameras' nodes."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.fusion.fuser import Fuser, check_rig
from swarm_tracker.io.messages.basics import SECOND_NS, frame_of
from swarm_tracker.io.messages.people_messages import snapshot_of
from swarm_tracker.io.result import Result
from swarm_tracker.io.settings import OutputSettings
from swarm_tracker.people.config import TrackSettings
from swarm_tracker.people.observation import Observation
from swarm_tracker.people.person import Snapshot
from swarm_tracker.ros import interfaces
from swarm_tracker.ros.health import Health
from swarm_tracker.ros.log import ThrottledLog
from swarm_tracker.ros.outputs import Outputs
from swarm_tracker.ros.parameters import Parameters, id_prefix_of, overrides_of
from swarm_tracker.ros.settings import NodeConfig, NodeSettings
from swarm_tracker.ros.subscription import SensorSubscription
from swarm_tracker.settings import Settings, setting

_ADAPT_PERIOD_S, _REPORT_PERIOD_S = 0.2, 1.0


@dataclass(frozen=True, kw_only=True)
class FusionConfig(Settings):
    """Those of the tracker's parameters that the fusing node has too."""

    tracking_frame: str = setting("", "The fixed, z-up frame that every camera's node tracks in.")
    tracks: TrackSettings = field(default_factory=TrackSettings)
    outputs: OutputSettings = field(default_factory=OutputSettings)
    node: NodeSettings = field(default_factory=NodeSettings)


class FusionNode(Node):
    """It has the tracker's name and outputs, so that a consumer need not know which one runs.

    cameras: the namespaces of the cameras' nodes.
    assignments: parameters as `name=value`, which win over all others.
    """

    def __init__(self, cameras: Sequence[str], assignments: Sequence[str] = ()) -> None:
        super().__init__(
            "swarm_tracker",
            parameter_overrides=overrides_of(assignments, FusionConfig()),
            automatically_declare_parameters_from_overrides=True,
        )
        defaults = FusionConfig().updated({"outputs.id_prefix": id_prefix_of(self)})
        self._drop_cameras_parameters()
        self._settings = Parameters(self, defaults, self._reconfigure)
        config = self._settings.current
        check_rig(cameras, config.tracking_frame)
        if not interfaces.is_installed(interfaces.PEOPLE):
            raise SwarmTrackerError(
                f"{interfaces.PEOPLE} is not installed; build this package with colcon"
            )
        self._warn = ThrottledLog(lambda text: self.get_logger().warning(text))
        self._fuser = Fuser(cameras, config.tracks, self._warn)
        self._inputs = {name: self._input(name) for name in cameras}
        self._outputs = Outputs(self, config.outputs, self._warn)
        self._health, self._counts = Health(self), Counter[str]()
        self._heard_s = dict.fromkeys(cameras, time.monotonic())
        self._last: Result | None = None
        self.create_service(Trigger, "~/reset", self._reset)
        # These must also tick while simulated time stands still.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_ADAPT_PERIOD_S, self._adapt, clock=steady)
        self.create_timer(_REPORT_PERIOD_S, self._report, clock=steady)
        self.get_logger().info(f"fusing {', '.join(each.topic for each in self._inputs.values())}")

    def destroy_node(self) -> None:
        """Tell ROS4HRI that nobody is tracked any more."""
        self._outputs.close()
        super().destroy_node()

    def _drop_cameras_parameters(self) -> None:
        """One parameter file serves all the nodes, so these are no mistake."""
        ours = {name for name, _, _ in FusionConfig().entries()}
        for name, _, _ in NodeConfig().entries():
            if name not in ours and self.has_parameter(name):
                self.undeclare_parameter(name)

    def _input(self, camera: str) -> SensorSubscription:
        topic, receive = (
            f"{camera.rstrip('/')}/swarm_tracker/people",
            partial(self._receive, camera),
        )
        if self.resolve_topic_name(topic) == self.resolve_topic_name("~/people"):
            raise SwarmTrackerError(
                f"{camera} is this node's own namespace; give the camera another"
            )
        reliability = self._settings.current.node.reliability
        return SensorSubscription(self, topic, [interfaces.PEOPLE], receive, reliability, depth=10)

    def _receive(self, camera: str, message: Any) -> None:
        self._heard_s[camera] = time.monotonic()
        self._counts["frames"] += 1
        frame_id, wanted = frame_of(message.header), self._frame_id
        if frame_id != wanted or not message.axes:
            self._counts["rejected"] += len(message.people)
            self._warn(
                f"frame:{camera}",
                f"{camera} tracks in {frame_id!r}, so it is left out; set its tracking_frame to "
                f"{wanted}",
            )
            return
        arrival_ns = self.get_clock().now().nanoseconds
        for snapshot in self._fuser.update(camera, snapshot_of(message)):
            self._publish(snapshot, arrival_ns)

    @property
    def _frame_id(self) -> str:
        return self._settings.current.tracking_frame.lstrip("/")

    def _publish(self, snapshot: Snapshot, arrival_ns: int) -> None:
        seen = Observation(snapshot.stamp_ns)
        self._last = Result(snapshot, seen, self._frame_id, self._frame_id, True, arrival_ns)
        self._outputs.publish(self._last)
        self._health.note(self._last)

    def _adapt(self) -> None:
        self._outputs.adapt()
        for each in self._inputs.values():
            each.adapt()
        now_ns, last = self.get_clock().now().nanoseconds, self._last
        coast_ns = round(self._settings.current.tracks.coast_s * SECOND_NS)
        # With every camera silent, no stamp would ever end the tracks.
        if last and now_ns - last.arrival_ns > coast_ns:
            if last.snapshot.people:
                stamp_ns = last.snapshot.stamp_ns + coast_ns
                self._publish(
                    replace(last.snapshot, stamp_ns=stamp_ns, people=(), main=None), now_ns
                )
            self._fuser.reset()
            self._last = None

    def _report(self) -> None:
        silent = []
        for camera, each in self._inputs.items():
            quiet_s = time.monotonic() - self._heard_s[camera]
            if quiet_s > self._settings.current.node.silence_s:
                silent.append(each.topic)
                cure = "check its camera and TF" if each.offered else "start that camera's node"
                self._warn(
                    f"silent:{camera}", f"nothing on {each.topic} for {quiet_s:.0f} s; {cure}"
                )
        counts = self._counts + Counter(rejected=self._fuser.rejected)
        self._health.report(counts, silent, self._warn.recent(_REPORT_PERIOD_S))

    def _reconfigure(self, config: FusionConfig) -> None:
        before = self._settings.current
        if (config.tracking_frame, config.node.reliability) != (
            before.tracking_frame,
            before.node.reliability,
        ):
            raise SwarmTrackerError(
                "tracking_frame and node.reliability are read at start; restart the node"
            )
        self._fuser.settings = config.tracks
        self._outputs.configure(config.outputs)

    def _reset(self, request: Any, response: Any) -> Any:
        self._fuser.reset()
        self._outputs.withdraw_faces()
        response.success, response.message = True, "everyone is forgotten"
        return response
