"""Head position and angles out of the joints of a skeleton."""

from collections.abc import Mapping

import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.people import state
from swarm_tracker.people.camera import Camera

AZURE_KINECT = {
    5: "left_shoulder",
    12: "right_shoulder",
    26: "head",
    28: "left_eye",
    29: "left_ear",
    30: "right_eye",
    31: "right_ear",
}
ROS4HRI = {
    0: "nose",
    2: "right_shoulder",
    5: "left_shoulder",
    14: "left_eye",
    15: "right_eye",
    16: "left_ear",
    17: "right_ear",
}
YOLO = {
    1: "nose",
    2: "left_eye",
    3: "right_eye",
    4: "left_ear",
    5: "right_ear",
    6: "left_shoulder",
    7: "right_shoulder",
}
"""COCO's joints, counted from 1."""
ZED = {
    0: ROS4HRI | {14: "right_eye", 15: "left_eye", 16: "right_ear", 17: "left_ear"},
    1: AZURE_KINECT,
    2: {number + 4: YOLO[number] for number in range(1, 6)}
    | {12: "left_shoulder", 13: "right_shoulder"},
}
"""By `body_format`: 18, 34 and 38 joints."""

# Typical adult proportions, in head axes from the head's centre. The ears are level with the eyes.
_EAR_M = np.array([-0.01, 0.075, state.SELLION_M[2]])
_EYE_M = state.SELLION_M + np.array([-0.01, 0.032, 0.0])
_NOSE_M = state.SELLION_M + np.array([0.02, 0.0, -0.04])
_MIRROR = np.array([1.0, -1.0, 1.0])
_HEAD_POINTS_M = {
    "left_ear": _EAR_M,
    "right_ear": _EAR_M * _MIRROR,
    "left_eye": _EYE_M,
    "right_eye": _EYE_M * _MIRROR,
    "nose": _NOSE_M,
}
_SHOULDERS = ("left_shoulder", "right_shoulder")
_SHOULDER_SPAN_M = (0.12, 0.8)
_HEAD_RADIUS_M = 0.08
_SHOULDER_RADIUS_M = 0.05
_MIN_CONFIDENCE = 0.2

Joints = Mapping[str, Array]
"""(3,) positions by name. Any joint may be missing."""
KeyPoints = Mapping[str, tuple[float, float, float]]
"""Column, row and confidence by name."""


def mirrored(joints: Joints) -> Joints:
    """The joints with left and right swapped."""
    sides = {"left": "right", "right": "left"}
    return {
        "_".join(sides.get(word, word) for word in name.split("_")): point
        for name, point in joints.items()
    }


def skeleton_state(joints: Joints, axes: Array) -> Array:
    """The (7,) state that the joints show, in their frame; NaN for what they do not."""
    values = np.full(7, np.nan)
    left, right = (joints.get(name) for name in _SHOULDERS)
    if left is not None and right is not None:
        values[state.POSITION] = (left + right) / 2 + state.SHOULDER_DROP_M * axes[:, 2]
        if _SHOULDER_SPAN_M[0] < np.linalg.norm(left - right) < _SHOULDER_SPAN_M[1]:
            values[state.SHOULDER_YAW] = state.shoulder_yaw(left, right, axes)
    if "head" in joints:
        values[state.POSITION] = joints["head"]
    if (head := _fitted_head(joints)) is not None:
        rotation, values[state.POSITION] = head
        values[state.HEAD] = state.head_angles(rotation, axes)
    return values


def _fitted_head(joints: Joints) -> tuple[Array, Array] | None:
    """The rotation and centre of the typical head that best fits the eyes and ears."""
    names = [name for name in _HEAD_POINTS_M if name in joints]
    if len(names) < 4:
        return None
    seen = np.array([joints[name] for name in names])
    model = np.array([_HEAD_POINTS_M[name] for name in names])
    u, spread, vt = np.linalg.svd((seen - seen.mean(axis=0)).T @ (model - model.mean(axis=0)))
    if spread[1] < 1e-4:
        return None
    rotation = u @ np.diag([1.0, 1.0, np.linalg.det(u @ vt)]) @ vt
    return rotation, seen.mean(axis=0) - rotation @ model.mean(axis=0)


def lifted(points: KeyPoints, camera: Camera, depth_m: Image | None) -> tuple[Joints, float]:
    """The head, and with depth the shoulders, of key points, in the camera's optical frame.

    Also gives their mean confidence. With no depth, range comes from the person's size.
    """
    points = {
        name: (x, y, confidence)
        for name, (x, y, confidence) in points.items()
        if confidence >= _MIN_CONFIDENCE and 0 <= x <= camera.width and 0 <= y <= camera.height
    }
    pixels = {name: np.array(point[:2]) for name, point in points.items()}
    joints: dict[str, Array] = {}
    if face := [pixels[name] for name in _HEAD_POINTS_M if name in pixels]:
        # Whichever way the head turns, its visible points straddle its centre.
        pixels["head"] = (np.min(face, axis=0) + np.max(face, axis=0)) / 2
    for name in ("head", *_SHOULDERS):
        if depth_m is not None and name in pixels and (z := _depth_at(depth_m, pixels[name])):
            radius = _HEAD_RADIUS_M if name == "head" else _SHOULDER_RADIUS_M
            joints[name] = camera.rays(pixels[name]) * (z + radius)
    if "head" not in joints and all(name in pixels for name in ("head", *_SHOULDERS)):
        joints |= _head_from_size(pixels, camera)
    if joints and np.ptp([joint[2] for joint in joints.values()]) > state.SHOULDER_WIDTH_M * 1.5:
        # A joint fell on the background or an occluder.
        joints = {name: joint for name, joint in joints.items() if name == "head"}
    return joints, float(np.mean([point[2] for point in points.values()] or [0.0]))


def _head_from_size(pixels: Joints, camera: Camera) -> Joints:
    head, left, right = camera.rays(np.array([pixels[name] for name in ("head", *_SHOULDERS)]))
    # Turning shortens the shoulders and bowing the neck: the less shortened one gives the range.
    scale = max(
        float(np.linalg.norm(left - right)) / state.SHOULDER_WIDTH_M,
        float(np.linalg.norm(head - (left + right) / 2)) / state.SHOULDER_DROP_M,
    )
    return {"head": head / scale} if scale > 0.02 else {}


def _depth_at(depth_m: Image, pixel: Array) -> float:
    """A near depth round the pixel, since a joint at the body's edge is half background."""
    reach = max(depth_m.shape[1] // 160, 1)
    column, row = pixel.astype(int)
    patch = depth_m[
        max(row - reach, 0) : row + reach + 1, max(column - reach, 0) : column + reach + 1
    ]
    known = np.sort(patch[patch > 0])
    return float(known[len(known) // 4]) if len(known) else 0.0
