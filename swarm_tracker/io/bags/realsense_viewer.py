"""The bags that RealSense Viewer records, as a driver would have published them.

In them every stream has the same frame id, and its place is on a topic of its own. Depth is not
aligned to colour, and its unit is among the sensor's options.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from swarm_tracker.io.bags.listing import Topic
from swarm_tracker.io.bags.message_types import builder
from swarm_tracker.io.messages.basics import transform_of
from swarm_tracker.io.messages.builders import Encoder

_STREAM = re.compile(r"(/(device_\d+)/sensor_\d+)/(\w+_\d+)/(image/data|info/camera_info|tf/\d+)")
_UNIT = re.compile(r"(/device_\d+/sensor_\d+)/option/Depth.Units/value")


class Viewer:
    """Mends the topics and messages of such a bag, and leaves those of any other as they are."""

    def __init__(
        self, topics: dict[str, Topic], read: Callable[[list[str]], Iterable[tuple[str, int, Any]]]
    ) -> None:
        self._streams = {name: found for name in topics if (found := _STREAM.fullmatch(name))}
        self.topics = topics | {
            name: Topic("tf2_msgs/msg/TFMessage", topics[name].count)
            for name in self._streams
            if topics[name].type == "geometry_msgs/msg/Transform"
        }
        sensors = {name: found[1] for name in topics if (found := _UNIT.fullmatch(name))}
        options = read(list(sensors)) if sensors else ()
        self._units_m = {sensors[name]: float(value.data) for name, _, value in options}

    def mended(self, topic: str, message: Any) -> Any:
        """The message with a frame of its own stream, as TF, or with depth in a usual unit."""
        if (found := self._streams.get(topic)) is None:
            return message
        sensor, device, stream, kind = found.groups()
        frame = f"{device}_{stream.lower()}_optical_frame"
        if not hasattr(message, "header"):
            # It takes points from the device's reference into the stream's frame.
            encoder, pose = Encoder(builder), transform_of(message).inverse()
            entry = encoder.transform(encoder.header(0, f"{device}_{kind[3:]}"), frame, pose)
            return encoder.make("tf2_msgs/TFMessage", transforms=[entry])
        message = replace(message, header=replace(message.header, frame_id=frame))
        unit_m = self._units_m.get(sensor, 0.0)
        is_depth = stream.startswith("Depth") and kind == "image/data"
        if is_depth and unit_m > 0 and abs(unit_m - 0.001) > 1e-7:
            counts = np.frombuffer(message.data, "<u2", len(message.data) // 2)
            metres = (counts * unit_m).astype("<f4").view(np.uint8)
            return replace(message, encoding="32FC1", step=2 * message.step, data=metres)
        return message
