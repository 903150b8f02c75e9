"""The cue kernels in plain NumPy, to test them against and to time them against.

Arguments are those of `people.bust.kernels`.
"""

import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.mixture import Mixture
from swarm_tracker.people.cues.bust.kernels import HOLE_SCORE, NEAREST_M, SLIP, Vector


def depth_scores(
    poses: Array, points: Array, normals: Array, sharpness: Array, depth_m: Image, lens: Vector
) -> Array:
    """(N,)."""
    match, gap, _ = _depth_matches(poses, points, normals, sharpness, depth_m, lens)
    return (match + (1 - match) * HOLE_SCORE * (gap < 0)).sum(axis=-1)


def depth_equations(
    pose: Array, points: Array, normals: Array, sharpness: Array, depth_m: Image, lens: Vector
) -> Array:
    """(7, 6)."""
    match, gap, slope = _depth_matches(pose, points, normals, sharpness, depth_m, lens)
    weights = 2 * sharpness * match**2
    return _equations(pose[:, :3] @ points, pose[:, :3] @ normals, weights * gap * slope, weights)


def texture_scores(
    poses: Array, points: Array, mixture: Mixture, texture: Image, lens: Vector
) -> Array:
    """(N,), with the mixture itself in place of its table."""
    column, row, _ = _project(poses, points, lens, len(texture))
    return mixture.log_likelihoods(_bilinear(texture, column, row)).sum(axis=-1)


def texture_equations(
    pose: Array, points: Array, mixture: Mixture, texture: Image, lens: Vector
) -> Array:
    """(7, 6), for points that are all well inside the image."""
    column, row, depth = _project(pose, points, lens, len(texture))
    across = _bilinear(texture, column + 0.5, row) - _bilinear(texture, column - 0.5, row)
    down = _bilinear(texture, column, row + 0.5) - _bilinear(texture, column, row - 0.5)
    away = -across * (column - lens[1]) - down * (row - lens[2])
    directions = np.array([across * lens[0], down * lens[0], away]) / depth
    pulls, weights = mixture.linearize(_bilinear(texture, column, row))
    return _equations(pose[:, :3] @ points, directions, pulls, weights)


def _project(poses: Array, points: Array, lens: Vector, size: int) -> tuple[Array, Array, Array]:
    x, y, z = np.moveaxis(poses[..., :3] @ points + poses[..., 3:], -2, 0)
    z = np.maximum(z, NEAREST_M)
    column, row = lens[0] * x / z + lens[1], lens[0] * y / z + lens[2]
    return np.clip(column, 0, size - 1.001), np.clip(row, 0, size - 1.001), z


def _depth_matches(
    poses: Array, points: Array, normals: Array, sharpness: Array, depth_m: Image, lens: Vector
) -> tuple[Array, Array, Array]:
    column, row, depth = _project(poses, points, lens, len(depth_m))
    x, y, z = np.moveaxis(poses[..., :3] @ normals, -2, 0)
    slope = (x * (column - lens[1]) + y * (row - lens[2])) / lens[0] + z
    gap = depth_m[np.rint(row).astype(int), np.rint(column).astype(int)] - depth
    return 1 / (1 + gap**2 * (slope**2 + SLIP**2) * sharpness), gap, slope


def _bilinear(image: Image, column: Array, row: Array) -> Array:
    left, top, across, down = column.astype(int), row.astype(int), column % 1, row % 1
    upper = image[top, left] * (1 - across) + image[top, left + 1] * across
    lower = image[top + 1, left] * (1 - across) + image[top + 1, left + 1] * across
    return upper * (1 - down) + lower * down


def _equations(levers: Array, directions: Array, pulls: Array, weights: Array) -> Array:
    rows = np.vstack([directions, np.cross(levers, directions, axis=0)])
    return np.vstack([rows * weights @ rows.T, rows @ pulls])
