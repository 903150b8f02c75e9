"""A z-buffer rasteriser for textured surfaces."""

import math
from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.evaluation.scene.surface import Mesh
from swarm_tracker.jit import compiled
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.transform import Transform

_NEAR_M = 0.1
_LIGHT = np.array([0.8, -0.36, 0.48])  # towards the lamp, in the room
_AMBIENT, _DIFFUSE = 0.52, 0.52


@dataclass(frozen=True)
class Canvas:
    """A noiseless view.

    depth_m: infinite where nothing is drawn.
    facing: the cosine between the surface's normal and the way to the camera.
    """

    camera: Camera
    camera_pose: Transform
    color: Image
    depth_m: Image
    facing: Image

    @classmethod
    def blank(cls, camera: Camera, camera_pose: Transform) -> "Canvas":
        """An empty view from `camera_pose` in the room."""
        shape = (camera.height, camera.width)
        color, depth = np.zeros((*shape, 3), np.uint8), np.full(shape, np.inf, np.float32)
        return cls(camera, camera_pose, color, depth, np.zeros(shape, np.float32))

    def copy(self) -> "Canvas":
        """The same view, to draw more on."""
        images = self.color.copy(), self.depth_m.copy(), self.facing.copy()
        return Canvas(self.camera, self.camera_pose, *images)

    def draw(self, surface: Mesh, pose: Transform) -> None:
        """Add `surface`, which stands at `pose` in the room."""
        to_camera = self.camera_pose.inverse() @ pose
        rows, columns, _ = surface.points_m.shape
        points = to_camera.apply(surface.points_m.reshape(-1, 3))
        normals = surface.normals.reshape(-1, 3)
        vertices = np.empty((len(points), 7))
        vertices[:, :2] = self.camera.project(points)
        vertices[:, 2] = points[:, 2]
        towards = -np.einsum("ij,ij->i", normals @ to_camera.rotation.T, points)
        vertices[:, 3] = towards / np.sqrt(np.einsum("ij,ij->i", points, points))
        vertices[:, 4] = _AMBIENT + _DIFFUSE * np.maximum(normals @ (_LIGHT @ pose.rotation), 0.0)
        height, width, _ = surface.texture.shape
        vertices[:, 5] = np.repeat(np.linspace(0.0, height - 1.001, rows), columns)
        vertices[:, 6] = np.tile(np.linspace(0.0, width - 1.001, columns), rows)
        _fill(vertices, columns, surface.texture, self.color, self.depth_m, self.facing)


@compiled(fastmath={"contract", "reassoc", "arcp"}, error_model="numpy")
def _fill(
    v: Array, columns: int, texture: Array, color: Image, depth: Image, facing: Image
) -> None:
    """Fill the two triangles of each grid cell.

    A row of `v` is a vertex: pixel x and y, depth, facing, light, and texture row and column.
    """
    height, width = depth.shape
    for triangle in range(2 * (len(v) - columns)):
        a = triangle // 2
        if a % columns == columns - 1:
            continue
        b, c = a + columns + 1, a + (1 if triangle % 2 else columns)
        if min(v[a, 2], v[b, 2], v[c, 2]) < _NEAR_M or max(v[a, 3], v[b, 3], v[c, 3]) < -0.2:
            continue
        ax, ay, bx, by, cx, cy = v[a, 0], v[a, 1], v[b, 0], v[b, 1], v[c, 0], v[c, 1]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if abs(area) < 1e-9:
            continue
        left, right = math.ceil(min(ax, bx, cx)), math.floor(max(ax, bx, cx))
        top, bottom = math.ceil(min(ay, by, cy)), math.floor(max(ay, by, cy))
        near_a, near_b, near_c, per_area = 1 / v[a, 2], 1 / v[b, 2], 1 / v[c, 2], 1 / area
        for y in range(max(top, 0), min(bottom + 1, height)):
            for x in range(max(left, 0), min(right + 1, width)):
                wb = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) * per_area
                wc = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) * per_area
                wa = 1 - wb - wc
                if wa < -1e-9 or wb < -1e-9 or wc < -1e-9:
                    continue
                z = 1 / (wa * near_a + wb * near_b + wc * near_c)
                if z >= depth[y, x]:
                    continue
                wa, wb, wc = wa * near_a * z, wb * near_b * z, wc * near_c * z
                depth[y, x] = z
                facing[y, x] = wa * v[a, 3] + wb * v[b, 3] + wc * v[c, 3]
                light = wa * v[a, 4] + wb * v[b, 4] + wc * v[c, 4]
                row = wa * v[a, 5] + wb * v[b, 5] + wc * v[c, 5]
                column = wa * v[a, 6] + wb * v[b, 6] + wc * v[c, 6]
                i, j = int(row), int(column)
                down, along = row - i, column - j
                for k in range(3):
                    upper = texture[i, j, k] * (1 - along) + texture[i, j + 1, k] * along
                    lower = texture[i + 1, j, k] * (1 - along) + texture[i + 1, j + 1, k] * along
                    value = light * (upper + down * (lower - upper))
                    color[y, x, k] = int(min(max(value, 0.0), 255.0))
