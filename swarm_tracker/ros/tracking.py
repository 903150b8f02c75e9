"""An active node's inputs, pipeline and outputs, wired together."""

import time

import cv2
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages.basics import Message
from swarm_tracker.io.result import Result
from swarm_tracker.io.stream.stage5_track import Pipeline
from swarm_tracker.ros.health import Health
from swarm_tracker.ros.inputs import Inputs
from swarm_tracker.ros.libraries import Libraries
from swarm_tracker.ros.log import Notices, ThrottledLog
from swarm_tracker.ros.outputs import Outputs
from swarm_tracker.ros.settings import NodeConfig
from swarm_tracker.ros.worker import Worker

_ADAPT_PERIOD_S = 0.2
_REPORT_PERIOD_S = 1.0


class Tracking:
    """Making one loads the models and advertises the outputs. It tracks from `start` to `stop`."""

    def __init__(self, node: Node, config: NodeConfig) -> None:
        self._node, self._config = node, config
        self._faults = ThrottledLog(lambda text: node.get_logger().warning(text))
        self._warn = Notices(lambda text: node.get_logger().warning(text), self._faults)
        self.libraries = Libraries()
        self._pipeline = Pipeline(config, self._warn, self.libraries.hooks)
        # OpenCV's thread pool costs a robot more CPU than it saves on images this small.
        cv2.setNumThreads(1)
        self._pipeline.warm_up()
        self._outputs = Outputs(node, config.outputs, self._warn)
        self._health = Health(node)
        clock = node.get_clock()
        self._worker = Worker(
            self._pipeline, self._publish, lambda: clock.now().nanoseconds, self._warn
        )
        self._inputs: Inputs | None = None
        self._started_s = 0.0
        self._introduced = False
        # These must also tick while simulated time stands still.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timers = [
            node.create_timer(_ADAPT_PERIOD_S, self._adapt, clock=steady),
            node.create_timer(_REPORT_PERIOD_S, self._report, clock=steady),
        ]

    def start(self) -> None:
        """Subscribe to the inputs."""
        self._inputs = Inputs(self._node, self._config.node, self._deliver)
        self._started_s = time.monotonic()

    def stop(self) -> None:
        """Unsubscribe, and forget everyone."""
        if self._inputs:
            self._inputs.close()
            self._inputs = None
            self.reset()

    def reset(self) -> None:
        """Forget everyone."""
        self._worker.call(self._pipeline.reset)
        self._worker.call(self._outputs.withdraw_faces)

    def reconfigure(self, config: NodeConfig) -> None:
        """Change the parameters, keeping the tracks where the pipeline can."""
        self._worker.call(lambda: self._reconfigure_pipeline(config))
        self._worker.call(lambda: self._outputs.configure(config.outputs))
        before, self._config = self._config, config
        if self._inputs and config.node != before.node:
            self._inputs.close()
            self.start()

    def close(self) -> None:
        """Release everything."""
        self.stop()
        self._worker.stop()
        for timer in self._timers:
            self._node.destroy_timer(timer)
        self._outputs.close()
        self._health.close()

    def _reconfigure_pipeline(self, config: NodeConfig) -> None:
        """A detector whose model cannot be had is refused now, and not on every frame."""
        self._pipeline.reconfigure(config)
        try:
            self._pipeline.load_models()
        except (SwarmTrackerError, ImportError) as error:
            self._pipeline.reconfigure(self._config)
            raise SwarmTrackerError(str(error)) from error

    def _deliver(self, message: Message) -> None:
        self.libraries.see(message)
        self._worker.push(message)

    def _publish(self, result: Result) -> None:
        self._outputs.publish(result)
        self._health.note(result)

    def _adapt(self) -> None:
        self._outputs.adapt()
        if self._inputs:
            self._inputs.adapt()

    def _report(self) -> None:
        if self._inputs is None:
            return
        silences = dict(self._inputs.silences())
        for topic, text in silences.items():
            self._warn(f"silent:{topic}", text)
        for topic, text in self._inputs.strangers():
            self._warn(f"stranger:{topic}", text)
        self._report_unheard(self._inputs.unheard())
        problems = self._faults.recent(_REPORT_PERIOD_S)
        self._health.report(self._pipeline.counts, list(silences), problems)

    def _report_unheard(self, topics: list[str]) -> None:
        if time.monotonic() - self._started_s < self._config.node.silence_s or not topics:
            return
        if not self._health.has_answered:
            self._warn("idle", f"no usable input yet; nothing has come on {', '.join(topics)}")
        elif not self._introduced:
            self._node.get_logger().info(f"tracking without the optional {', '.join(topics)}")
            self._introduced = True
