"""The appearance model of Han and Rohilla: a kernel-weighted 8x8x8 colour histogram.

The likelihood is exp(-200 D^2 / 2), for the Bhattacharyya distance D. It samples a 24x24 grid, so
its cost does not grow with the box. Rohilla's three per-channel distances give way to Han's joint
one.
"""

import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.jit import compiled
from swarm_tracker.regions.appearance import Likelihood, best_of_scatter
from swarm_tracker.regions.geometry import BaseSize, unit_grid
from swarm_tracker.regions.sampling import Pyramid, as_bgr, locate

_SIDE = 24
_KERNEL_STD = 0.35
_LAMBDA = 200.0
"""The likelihood is exp(-lambda D^2 / 2), for the Bhattacharyya distance D = sqrt(1 - match)."""


class HistogramAppearance:
    """Matches by the Bhattacharyya coefficient with the first frame's colours."""

    spread: tuple[float, ...] = (0.2, 0.2, 0.005, 0.003, 0.02)
    particles = 150
    iterations = 3
    chance = 0.5

    def __init__(self, frame: Pyramid, shape: BaseSize, state: Array, ellipse: bool) -> None:
        self._shape = shape
        grid = unit_grid(_SIDE, _SIDE)
        self._grid = np.ascontiguousarray(grid[:, np.hypot(*grid) <= 0.5]) if ellipse else grid
        weights = np.exp(-0.5 * (self._grid**2).sum(axis=0) / _KERNEL_STD**2)
        self._weights = (weights / weights.sum()).astype(np.float32)
        image, to_level = frame.level(shape.size_px(state) / _SIDE)
        warp = shape.warps(state[None], to_level)[0]
        self._reference = histogram(as_bgr(image), warp, self._grid, self._weights)

    def observe(self, frame: Pyramid, state: Array) -> Likelihood:
        """The likelihood anywhere in the frame, for targets of about the size of `state`."""
        image, to_level = frame.level(self._shape.size_px(state) / _SIDE)
        image = as_bgr(image)

        def match(states: Array) -> Array:
            warps = self._shape.warps(states, to_level)
            return score_histograms(image, warps, self._grid, self._weights, self._reference)

        return Likelihood(match, _LAMBDA / 2)

    def scan(self, frame: Pyramid, state: Array, rng: np.random.Generator) -> Array:
        """The best of many random places."""
        return best_of_scatter(self.observe(frame, state), frame, state, rng)

    def learn(self, frame: Pyramid, state: Array) -> None:
        """Both papers keep the first histogram."""


@compiled(fastmath=True)
def histogram(image: Image, warp: Array, grid: Array, weights: Array) -> Array:
    """The (512,) weighted counts of the BGR pixels nearest the warped (2, K) grid."""
    count = grid.shape[1]
    corners, fractions = locate(warp, grid, image.shape, 2)
    pixels, counts = image.reshape(-1, 3), np.zeros(512, np.float32)
    for k in range(count):
        at = corners[k] + (fractions[0, k] > 0.5) + image.shape[1] * (fractions[1, k] > 0.5)
        blue, green, red = pixels[at, 0] >> 5, pixels[at, 1] >> 5, pixels[at, 2] >> 5
        counts[64 * blue + 8 * green + red] += weights[k]
    return counts


@compiled(fastmath=True)
def score_histograms(
    image: Image, warps: Array, grid: Array, weights: Array, reference: Array
) -> Array:
    """The Bhattacharyya coefficient of each warp's histogram with `reference`."""
    scores = np.empty(len(warps))
    for n in range(len(warps)):
        counts, total = histogram(image, warps[n], grid, weights), np.float32(0)
        for index in range(len(counts)):
            total += np.sqrt(counts[index] * reference[index])
        scores[n] = total
    return scores
