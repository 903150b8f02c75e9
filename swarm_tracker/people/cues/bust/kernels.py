"""The inner loops of the image cues. `bench.speed.reference` has them in plain NumPy.

Points and normals are (3, M) float32 in a part's own axes. Poses are (N, 3, 4) float32, from there
to the camera. A lens is (focal, cx, cy), float32 too. Each kernel keeps its memory look-ups in a
loop of their own, so that the arithmetic round them vectorises.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numba import njit

from swarm_tracker.arrays import Array, Image, Indices
from swarm_tracker.jit import compiled
from swarm_tracker.mixture import sample_log_likelihood

Scalar: TypeAlias = Any
"""A float32 inside a kernel."""
Vector: TypeAlias = tuple[Scalar, Scalar, Scalar]
Rows: TypeAlias = tuple[tuple[Scalar, ...], tuple[Scalar, ...], tuple[Scalar, ...]]

HOLE_SCORE = np.float32(0.2)
"""Of a point with no depth, or with something before it; a match scores 1, and empty space 0."""
SLIP = np.float32(0.15)
"""Weight of the distance along the ray, without which a grazing point matches anything."""
NEAREST_M = np.float32(0.05)

_ZERO, _HALF, _ONE = np.float32(0.0), np.float32(0.5), np.float32(1.0)
kernel = compiled(fastmath=True, error_model="numpy")
inline = njit(inline="always", fastmath=True, error_model="numpy")


@kernel
def camera_poses(placements: Array, to_camera: Array, axes: Array) -> Array:
    """Poses of (N, 6) positions and angles; `to_camera` (3, 4) is from the tracking frame."""
    poses = np.empty((len(placements), 3, 4), dtype=np.float32)
    for n in range(len(placements)):
        x, y, z, yaw, pitch, roll = placements[n]
        cy, cp, cr = math.cos(yaw), math.cos(pitch), math.cos(roll)
        sy, sp, sr = math.sin(yaw), math.sin(pitch), math.sin(roll)
        for i in range(3):
            a, b, c, shift = to_camera[i]
            poses[n, i, 3] = a * x + b * y + c * z + shift
            forward = a * axes[0, 0] + b * axes[1, 0] + c * axes[2, 0]
            left = a * axes[0, 1] + b * axes[1, 1] + c * axes[2, 1]
            up = a * axes[0, 2] + b * axes[1, 2] + c * axes[2, 2]
            forward, left = forward * cy + left * sy, left * cy - forward * sy
            forward, up = forward * cp - up * sp, up * cp + forward * sp
            poses[n, i, 0] = forward
            poses[n, i, 1], poses[n, i, 2] = left * cr + up * sr, up * cr - left * sr
    return poses


@inline
def rows_of(pose: Array) -> Rows:
    """A pose as plain numbers, which a loop keeps in registers."""
    return (
        (pose[0, 0], pose[0, 1], pose[0, 2], pose[0, 3]),
        (pose[1, 0], pose[1, 1], pose[1, 2], pose[1, 3]),
        (pose[2, 0], pose[2, 1], pose[2, 2], pose[2, 3]),
    )


@inline
def rotated(rows: Rows, vectors: Array, m: int) -> Vector:
    """Column `m` of `vectors`, in the camera's axes."""
    a, b, c = rows
    x, y, z = vectors[0, m], vectors[1, m], vectors[2, m]
    return (
        a[0] * x + a[1] * y + a[2] * z,
        b[0] * x + b[1] * y + b[2] * z,
        c[0] * x + c[1] * y + c[2] * z,
    )


@inline
def projected(rows: Rows, lever: Vector, lens: Vector, size: int) -> Vector:
    """Column, row and depth of a `rotated` point. Pixels stop at the image's edge."""
    depth, last = max(lever[2] + rows[2][3], NEAREST_M), np.float32(size - 1.001)
    zoom = lens[0] / depth
    column, row = (lever[0] + rows[0][3]) * zoom + lens[1], (lever[1] + rows[1][3]) * zoom + lens[2]
    return min(max(column, _ZERO), last), min(max(row, _ZERO), last), depth


@inline
def _depth_errors(
    rows: Rows,
    points: Array,
    normals: Array,
    depth_m: Image,
    lens: Vector,
    slopes: Array,
    gaps: Array,
    places: Indices,
) -> None:
    """Fill in each point's slope (normal times ray), and its gap to the depth behind it."""
    size, inverse_focal = len(depth_m), _ONE / lens[0]
    for m in range(len(places)):
        column, row, gaps[m] = projected(rows, rotated(rows, points, m), lens, size)
        x, y, z = rotated(rows, normals, m)
        slopes[m] = (x * (column - lens[1]) + y * (row - lens[2])) * inverse_focal + z
        places[m] = np.int32(np.rint(row) * np.float32(size) + np.rint(column))
    flat = depth_m.reshape(-1)
    for m in range(len(places)):
        gaps[m] = flat[places[m]] - gaps[m]


@inline
def _match(slope: Scalar, gap: Scalar, sharpness: Scalar) -> Scalar:
    return _ONE / (_ONE + gap * gap * (slope * slope + SLIP * SLIP) * sharpness)


@kernel
def depth_scores(
    poses: Array, points: Array, normals: Array, sharpness: Array, depth_m: Image, lens: Vector
) -> Array:
    """How many points' worth of each pose lies on the depth image's surface.

    `sharpness` (M,) is one over the squared distance at which a point scores a half.
    """
    scores, places = np.empty(len(poses)), np.empty(len(sharpness), dtype=np.uint32)
    slopes, gaps = np.empty_like(sharpness), np.empty_like(sharpness)
    for n in range(len(poses)):
        _depth_errors(rows_of(poses[n]), points, normals, depth_m, lens, slopes, gaps, places)
        total = _ZERO
        for m in range(len(sharpness)):
            match = _match(slopes[m], gaps[m], sharpness[m])
            total += match + (_ONE - match) * (HOLE_SCORE if gaps[m] < _ZERO else _ZERO)
        scores[n] = total
    return scores


@inline
def _bilinear(image: Image, column: Scalar, row: Scalar) -> Scalar:
    left, top = np.uint32(column), np.uint32(row)
    right, bottom = left + np.uint32(1), top + np.uint32(1)
    across, down = column - np.float32(left), row - np.float32(top)
    upper = image[top, left] + across * (image[top, right] - image[top, left])
    lower = image[bottom, left] + across * (image[bottom, right] - image[bottom, left])
    return upper + down * (lower - upper)


@kernel
def samples(pose: Array, points: Array, image: Image, lens: Vector) -> Array:
    """The image's value (M,) at each point."""
    rows, count, size = rows_of(pose), points.shape[1], len(image)
    values, downs = np.empty(count, dtype=np.float32), np.empty(count, dtype=np.float32)
    for m in range(count):
        values[m], downs[m], _ = projected(rows, rotated(rows, points, m), lens, size)
    for m in range(count):
        values[m] = _bilinear(image, values[m], downs[m])
    return values


@kernel
def texture_scores(
    poses: Array, points: Array, table: Array, texture: Image, lens: Vector
) -> Array:
    """Each pose's log-likelihood under the points' mixture, whose (9, M) `table` is given."""
    scores = np.empty(len(poses))
    for n in range(len(poses)):
        seen, total = samples(poses[n], points, texture, lens), _ZERO
        for m in range(len(seen)):
            total += sample_log_likelihood(table, m, seen[m])
        scores[n] = total
    return scores


@kernel
def rough_texture_scores(
    poses: Array, points: Array, table: Array, texture: Image, lens: Vector
) -> Array:
    """The same from each point's nearest pixel, at half the cost."""
    count, size, flat = points.shape[1], len(texture), texture.reshape(-1)
    scores, places, seen = (
        np.empty(len(poses)),
        np.empty(count, np.uint32),
        np.empty(count, np.float32),
    )
    for n in range(len(poses)):
        rows, total = rows_of(poses[n]), _ZERO
        for m in range(count):
            column, row, _ = projected(rows, rotated(rows, points, m), lens, size)
            places[m] = np.int32(np.rint(row) * np.float32(size) + np.rint(column))
        for m in range(count):
            seen[m] = flat[places[m]]
        for m in range(count):
            total += sample_log_likelihood(table, m, seen[m])
        scores[n] = total
    return scores


@kernel
def _equations(rows: Rows, points: Array, jacobian: Array, pulls: Array, weights: Array) -> Array:
    """Sums over residuals that change along `jacobian[:3]`, whose other half is filled in here."""
    for m in range(len(pulls)):
        (x, y, z), a, b, c = (
            rotated(rows, points, m),
            jacobian[0, m],
            jacobian[1, m],
            jacobian[2, m],
        )
        jacobian[3, m], jacobian[4, m], jacobian[5, m] = y * c - z * b, z * a - x * c, x * b - y * a
    sums = np.empty((7, 6))
    for i in range(6):
        total = _ZERO
        for m in range(len(pulls)):
            total += pulls[m] * jacobian[i, m]
        sums[6, i] = total
        for j in range(i + 1):
            total = _ZERO
            for m in range(len(pulls)):
                total += weights[m] * jacobian[i, m] * jacobian[j, m]
            sums[i, j] = sums[j, i] = total
    return sums


@kernel
def depth_equations(
    pose: Array, points: Array, normals: Array, sharpness: Array, depth_m: Image, lens: Vector
) -> Array:
    """(7, 6): the information of `depth_scores` at one pose, over its gradient.

    The unknowns are a shift and a small turn about the part's origin, in the camera's axes.
    """
    rows, count = rows_of(pose), len(sharpness)
    slopes, gaps, places = (
        np.empty_like(sharpness),
        np.empty_like(sharpness),
        np.empty(count, dtype=np.uint32),
    )
    _depth_errors(rows, points, normals, depth_m, lens, slopes, gaps, places)
    pulls, weights = np.empty_like(sharpness), np.empty_like(sharpness)
    jacobian = np.empty((6, count), dtype=np.float32)
    for m in range(count):
        match = _match(slopes[m], gaps[m], sharpness[m])
        weights[m] = (match + match) * match * sharpness[m]
        pulls[m] = weights[m] * slopes[m] * gaps[m]
        jacobian[0, m], jacobian[1, m], jacobian[2, m] = rotated(rows, normals, m)
    return _equations(rows, points, jacobian, pulls, weights)


@inline
def _between(
    before: Scalar, centre: Scalar, after: Scalar, offset: Scalar
) -> tuple[Scalar, Scalar]:
    """The value within half a pixel of the middle one of three, and its rise over one pixel."""
    rise_in, rise_out = centre - before, after - centre
    value = centre + min(offset, _ZERO) * rise_in + max(offset, _ZERO) * rise_out
    return value, (_HALF - offset) * rise_in + (_HALF + offset) * rise_out


@inline
def _exp(power: Scalar) -> Scalar:
    """By a series and six squarings, which vectorise as the library's does not."""
    part = max(power, np.float32(-30.0)) * np.float32(1 / 64)
    value = _ONE + part * (_ONE + part * (_HALF + part * np.float32(1 / 6)))
    for _ in range(6):
        value *= value
    return value


@kernel
def texture_equations(
    pose: Array, points: Array, table: Array, texture: Image, lens: Vector
) -> Array:
    """(7, 6): the same as `depth_equations`, for `texture_scores`."""
    rows, count, size = rows_of(pose), points.shape[1], len(texture)
    jacobian, places = np.empty((6, count), np.float32), np.empty(count, np.uint32)
    where, patches = np.empty((3, count), np.float32), np.empty((9, count), np.float32)
    last = np.float32(size - 2)
    for m in range(count):
        column, row, depth = projected(rows, rotated(rows, points, m), lens, size)
        where[0, m], where[1, m], where[2, m] = column, row, depth
        left, top = min(max(np.rint(column), _ONE), last), min(max(np.rint(row), _ONE), last)
        places[m] = np.int32((top - _ONE) * np.float32(size) + left - _ONE)
    flat = texture.reshape(-1)
    for cell in range(9):
        offset = np.uint32(cell // 3 * size + cell % 3)
        for m in range(count):
            patches[cell, m] = flat[places[m] + offset]
    pulls, weights = np.empty(count, np.float32), np.empty(count, np.float32)
    values, acrosses, downs = jacobian[3], jacobian[4], jacobian[5]
    for m in range(count):
        x, y = where[0, m] - np.rint(where[0, m]), where[1, m] - np.rint(where[1, m])
        upper, upper_slope = _between(patches[0, m], patches[1, m], patches[2, m], x)
        middle, middle_slope = _between(patches[3, m], patches[4, m], patches[5, m], x)
        lower, lower_slope = _between(patches[6, m], patches[7, m], patches[8, m], x)
        values[m], downs[m] = _between(upper, middle, lower, y)
        acrosses[m] = _between(upper_slope, middle_slope, lower_slope, y)[0]
    for m in range(count):
        total, pull, weight = _ONE, _ZERO, _ZERO
        for component in range(3):
            error, half_precision = table[component, m] - values[m], table[3 + component, m]
            density = _exp(table[6 + component, m] - half_precision * error * error)
            total += density
            weight += half_precision * density
            pull += half_precision * density * error
        inside = min(where[0, m], where[1, m]) >= _ONE and max(where[0, m], where[1, m]) <= last
        share = (_ONE + _ONE) / total if inside else _ZERO
        pulls[m], weights[m] = pull * share, weight * share
    for m in range(count):
        across, down = acrosses[m] / where[2, m], downs[m] / where[2, m]
        jacobian[0, m], jacobian[1, m] = across * lens[0], down * lens[0]
        jacobian[2, m] = across * (lens[1] - where[0, m]) + down * (lens[2] - where[1, m])
    return _equations(rows, points, jacobian, pulls, weights)


@kernel
def facing(pose: Array, points: Array, normals: Array, window: Array) -> Array:
    """Cosines (M,) between each normal and the way to the camera.

    They are 0 outside `window`: the least and greatest x/z, then y/z, that the camera sees.
    """
    rows, cosines = rows_of(pose), np.zeros(points.shape[1], dtype=np.float32)
    for m in range(len(cosines)):
        (x, y, z), (a, b, c) = rotated(rows, points, m), rotated(rows, normals, m)
        x, y, z = x + pose[0, 3], y + pose[1, 3], z + pose[2, 3]
        if window[0] * z < x < window[1] * z and window[2] * z < y < window[3] * z:
            cosines[m] = -(a * x + b * y + c * z) / math.sqrt(x * x + y * y + z * z)
    return cosines
