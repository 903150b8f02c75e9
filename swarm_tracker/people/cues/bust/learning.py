"""The kernel that moves a surface's points onto the depth image."""

import math

import numpy as np

from swarm_tracker.arrays import Array, Image, Mask
from swarm_tracker.people.cues.bust import kernels
from swarm_tracker.people.cues.bust.kernels import Vector, inline, projected, rotated, rows_of

REACH_M = 0.06
"""Farther than this along its ray, the depth is of something else."""
GATE = 6.0
"""Standard deviations beyond which depth disagrees with a point."""
MEMORY = 30.0
"""The most support: the surface is an average over about this many frames."""
NORMAL_PX = 3
"""Half the span over which a normal is measured."""
STEP_M = 0.04
"""A larger change of depth over `NORMAL_PX` is an edge."""
LEAST_AGREEMENT = 0.4
"""Cosine between a point's normal and a measured one, below which that is another surface."""
FORGETTING = (0.05, 0.5)
"""How fast support is lost to depth in front, which may be a hand, and to depth behind."""


@inline
def _point(depth_m: Image, lens: Vector, column: int, row: int) -> Vector:
    z = depth_m[row, column]
    return (column - lens[1]) / lens[0] * z, (row - lens[2]) / lens[0] * z, float(z)


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def _normal(depth_m: Image, lens: Vector, column: int, row: int) -> Vector:
    """The unit normal of the depth image, towards the camera; zero at an edge or a hole."""
    left, right = (
        _point(depth_m, lens, column - NORMAL_PX, row),
        _point(depth_m, lens, column + NORMAL_PX, row),
    )
    top, bottom = (
        _point(depth_m, lens, column, row - NORMAL_PX),
        _point(depth_m, lens, column, row + NORMAL_PX),
    )
    z = depth_m[row, column]
    if max(abs(left[2] - z), abs(right[2] - z), abs(top[2] - z), abs(bottom[2] - z)) > STEP_M:
        return 0.0, 0.0, 0.0
    a, b = _minus(bottom, top), _minus(right, left)
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    length = math.sqrt(x * x + y * y + z * z) + 1e-12
    return x / length, y / length, z / length


@inline
def _add(vectors: Array, k: int, pose: Array, change: Vector, gain: float) -> None:
    """Add a change given in the camera's axes to a vector in the part's."""
    for i in range(3):
        vectors[i, k] += gain * _dot((pose[0, i], pose[1, i], pose[2, i]), change)


@kernels.kernel
def learn_depth(
    pose: Array,
    learnt: Array,
    generic: Array,
    support: Array,
    facing: Array,
    std_m: Array,
    depth_m: Image,
    lens: Vector,
) -> Mask:
    """Update `learnt` (points and normals, (2, 3, K)) and `support`; returns which disagree.

    A generic point jumps along its ray onto the depth; a learnt one is averaged along its normal.
    One that keeps disagreeing loses its support and becomes generic again.
    """
    points, normals = learnt[0], learnt[1]
    rows, disagree = rows_of(pose), np.zeros(len(support), dtype=np.bool_)
    for k in range(len(support)):
        if facing[k] <= 0:
            continue
        normal, lever = rotated(rows, normals, k), rotated(rows, points, k)
        pixel = projected(rows, lever, lens, len(depth_m))
        column, row, weight = int(pixel[0] + 0.5), int(pixel[1] + 0.5), facing[k] ** 2
        inside = min(column, row) >= NORMAL_PX and max(column, row) < len(depth_m) - NORMAL_PX
        if not inside or depth_m[row, column] <= 0:
            continue
        offset = _minus(
            _minus(_point(depth_m, lens, column, row), lever), (pose[0, 3], pose[1, 3], pose[2, 3])
        )
        height = _dot(offset, normal)
        if abs(offset[2]) > REACH_M or abs(height) > GATE * std_m[k]:
            disagree[k] = True
            support[k] -= FORGETTING[int(offset[2] > 0)] * weight * (1 + support[k] / 4)
            if support[k] <= 0:
                support[k] = 0
                for i in range(3):
                    points[i, k], normals[i, k] = generic[0, i, k], generic[1, i, k]
            continue
        measured = _normal(depth_m, lens, column, row)
        if _dot(measured, normal) < LEAST_AGREEMENT:
            continue
        if support[k] == 0:
            _add(points, k, pose, offset, 1.0)
        else:
            _add(points, k, pose, normal, height * weight / (support[k] + weight))
        _add(normals, k, pose, _minus(measured, normal), weight / (support[k] + weight + 0.2))
        length = math.sqrt(normals[0, k] ** 2 + normals[1, k] ** 2 + normals[2, k] ** 2)
        for i in range(3):
            normals[i, k] /= length
        support[k] = min(support[k] + weight, MEMORY)
    return disagree
