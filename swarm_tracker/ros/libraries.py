"""cv_bridge, message_filters and tf2_ros behind the pipeline's hooks, where they work."""

import re
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped
from rclpy.time import Time

from swarm_tracker.arrays import Image
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages import basics
from swarm_tracker.io.messages.basics import TIME_JUMP_NS, Message, Role
from swarm_tracker.io.messages.builders import Encoder
from swarm_tracker.io.messages.library_hooks import LibraryHooks, RawDecoder, StampPairer
from swarm_tracker.io.settings import ID_PREFIX
from swarm_tracker.people.transform import Transform
from swarm_tracker.ros.interfaces import message_class

_BRIDGED = ("bgr8", "rgb8", "bgra8", "rgba8", "mono8")
_QUEUE_SIZE = 30
# tf2 never frees a frame, and these come and go with every track.
_OWN_FRAME = re.compile(f"(face|gaze|shoulders)_{ID_PREFIX}")


class Libraries:
    """The `hooks` for a pipeline, and the `names` of the libraries that stand behind them."""

    def __init__(self) -> None:
        decoder = bridge_decoder()
        pairing = find_spec("message_filters") is not None
        self._tree = Tf2Tree() if find_spec("tf2_ros") else None
        lookup = self._tree.lookup if self._tree else None
        self.hooks = LibraryHooks(decoder, FilterPairer if pairing else StampPairer, lookup)
        used = {"cv_bridge": decoder, "message_filters": pairing, "tf2_ros": self._tree}
        self.names = [name for name, library in used.items() if library]

    def see(self, message: Message) -> None:
        """Show them an input before the pipeline has it."""
        if self._tree and message.role in (Role.TF, Role.TF_STATIC):
            for transform in message.data.transforms:
                self._tree.add(transform, static=message.role is Role.TF_STATIC)


def bridge_decoder() -> RawDecoder | None:
    """A decoder made of cv_bridge, or None where that is missing or does not work."""
    # Released builds are compiled against NumPy 1, and crash the process under NumPy 2.
    if not np.__version__.startswith("1.") or find_spec("cv_bridge") is None:
        return None
    # It also fails, in several ways, beside another OpenCV than the one it was built for.
    with suppress(Exception):
        from cv_bridge import CvBridge

        bridge = CvBridge()

        def decode(message: Any) -> Image | None:
            # It takes the buffer to be whole rows of whole pixels, which ours does not need.
            row = message.step
            whole = len(message.data) == row * message.height and row % message.width == 0
            if message.encoding not in _BRIDGED or not whole or message.is_bigendian:
                return None
            if row // message.width != bridge.encoding_to_dtype_with_channels(message.encoding)[1]:
                return None
            return bridge.imgmsg_to_cv2(message, "bgr8")

        encoder = Encoder(message_class)
        probe = encoder.image(encoder.header(0, ""), np.array([[[1, 2, 3]]], np.uint8))
        probe.encoding = "rgb8"
        if np.array_equal(np.asarray(decode(probe)), [[[3, 2, 1]]]):
            return decode
    return None


class FilterPairer:
    """A `Pairer` made of message_filters' approximate synchroniser, which sees only the stamps."""

    def __init__(self, tolerance_s: float) -> None:
        from message_filters import ApproximateTimeSynchronizer, SimpleFilter

        self._sides = [SimpleFilter(), SimpleFilter()]
        self._pairs: list[tuple[int, int]] = []
        # Its bound is exclusive, and ours is not.
        slop_s = tolerance_s + 1.5e-9
        self._synchronizer = ApproximateTimeSynchronizer(self._sides, _QUEUE_SIZE, slop_s)
        self._synchronizer.registerCallback(self._paired)

    def add(self, side: int, stamp_ns: int) -> tuple[int, int] | None:
        """See `Pairer`."""
        if stamp_ns >= 0:
            token = PointStamped()
            token.header.stamp = Time(nanoseconds=stamp_ns).to_msg()
            self._sides[side].signalMessage(token)
        return self._pairs.pop() if self._pairs else None

    def _paired(self, color: Any, depth: Any) -> None:
        self._pairs.append((basics.stamp_ns(color.header), basics.stamp_ns(depth.header)))


class Tf2Tree:
    """Lookups in a tf2_ros buffer. It is fed from our own subscription, to spare a second one."""

    def __init__(self) -> None:
        from tf2_ros import Buffer, TransformException

        self._buffer, self._error = Buffer(), TransformException
        self._newest_ns: dict[str, int] = {}

    def add(self, transform: Any, static: bool) -> None:
        """Take a `TransformStamped`. The pipeline reports a bad one, so tf2 need not."""
        if _OWN_FRAME.match(transform.child_frame_id):
            return
        try:
            basics.transform_of(transform.transform)
        except SwarmTrackerError:
            return
        if static:
            self._buffer.set_transform_static(transform, "swarm_tracker")
            return
        stamp_ns, child = basics.stamp_ns(transform.header), transform.child_frame_id
        # After a bag loops, tf2 would refuse everything as old data.
        if stamp_ns < self._newest_ns.get(child, 0) - TIME_JUMP_NS:
            self._buffer.clear()
            self._newest_ns.clear()
        self._newest_ns[child] = stamp_ns
        self._buffer.set_transform(transform, "swarm_tracker")

    def lookup(self, target: str, source: str, stamp_ns: int | None) -> Transform | None:
        """See `Lookup`."""
        try:
            time = Time(nanoseconds=max(stamp_ns or 0, 0))
            found = self._buffer.lookup_transform_core(target, source, time)
        except self._error:
            return None
        return basics.transform_of(found.transform)
