"""Our values as ROS messages, built from any source of message classes."""

import array
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from swarm_tracker.arrays import Array, Image, Mask
from swarm_tracker.io.messages.basics import SECOND_NS, quaternion_of
from swarm_tracker.io.messages.detections import MEASURED_BITS
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.transform import Transform

Types: TypeAlias = Callable[[str], Callable[..., Any]]
"""From a name such as `std_msgs/msg/Header` to what builds one from any of its fields."""

_ENCODINGS = {"uint8": "bgr8", "uint16": "16UC1", "float32": "32FC1"}


def bits_of(mask: Mask) -> int:
    """A (7,) mask as the `measured` or `observed` field of our messages."""
    return int(MEASURED_BITS[mask].sum())


class Encoder:
    """Builds the input messages, and the parts that outputs are made of."""

    def __init__(self, types: Types) -> None:
        self._types = types

    def make(self, name: str, /, **fields: Any) -> Any:
        """A message of the type `package/Name`."""
        return self._types(name.replace("/", "/msg/"))(**fields)

    def header(self, stamp_ns: int, frame_id: str) -> Any:
        """A `std_msgs/Header`."""
        sec, nanosec = divmod(int(stamp_ns), SECOND_NS)
        stamp = self.make("builtin_interfaces/Time", sec=sec, nanosec=nanosec)
        return self.make("std_msgs/Header", stamp=stamp, frame_id=frame_id)

    def point(self, values: Array | Sequence[float], kind: str = "Point") -> Any:
        """A `Point`, or a `Vector3`."""
        x, y, z = map(float, values)
        return self.make(f"geometry_msgs/{kind}", x=x, y=y, z=z)

    def pose(self, pose: Transform) -> Any:
        """A `geometry_msgs/Pose`."""
        position, orientation = self.point(pose.translation_m), self._quaternion(pose)
        return self.make("geometry_msgs/Pose", position=position, orientation=orientation)

    def transform(self, header: Any, child: str, pose: Transform) -> Any:
        """A `TransformStamped`."""
        transform = self.make(
            "geometry_msgs/Transform",
            translation=self.point(pose.translation_m, "Vector3"),
            rotation=self._quaternion(pose),
        )
        return self.make(
            "geometry_msgs/TransformStamped",
            header=header,
            child_frame_id=child,
            transform=transform,
        )

    def image(self, header: Any, pixels: Image) -> Any:
        """An `Image` of 8-bit BGR, uint16 millimetres or float32 metres."""
        return self.make(
            "sensor_msgs/Image",
            header=header,
            height=pixels.shape[0],
            width=pixels.shape[1],
            encoding=_ENCODINGS[pixels.dtype.name],
            step=pixels.nbytes // len(pixels),
            data=_octets(pixels.tobytes()),
        )

    def camera_info(self, header: Any, camera: Camera) -> Any:
        """A `CameraInfo`."""
        lens = [float(value) for value in camera.distortion] or [0.0] * 5
        model = "rational_polynomial" if len(lens) > 5 else "plumb_bob"
        return self.make(
            "sensor_msgs/CameraInfo",
            header=header,
            height=camera.height,
            width=camera.width,
            distortion_model="equidistant" if camera.fisheye else model,
            d=lens,
            k=camera.matrix.ravel(),
            r=np.eye(3).ravel(),
            p=(camera.matrix @ np.eye(3, 4)).ravel(),
        )

    def detections(
        self, header: Any, detections: Sequence[Detection], source: str, z_up: bool = False
    ) -> Any:
        """A `swarm_tracker/Detections`."""
        return self.make(
            "swarm_tracker/Detections",
            header=header,
            axes=int(z_up),
            source=source,
            detections=[self._detection(each) for each in detections],
        )

    def _detection(self, detection: Detection) -> Any:
        values = np.nan_to_num(detection.values)
        return self.make(
            "swarm_tracker/Detection",
            id=detection.id,
            confidence=float(detection.confidence),
            measured=bits_of(~np.isnan(detection.values)),
            position=self.point(values[:3]),
            std_dev=np.zeros(7) if detection.std is None else np.nan_to_num(detection.std),
            **angle_fields(values),
        )

    def _quaternion(self, pose: Transform) -> Any:
        x, y, z, w = quaternion_of(pose.rotation).tolist()
        return self.make("geometry_msgs/Quaternion", x=x, y=y, z=z, w=w)


def angle_fields(values: Array) -> dict[str, float]:
    """The angles of a (7,) state, by their names in our messages."""
    return dict(zip(("yaw", "pitch", "roll", "shoulder_yaw"), map(float, values[3:]), strict=True))


def _octets(data: bytes) -> Any:
    # rclpy takes this type as it is, and checks any other byte by byte.
    return array.array("B", data)
