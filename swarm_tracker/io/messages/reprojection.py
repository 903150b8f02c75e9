"""The inner loop of depth registration, apart so that Numba loads only when it is needed."""

from swarm_tracker.arrays import Array, Image
from swarm_tracker.jit import compiled


@compiled(nogil=True)
def reproject(depth_m: Image, rays: Array, projection: Array, seen_m: Image) -> None:
    """Write into each pixel of `seen_m` the nearest point that the 3x4 `projection` puts there."""
    height, width = seen_m.shape
    p = projection
    for row in range(depth_m.shape[0]):
        for column in range(depth_m.shape[1]):
            z = depth_m[row, column]
            x, y = rays[row, column, 0] * z, rays[row, column, 1] * z
            ahead = p[2, 0] * x + p[2, 1] * y + p[2, 2] * z + p[2, 3]
            if not (z > 0 and ahead > 0):
                continue
            u = (p[0, 0] * x + p[0, 1] * y + p[0, 2] * z + p[0, 3]) / ahead + 0.5
            v = (p[1, 0] * x + p[1, 1] * y + p[1, 2] * z + p[1, 3]) / ahead + 0.5
            if 0 <= u < width and 0 <= v < height and not 0 < seen_m[int(v), int(u)] < ahead:
                seen_m[int(v), int(u)] = ahead
