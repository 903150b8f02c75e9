"""The kernel that turns a colour close-up into texture."""

from typing import Any

import cv2
import numpy as np

from swarm_tracker.arrays import Image
from swarm_tracker.people.cues.bust.kernels import kernel

_SMOOTHING = tuple(cv2.getGaussianKernel(5, 0.9, cv2.CV_32F).ravel())  # this widens the peak
_SHADING = (np.float32(1 / 7),) * 7  # anything wider is lighting, which does not turn with a person
_FLAT = np.float32(8.0)  # grey levels; weaker contrast than this is not amplified


def local_contrast(color: Image) -> Image:
    """The fine detail of a square BGR image, in float32 and of at most unit variance."""
    detail = _blurred(cv2.cvtColor(color, cv2.COLOR_BGR2GRAY).astype(np.float32), _SMOOTHING)
    _normalise(detail)
    return detail


@kernel
def _normalise(detail: Image) -> None:
    shading = _blurred(detail, _SHADING)
    values, squares = detail.reshape(-1), shading.reshape(-1)
    for i in range(len(values)):
        values[i] -= squares[i]
        squares[i] = values[i] * values[i]
    energies = _blurred(shading, _SHADING).reshape(-1)
    for i in range(len(values)):
        values[i] /= np.sqrt(energies[i] + _FLAT * _FLAT)


@kernel
def _blurred(image: Image, taps: tuple[Any, ...]) -> Image:
    """Mirrored at the edges. At this size, OpenCV's filters spend most of their time setting up."""
    size, reach = len(image), len(taps) // 2
    blurred, padded = np.empty_like(image), np.empty(size + 2 * reach, np.float32)
    line = padded[reach : reach + size]
    for row in range(size):
        line[:] = 0
        for tap in range(len(taps)):
            other = abs(row + tap - reach)
            source, weight = image[min(other, 2 * size - 2 - other)], taps[tap]
            for column in range(size):
                line[column] += weight * source[column]
        for tap in range(reach):
            padded[tap], padded[size + reach + tap] = line[reach - tap], line[size - 2 - tap]
        for column in range(size):
            total = np.float32(0.0)
            for tap in range(len(taps)):
                total += taps[tap] * padded[column + tap]
            blurred[row, column] = total
    return blurred
