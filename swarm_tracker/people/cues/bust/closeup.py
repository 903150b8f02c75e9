"""The piece of a frame that holds one part of a person, ready for the cues."""

from dataclasses import dataclass

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.cues.bust.kernels import Vector
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.view import View

_SIZE, _LEAST_SIZE = 128, 48
_FARTHEST_M = 1e3
_GRAIN_PX = 3.0  # a depth camera matches windows, not pixels
_SMOOTHING = cv2.getGaussianKernel(5, 0.9, cv2.CV_32F)  # takes out noise and widens the peak
_SHADING_PX = 7  # anything wider is taken for lighting, which does not turn with a person
_FLAT = 8.0  # grey levels; weaker contrast than this is not amplified


@dataclass(frozen=True)
class Closeup:
    """Square float32 images with the axes of the `source` camera.

    lens: focal length and principal point in these images.
    texture: local contrast, of at most unit variance.
    depth_noise_m: the standard deviation expected of the depth at this range.
    depth_grain_m: the distance over which that noise is shared.
    """

    source: Camera
    lens: Vector
    depth_m: Image | None
    texture: Image | None
    depth_noise_m: float
    depth_grain_m: float

    @property
    def pixel_m(self) -> float:
        """How much of the part one pixel of the source covers."""
        return self.depth_grain_m / _GRAIN_PX

    @classmethod
    def fine(cls, frame: Frame, centre_m: Array, span_m: float, most_px: int) -> "Closeup":
        """With no more pixels than the source has, so that a far person has contrast too."""
        source_px = span_m * frame.camera.fx / centre_m[2]
        return cls.of(frame, centre_m, span_m, round(min(max(source_px, _LEAST_SIZE), most_px)))

    @classmethod
    def of(cls, frame: Frame, centre_m: Array, span_m: float, size: int = _SIZE) -> "Closeup":
        """`span_m` wide at a point of the optical frame."""
        view = View.around(frame.camera, centre_m, span_m, size)
        depth_m = texture = None
        if frame.depth_m is not None:
            depth_m = view.sample(frame.depth_m, cv2.INTER_NEAREST)
            # The kernels index by what they compute from this, so NaN must not reach them.
            depth_m[~((depth_m > 0) & (depth_m < _FARTHEST_M))] = 0
            depth_m = cv2.medianBlur(depth_m, 3)
        if frame.color is not None:
            texture = _local_contrast(cv2.cvtColor(view.sample(frame.color), cv2.COLOR_BGR2GRAY))
        lens = np.float32(view.camera.fx), np.float32(view.camera.cx), np.float32(view.camera.cy)
        # As in structured-light and stereo cameras, which are noisier than time-of-flight ones.
        noise_m = 0.001 + 0.0012 * float(centre_m[2]) ** 2
        return cls(
            frame.camera, lens, depth_m, texture, noise_m, _GRAIN_PX * centre_m[2] / frame.camera.fx
        )


def _local_contrast(grey: Image) -> Image:
    window = (_SHADING_PX, _SHADING_PX)
    detail: Image = cv2.sepFilter2D(grey, cv2.CV_32F, _SMOOTHING, _SMOOTHING)
    detail -= cv2.blur(detail, window)
    energy: Image = cv2.blur(detail * detail, window)
    energy += np.float32(_FLAT**2)
    detail /= np.sqrt(energy, out=energy)
    return detail
