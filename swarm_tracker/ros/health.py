"""The node's report on `/diagnostics`."""

import time
from collections import Counter
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from swarm_tracker.io.result import Result


class Health:
    """Counts results between reports."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._latencies_ms: list[float] = []
        self._people = 0
        self._reported_s = time.monotonic()
        self.has_answered = False

    def note(self, result: Result) -> None:
        """Count a result that has just been published."""
        self._people, self.has_answered = len(result.snapshot.people), True
        if result.is_new and result.arrival_ns:
            waited_ns = self._node.get_clock().now().nanoseconds - result.arrival_ns
            self._latencies_ms.append(max(waited_ns / 1e6, 0.0))

    def report(self, counts: Counter[str], silent: Sequence[str], problems: Sequence[str]) -> None:
        """Publish the figures since the last report."""
        latencies_ms, self._latencies_ms = self._latencies_ms, []
        before_s, self._reported_s = self._reported_s, time.monotonic()
        values = {
            "rate_hz": f"{len(latencies_ms) / (self._reported_s - before_s):.1f}",
            "latency_mean_ms": f"{sum(latencies_ms) / max(len(latencies_ms), 1):.1f}",
            "latency_max_ms": f"{max(latencies_ms, default=0.0):.1f}",
            "people": self._people,
            "frames": counts["frames"],
            "dropped_frames": counts["dropped"],
            "rejected_measurements": counts["rejected"],
            "silent_inputs": ", ".join(silent),
        }
        name = self._node.get_fully_qualified_name()
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if problems else DiagnosticStatus.OK,
            name=f"{name.lstrip('/')}: tracking",
            message=" | ".join(problems) or ("tracking" if latencies_ms else "waiting for input"),
            hardware_id=name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def close(self) -> None:
        """Withdraw the topic."""
        self._node.destroy_publisher(self._publisher)
