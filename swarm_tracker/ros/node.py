"""The `swarm_tracker` node: a lifecycle, parameters and a service round `Tracking`."""

from collections.abc import Sequence
from typing import Any

from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from std_srvs.srv import Trigger

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.ros import interfaces
from swarm_tracker.ros.parameters import Parameters, id_prefix_of, overrides_of
from swarm_tracker.ros.settings import NodeConfig
from swarm_tracker.ros.tracking import Tracking

_WITHOUT = {
    interfaces.PEOPLE: "~/people and detections are off; build this package with colcon",
    interfaces.TF: "TF is off; install tf2_msgs",
    interfaces.IDS: "ROS4HRI's topics are off; install hri_msgs if you use them",
}


class TrackerNode(LifecycleNode):
    """Tracks heads and shoulders while it is active.

    assignments: parameters as `name=value`, which win over all others.
    """

    def __init__(self, assignments: Sequence[str] = ()) -> None:
        super().__init__(
            "swarm_tracker",
            parameter_overrides=overrides_of(assignments, NodeConfig()),
            automatically_declare_parameters_from_overrides=True,
        )
        self._tracking: Tracking | None = None
        defaults = NodeConfig().updated({"outputs.id_prefix": id_prefix_of(self)})
        self._settings = Parameters(self, defaults, self._reconfigure)
        self.create_service(Trigger, "~/reset", self._reset)
        if self._settings.current.node.autostart:
            # Made outside the transition, which would swallow the error and leave the node idle.
            self._tracking = Tracking(self, self._settings.current)
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Load the models and advertise the outputs."""
        try:
            self._tracking = self._tracking or Tracking(self, self._settings.current)
        except (SwarmTrackerError, ImportError) as error:
            self.get_logger().error(str(error))
            return TransitionCallbackReturn.FAILURE
        for kind, consequence in _WITHOUT.items():
            if not interfaces.is_installed(kind):
                self.get_logger().info(f"{kind} is not installed, so {consequence}")
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Subscribe and track."""
        assert self._tracking
        self._tracking.start()
        names = ", ".join(self._tracking.libraries.names) or "none"
        self.get_logger().info(
            f"active with the filter {self._settings.current.filter}; ROS libraries in use: {names}"
        )
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Unsubscribe and forget everyone."""
        assert self._tracking
        self._tracking.stop()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Release the models and the outputs."""
        self._release()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        """End the tracking thread before its publishers go."""
        self._release()
        super().destroy_node()

    def _release(self) -> None:
        if self._tracking:
            self._tracking.close()
        self._tracking = None

    def _reconfigure(self, config: NodeConfig) -> None:
        if self._tracking:
            self._tracking.reconfigure(config)

    def _reset(self, request: Any, response: Any) -> Any:
        if self._tracking:
            self._tracking.reset()
        response.success, response.message = True, "everyone is forgotten"
        return response
