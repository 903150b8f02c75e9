"""Textured surfaces on a grid of points, and the means to shape and paint them."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from swarm_tracker.arrays import Array


@dataclass(frozen=True)
class Mesh:
    """(R, C, 3) points and their normals, with a BGR texture stretched over the whole grid."""

    points_m: Array
    normals: Array
    texture: Array

    @classmethod
    def from_grid(cls, points_m: Array, texture: Array, stride: int = 1) -> "Mesh":
        """Every `stride`-th point of a grid; seen from outside, rows rise and columns run right."""
        normals = np.cross(np.gradient(points_m, axis=1), np.gradient(points_m, axis=0))
        normals /= np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-18)
        kept = np.s_[::stride, ::stride]
        return cls(points_m[kept].copy(), normals[kept].copy(), texture.astype(np.float32))


def loft(sections: ArrayLike, shape: tuple[int, int], squareness: float = 2.0) -> Array:
    """A (rows, columns, 3) tube round the z axis, its seam at the back.

    sections: rows of z, front x, back x and half width, by rising z.
    squareness: the exponent of the cross-section; 2 is an ellipse.
    """
    table = np.asarray(sections, dtype=float)
    along = np.linspace(0.0, 1.0, shape[0])
    spacing = (along + (1 - np.cos(np.pi * along)) / 2) / 2  # closer together at the rounded ends
    z = table[0, 0] + spacing * (table[-1, 0] - table[0, 0])
    front, back, half_width = (
        _rounded(np.interp(z, table[:, 0], table[:, column]))[:, None] for column in (1, 2, 3)
    )
    around = np.linspace(-1.0, 1.0, shape[1])
    azimuth = np.pi * (0.5 * around + 0.5 * around**3)  # closer together at the front
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    radius = (np.abs(cos) ** squareness + np.abs(sin) ** squareness) ** (-1 / squareness)
    x = (front + back) / 2 + (front - back) / 2 * radius * cos
    return np.stack([x, half_width * radius * sin, np.broadcast_to(z[:, None], x.shape)], axis=-1)


def _rounded(profile: Array) -> Array:
    """`profile` without its corners, and with the same ends."""
    reach = max(len(profile) // 24, 1)
    window = np.hanning(2 * reach + 3)[1:-1]
    padded = np.pad(profile, reach, mode="reflect", reflect_type="odd")
    return np.convolve(padded, window / window.sum(), mode="valid")


def bump(offset: Array, width: float | Array) -> Array:
    """1 where `offset` is 0, falling to 1/e at `width`."""
    return np.exp(-((offset / width) ** 2))


def ramp(value: Array, start: float, end: float) -> Array:
    """0 up to `start`, rising smoothly to 1 at `end`."""
    part = np.clip((value - start) / (end - start), 0.0, 1.0)
    return part * part * (3 - 2 * part)


def painted(texture: Array, color: ArrayLike, cover: Array) -> Array:
    """`texture` with `color` laid over it, as thickly as `cover` (0 to 1) says."""
    return texture + cover[..., None] * (np.asarray(color) - texture)


def mottle(
    rng: np.random.Generator, shape: tuple[int, ...], cells: tuple[int, int], amount: float
) -> Array:
    """A (rows, columns, 1) gain that wanders round 1, with `cells` blotches down and across."""
    coarse = rng.standard_normal(cells).astype(np.float32)
    smooth = cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)
    return 1 + amount * np.asarray(smooth, dtype=np.float32)[..., None]
