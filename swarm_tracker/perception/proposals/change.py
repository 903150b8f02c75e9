"""Where the image has changed, so that no network is run on the same pixels twice."""

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image, Mask
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.observation import Frame

_SIZE = (80, 60)
_LEVELS = 12  # a larger difference is more than noise
_DARK = 30
_LEVELS_PER_M = 60.0
_STILL_SHARE = 0.06


def is_dark(color: Image) -> bool:
    """Whether a colour image is too dark to say anything."""
    sample = color[::16, ::16]
    return bool(np.count_nonzero(sample > _DARK) < sample.size / 100)


def thumbnail(frame: Frame) -> Image:
    """A small picture in grey levels: of the colour image, or else of the depth."""
    double = (2 * _SIZE[0], 2 * _SIZE[1])
    if frame.color is not None:
        sampled = cv2.resize(frame.color, double, interpolation=cv2.INTER_NEAREST)
        return cv2.resize(cv2.cvtColor(sampled, cv2.COLOR_BGR2GRAY), _SIZE)
    assert frame.depth_m is not None
    depth_m = np.nan_to_num(cv2.resize(frame.depth_m, double, interpolation=cv2.INTER_NEAREST))
    levels = (np.clip(depth_m, 0.0, 255 / _LEVELS_PER_M) * _LEVELS_PER_M).astype(np.uint8)
    levels[levels == 0] = 255
    return cv2.medianBlur(levels, 5)[::2, ::2].copy()


def changed(now: Image, before: Image | None) -> Mask:
    """Which pixels differ between two thumbnails."""
    return np.ones(now.shape, bool) if before is None else cv2.absdiff(now, before) > _LEVELS


def blobs(mask: Mask) -> Mask:
    """Without the specks and thin lines that noise and a trembling camera leave."""
    return cv2.erode(mask.view(np.uint8), np.ones((2, 2), np.uint8)).view(bool)


def window(camera: Camera, centre_m: Array, side_m: float, below_m: float) -> tuple[slice, slice]:
    """The part of a thumbnail from `side_m` beside and above a point to `below_m` under it."""
    x, y, z = centre_m.tolist()
    rows = ((y + dy) / z * camera.fy + camera.cy for dy in (-side_m, below_m))
    columns = ((x + dx) / z * camera.fx + camera.cx for dx in (-side_m, side_m))
    top, bottom = (max(int(row * _SIZE[1] / camera.height), 0) for row in rows)
    left, right = (max(int(column * _SIZE[0] / camera.width), 0) for column in columns)
    return slice(top, bottom + 1), slice(left, right + 1)


def is_still(now: Image, before: Image | None, camera: Camera, head_m: Array) -> bool:
    """Whether a head and its shoulders look as they did."""
    part = window(camera, head_m, 0.16, 0.3)
    if before is None or not now[part].size:
        return False
    return bool(changed(now[part], before[part]).mean() < _STILL_SHARE)
