"""Whether something has come to a place that depth lately showed empty. Furniture does not."""

from collections import deque

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.transform import Transform

_PERIOD_S, _OLDEST_S = 0.19, 1.0
_STEP_PX = 4
_BEHIND_M = 0.3
_PROBES_M = np.array([(x, y, 0.0) for x in (-0.04, 0.0, 0.04) for y in (-0.04, 0.0, 0.04)])


class FreeSpace:
    """Keeps a few thinned depth images, each with the camera's pose."""

    def __init__(self) -> None:
        self._past: deque[tuple[float, Frame, Transform]] = deque(maxlen=3)

    def note(self, time_s: float, frame: Frame, camera_pose: Transform) -> None:
        """Take in a frame, after the questions about it."""
        if frame.depth_m is not None and not (
            self._past and time_s - self._past[-1][0] < _PERIOD_S
        ):
            depth_m = frame.depth_m[::_STEP_PX, ::_STEP_PX].copy()
            camera = frame.camera.resized(*depth_m.shape[::-1])
            self._past.append((time_s, Frame(camera, None, depth_m), camera_pose.inverse()))

    def was_empty(self, time_s: float, position_m: Array) -> bool:
        """Whether a head's place, in the tracking frame, was empty within the last second."""
        return any(
            time_s - then_s < _OLDEST_S and is_empty(frame, to_camera.apply(position_m))
            for then_s, frame, to_camera in self._past
        )


def is_empty(frame: Frame, centre_m: Array) -> bool:
    """Whether depth sees right through a head's place, in the camera's frame."""
    if frame.depth_m is None or centre_m[2] <= 0:
        return False
    pixels = np.rint(frame.camera.project(centre_m + _PROBES_M))
    if not ((pixels >= 0) & (pixels < frame.depth_m.shape[::-1])).all():
        return False
    columns, rows = pixels.astype(int).T
    return bool((frame.depth_m[rows, columns] > centre_m[2] + _BEHIND_M).mean() > 0.7)
