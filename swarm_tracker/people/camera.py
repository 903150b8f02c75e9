"""A calibrated camera."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from swarm_tracker.arrays import Array


@dataclass(frozen=True)
class Camera:
    """Intrinsics in pixels. `distortion` is in OpenCV's order, and empty for an ideal lens."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: tuple[float, ...] = ()
    fisheye: bool = False

    @classmethod
    def from_focal(cls, width: int, height: int, focal_px: float) -> "Camera":
        """An ideal camera whose axis passes through the image's centre."""
        return cls(width, height, focal_px, focal_px, (width - 1) / 2, (height - 1) / 2)

    @classmethod
    def from_field_of_view(cls, width: int, height: int, horizontal_deg: float) -> "Camera":
        """An ideal camera that sees `horizontal_deg` from edge to edge."""
        return cls.from_focal(width, height, width / 2 / math.tan(math.radians(horizontal_deg) / 2))

    @property
    def matrix(self) -> Array:
        """The 3x3 camera matrix."""
        return np.array([[self.fx, 0.0, self.cx], [0.0, self.fy, self.cy], [0.0, 0.0, 1.0]])

    def resized(self, width: int, height: int) -> "Camera":
        """The calibration of the same view, scaled to another image size."""
        x, y = width / self.width, height / self.height
        cx, cy = (self.cx + 0.5) * x - 0.5, (self.cy + 0.5) * y - 0.5
        return replace(
            self, width=width, height=height, fx=self.fx * x, fy=self.fy * y, cx=cx, cy=cy
        )

    def turned(self, turns: int) -> "Camera":
        """The calibration of the image after that many quarter turns anticlockwise."""
        if turns % 4 == 0:
            return self
        lens = list(self.distortion)
        # Its tangential, thin-prism and tilt terms are vectors in the image, and turn with it.
        for x, y in ((3, 2), (8, 10), (9, 11), (12, 13)):
            if not self.fisheye and max(x, y) < len(lens):
                lens[x], lens[y] = lens[y], -lens[x]
        matrix = (self.fy, self.fx, self.cy, self.width - 1 - self.cx)
        return Camera(self.height, self.width, *matrix, tuple(lens), self.fisheye).turned(turns - 1)

    def project(self, points_m: Array) -> Array:
        """Pixels (..., 2) of (..., 3) points in front of the camera, in its optical frame."""
        ideal = points_m[..., :2] / np.maximum(points_m[..., 2:], 1e-6)
        if not self.distortion or not ideal.size:
            return ideal * (self.fx, self.fy) + (self.cx, self.cy)
        flat, lens = ideal.reshape(-1, 1, 2).astype(float), np.array(self.distortion)
        if self.fisheye:
            pixels = cv2.fisheye.distortPoints(flat, self.matrix, lens)
        else:
            rays, zero = np.dstack([flat, np.ones((len(flat), 1))]), np.zeros(3)
            pixels = cv2.projectPoints(rays, zero, zero, self.matrix, lens)[0]
        return np.asarray(pixels, dtype=float).reshape(ideal.shape)

    def rays(self, pixels: Array) -> Array:
        """The points (..., 3) at z = 1 that (..., 2) pixels look at."""
        rays = np.ones((*pixels.shape[:-1], 3))
        if self.distortion and pixels.size:
            undistort = cv2.fisheye.undistortPoints if self.fisheye else cv2.undistortPoints
            flat = pixels.reshape(-1, 1, 2).astype(float)
            ideal = undistort(flat, self.matrix, np.array(self.distortion))
            rays[..., :2] = ideal.reshape(pixels.shape)
        else:
            rays[..., :2] = (pixels - (self.cx, self.cy)) / (self.fx, self.fy)
        return rays
