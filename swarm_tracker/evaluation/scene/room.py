"""The wall, the floor and a passing board. The room's z is up, and the camera looks along -x."""

import cv2
import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.scene.surface import Mesh, loft, mottle

BOARD_WIDTH_M = 0.4
_HALF_WIDTH_M, _HEIGHT_M, _TEXELS_PER_M = 6.0, 4.5, 100


def build_room(rng: np.random.Generator, wall_m: float) -> list[Mesh]:
    """A wall `wall_m` from the camera, and the floor before it."""
    corner, across = np.array([-wall_m, -_HALF_WIDTH_M, 0.0]), np.array([0, 2 * _HALF_WIDTH_M, 0])
    wall = sheet(corner, np.array([0.0, 0.0, _HEIGHT_M]), across)
    floor = sheet(corner * (0, 1, 0), corner * (1, 0, 0), across)
    return [Mesh.from_grid(wall, _wallpaper(rng)), Mesh.from_grid(floor, _planks(rng))]


def build_board(rng: np.random.Generator) -> Mesh:
    """An upright wooden board, taller than a person, standing on its origin."""
    section = (0.015, -0.015, BOARD_WIDTH_M / 2)
    points = loft([(0.0, *section), (2.2, *section)], (12, 65), squareness=8.0)
    grain = mottle(rng, (128, 256), (6, 90), 0.08)
    return Mesh.from_grid(points, np.array([96.0, 140.0, 178.0]) * grain)


def sheet(corner: Array, up: Array, across: Array) -> Array:
    """A flat grid of points, from one corner along two edges."""
    parts = np.linspace(0.0, 1.0, 25)
    return corner + parts[:, None, None] * up + parts[None, :, None] * across


def _wallpaper(rng: np.random.Generator) -> Array:
    shape = (round(_HEIGHT_M * _TEXELS_PER_M), round(2 * _HALF_WIDTH_M * _TEXELS_PER_M))
    plaster = mottle(rng, shape, (9, 24), 0.015) * mottle(rng, shape, (150, 400), 0.015)
    wall = np.array([206, 212, 214], dtype=np.float32) * plaster
    wall[:95] *= (0.8, 0.76, 0.68)
    wall[:95, ::40] *= 0.8
    wall[:10] = wall[95:99] = 232
    left = int(rng.integers(10, 60))
    while left < shape[1] - 100:
        width, height, bottom = rng.integers((40, 40, 125), (80, 75, 165))
        wall[bottom : bottom + height, left : left + width] = _picture(rng, width, height)
        left += width + rng.integers(35, 90)
    return wall


def _picture(rng: np.random.Generator, width: int, height: int) -> Array:
    patches = rng.uniform(90, 190, (3, 3, 1)) + rng.uniform(-28, 28, (3, 3, 3))
    picture = np.full((height, width, 3), 70.0)
    picture[2:-2, 2:-2] = 236
    size = (int(width) - 14, int(height) - 14)
    picture[7:-7, 7:-7] = cv2.resize(patches, size, interpolation=cv2.INTER_NEAREST)
    return picture


def _planks(rng: np.random.Generator) -> Array:
    planks = np.kron(rng.uniform(0.85, 1.1, (4, 80)), np.ones((48, 8)))[..., None]
    return np.array([104.0, 138.0, 170.0]) * planks * mottle(rng, planks.shape, (12, 320), 0.04)
