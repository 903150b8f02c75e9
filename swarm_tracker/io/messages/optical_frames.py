"""Gives an optical frame to a camera whose images carry its x-forward link's, as Gazebo's do."""

import re

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.io.messages.basics import Warn
from swarm_tracker.io.messages.library_hooks import Lookup
from swarm_tracker.people.transform import Transform

SUFFIX = "_swarm_optical"
"""After a link's name, it names the optical frame that we give that link."""
OPTICAL_IN_LINK = Transform(np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]))

_LEVEL_FRAMES = ("base_footprint", "base_link", "odom", "map", "world")
# Azure Kinect's rgb_camera_link and depth_camera_link are optical.
_LINK = re.compile(r"(?<!rgb_camera_)(?<!depth_camera_)link$")
_MOST_ROLL = 0.25
_LEAST_UP, _LEAST_UP_IF_NAMED = 0.5, 0.1
_MOST_FRAMES = 64


class OpticalFrames:
    """A TF `lookup` that also knows those frames.

    axes: `inputs.image_axes`. tracking_frame: a frame with z up, or "".
    """

    def __init__(self, lookup: Lookup, axes: str, tracking_frame: str, warn: Warn) -> None:
        self._lookup, self._axes, self._warn = lookup, axes, warn
        self._tracking_frame = tracking_frame.lstrip("/")
        self._is_link: dict[str, bool] = {}

    def lookup(self, target: str, source: str, stamp_ns: int | None) -> Transform | None:
        """See `Lookup`."""
        outer, inner = target.removesuffix(SUFFIX), source.removesuffix(SUFFIX)
        pose = Transform() if outer == inner else self._lookup(outer, inner, stamp_ns)
        if pose and inner != source:
            pose = pose @ OPTICAL_IN_LINK
        return OPTICAL_IN_LINK.inverse() @ pose if pose and outer != target else pose

    def up(self, frame: str, stamp_ns: int | None) -> Array | None:
        """Which way is up in `frame`, if TF joins it to a robot's base or world."""
        robot = frame[: frame.find("/") + 1]
        names = (*(robot + name for name in _LEVEL_FRAMES if robot), *_LEVEL_FRAMES)
        for name in (self._tracking_frame, *names):
            if name and name != frame and "optical" not in name:
                latest = self.lookup(name, frame, None)
                if latest:
                    return (self.lookup(name, frame, stamp_ns) or latest).rotation[2]
        return None

    def optical(self, frame: str) -> str:
        """The optical frame of images that carry `frame`."""
        if frame not in self._is_link and (is_link := self._judged(frame)) is not None:
            if len(self._is_link) >= _MOST_FRAMES:
                self._is_link.clear()
            self._is_link[frame] = is_link
        return frame + SUFFIX if self._is_link.get(frame) else frame

    def _judged(self, frame: str) -> bool | None:
        """Whether it is a link; None while TF does not say."""
        if not frame or self._axes != "auto" or "optical" in frame:
            return bool(frame) and self._axes == "x_forward"
        if (up := self.up(frame, None)) is None:
            return None
        # As an optical frame, it would be of a camera that lies on its side and looks upwards.
        least = _LEAST_UP_IF_NAMED if _LINK.search(frame) else _LEAST_UP
        if abs(up[1]) > _MOST_ROLL or up[2] < least:
            return False
        self._warn(
            "link-frame",
            f"the images' frame {frame!r} has z up, so it is not optical, and the camera is taken "
            "to look along its x; stamp them with an optical frame, or set inputs.image_axes",
        )
        return True
