"""Things that a tracker might take for people. Each stands on its origin, and faces +x."""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.scene.figure import Figure, Posture
from swarm_tracker.evaluation.scene.raster import Canvas
from swarm_tracker.evaluation.scene.room import sheet
from swarm_tracker.evaluation.scene.surface import Mesh, loft, mottle
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.state import OPTICAL_AXES
from swarm_tracker.people.transform import Transform

_POSTER_CENTRE_M = _BALL_CENTRE_M = 1.6
_POSTER_M = np.array([0.9, 1.125])
_ENLARGED = 2.5
_BALL_RADIUS_M = 0.1


def build_poster(rng: np.random.Generator) -> list[Mesh]:
    """A flat portrait, much larger than life, to hang on a wall."""
    sitter_m, width_px, height_px = 1.5, 256, 320
    camera = Camera.from_focal(width_px, height_px, _ENLARGED * sitter_m * width_px / _POSTER_M[0])
    portrait = Canvas.blank(camera, Transform(OPTICAL_AXES.T, np.array([sitter_m, 0.0, 0.0])))
    portrait.color[:] = (214, 196, 170)
    for surface, pose in Figure(rng).posed(Posture(np.array([0.0, 0.0, -0.02]), np.zeros(4))):
        portrait.draw(surface, pose)
    width_m, height_m = _POSTER_M
    corner = np.array([0.01, -width_m / 2, _POSTER_CENTRE_M - height_m / 2])
    points = sheet(corner, np.array([0.0, 0.0, height_m]), np.array([0.0, width_m, 0.0]))
    return [Mesh.from_grid(points, portrait.color[::-1].copy())]


def build_ball_on_pole(rng: np.random.Generator) -> list[Mesh]:
    """A ball with the size, height and colour of a head, and no shoulders under it."""
    turns = np.linspace(0.0, np.pi, 25)
    heights, radii = _BALL_CENTRE_M - _BALL_RADIUS_M * np.cos(turns), _BALL_RADIUS_M * np.sin(turns)
    ball = loft(np.column_stack([heights, radii, -radii, radii]), (25, 33))
    pole = loft([(z, 0.015, -0.015, 0.015) for z in (0.0, _BALL_CENTRE_M)], (12, 13))
    return [_plain(rng, ball, (130, 160, 205)), _plain(rng, pole, (90, 90, 90))]


def build_boxes(rng: np.random.Generator) -> list[Mesh]:
    """A small carton on a large one, with the outline of someone seated."""
    return [
        _plain(rng, _carton(0.0, 1.0, 0.25), (100, 138, 172)),
        _plain(rng, _carton(1.0, 1.25, 0.13), (112, 150, 186)),
    ]


def _carton(bottom_m: float, top_m: float, half_m: float) -> Array:
    sides = loft([(z, half_m, -half_m, half_m) for z in (bottom_m, top_m)], (12, 65), 20.0)
    return np.concatenate([sides, sides[-1:] * (0.99, 0.99, 1.0), sides[-1:] * (0.0, 0.0, 1.0)])


def _plain(rng: np.random.Generator, points: Array, bgr: tuple[int, int, int]) -> Mesh:
    return Mesh.from_grid(points, np.array(bgr, dtype=float) * mottle(rng, (64, 64), (6, 6), 0.04))
