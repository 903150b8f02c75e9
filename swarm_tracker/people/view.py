"""Small, undistorted views of one part of a camera image."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image, cross
from swarm_tracker.people.camera import Camera


@dataclass(frozen=True)
class View:
    """An ideal `camera` at the same place as the real `source`; `rotation` is its pose there.

    A view has a fixed size and a fixed scale at its subject, so what reads it costs and
    behaves the same at any range and resolution.
    """

    source: Camera
    camera: Camera
    rotation: Array

    @classmethod
    def facing(
        cls, source: Camera, point_m: Array, up: Array, span_m: float, size: int, row: float = 0.5
    ) -> "View":
        """Looks straight at a point, which lands `row` of the way down, with `up` upwards."""
        range_m = math.hypot(*point_m.tolist())
        forward = point_m / range_m
        down = forward * up.dot(forward) - up
        down /= math.hypot(*down.tolist()) + 1e-12
        right = cross(down, forward)
        focal = size * range_m / span_m
        camera = Camera(size, size, focal, focal, size / 2, size * row)
        return cls(source, camera, np.array([right, down, forward]).T)

    @classmethod
    def around(cls, source: Camera, point_m: Array, span_m: float, size: int) -> "View":
        """Is centred on a point, but keeps the source's axes, so depths hold in it."""
        x, y, z = point_m * (size / span_m)
        return cls(source, Camera(size, size, z, z, size / 2 - x, size / 2 - y), np.eye(3))

    def sample(self, image: Image, interpolation: int = cv2.INTER_LINEAR) -> Image:
        """What this view sees of the source's image; zero outside it."""
        size, real, ideal = (self.camera.width, self.camera.height), self.source, self.camera
        if real.distortion:
            maps = (cv2.fisheye if real.fisheye else cv2).initUndistortRectifyMap(
                real.matrix,
                np.array(real.distortion),
                self.rotation.T,
                ideal.matrix,
                size,
                cv2.CV_32FC1,
            )
            return cv2.remap(image, maps[0], maps[1], interpolation)
        zoom = 1 / ideal.fx
        to_rays = np.array([[zoom, 0, -zoom * ideal.cx], [0, zoom, -zoom * ideal.cy], [0, 0, 1]])
        to_source = real.matrix @ self.rotation @ to_rays
        if to_source[2, 0] == to_source[2, 1] == 0:
            return cv2.warpAffine(
                image, to_source[:2], size, flags=interpolation | cv2.WARP_INVERSE_MAP
            )
        return cv2.warpPerspective(
            image, to_source, size, flags=interpolation | cv2.WARP_INVERSE_MAP
        )

    def rays(self, pixels: Array) -> Array:
        """The points (..., 3) at the source's z = 1 that (..., 2) pixels of this view look at."""
        rays = self.camera.rays(pixels) @ self.rotation.T
        return rays / np.maximum(rays[..., 2:], 1e-6)
