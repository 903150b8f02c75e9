"""The appearance model of Zhang and Sun: a normalised grey patch under the S/W/F mixture.

It departs from Zhang's text here:
- The spatial Gaussian weights each pixel's log-likelihood. As printed, it is a constant factor.
- A flat outlier density stands beside the three, so that an occluded pixel has a bounded cost.
- The three confidences of the selective update are the shares of pixels that the whole model, S
  and W, and F explain better than an outlier. Each must reach 60%.
- Table I updates F, which the M-step holds fixed. Here F's centre stays and its share learns.
"""

from typing import Any

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.jit import compiled
from swarm_tracker.mixture import Mixture, sample_log_likelihood
from swarm_tracker.regions.appearance import Likelihood, best_of_scatter
from swarm_tracker.regions.geometry import BaseSize, unit_grid
from swarm_tracker.regions.sampling import Pyramid, locate

_SIDE = 32
_GRID = unit_grid(_SIDE, _SIDE)
_WEIGHT_STD = 0.4
_PERFECT_SCORE = 4.0
"""About the mixture's log-likelihood of a sample that has not changed."""
_SHARPNESS = 200.0


class PatchAppearance:
    """Scores all six affine parameters, with the pixels near the centre weighted most."""

    spread: tuple[float, ...] = (0.2, 0.2, 0.01, 0.003, 0.02, 0.002)
    particles = 100
    iterations = 6
    chance = 0.45

    def __init__(self, frame: Pyramid, shape: BaseSize, state: Array) -> None:
        self._shape = shape
        self._mixture = Mixture(_SIDE * _SIDE)
        weights = np.exp(-0.5 * (_GRID**2).sum(axis=0) / _WEIGHT_STD**2)
        self._weights = (weights / weights.sum() / _PERFECT_SCORE).astype(np.float32)
        self.learn(frame, state)

    def observe(self, frame: Pyramid, state: Array) -> Likelihood:
        """The likelihood anywhere in the frame, for targets of about the size of `state`."""
        grey, to_level = self._grey(frame, state)

        def match(states: Array) -> Array:
            warps = self._shape.warps(states, to_level)
            return score_patches(grey, warps, _GRID, self._mixture.table, self._weights)

        return Likelihood(match, _SHARPNESS)

    def scan(self, frame: Pyramid, state: Array, rng: np.random.Generator) -> Array:
        """The best of many random places."""
        return best_of_scatter(self.observe(frame, state), frame, state, rng)

    def learn(self, frame: Pyramid, state: Array) -> None:
        """One selective step of online EM."""
        grey, to_level = self._grey(frame, state)
        warp = self._shape.warps(state[None], to_level)[0]
        self._mixture.update(normalised_patch(grey, warp, _GRID))

    def _grey(self, frame: Pyramid, state: Array) -> tuple[Image, Array]:
        image, to_level = frame.level(self._shape.size_px(state) / _SIDE)
        return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), to_level


@compiled(fastmath=True, error_model="numpy")
def normalised_patch(grey: Image, warp: Array, grid: Array) -> Array:
    """The (K,) grey levels at the warped (2, K) grid, with zero mean and unit variance."""
    count = grid.shape[1]
    corners, fractions = locate(warp, grid, grey.shape, 2)
    pixels, values = grey.reshape(-1), np.empty(count, np.float32)
    below, beside = np.uint32(grey.shape[1]), np.uint32(1)
    total: Any = np.float32(0)
    for k in range(count):
        at, across = corners[k], fractions[0, k]
        top, bottom = np.float32(pixels[at]), np.float32(pixels[at + below])
        top += across * (np.float32(pixels[at + beside]) - top)
        bottom += across * (np.float32(pixels[at + below + beside]) - bottom)
        values[k] = top + fractions[1, k] * (bottom - top)
        total += values[k]
    mean, energy = total / np.float32(count), np.float32(0)
    for k in range(count):
        energy += (values[k] - mean) * (values[k] - mean)
    # One grey level of variance keeps a blank patch finite.
    gain = np.float32(1 / np.sqrt(energy / count + 1))
    for k in range(count):
        values[k] = (values[k] - mean) * gain
    return values


@compiled(fastmath=True)
def score_patches(grey: Image, warps: Array, grid: Array, table: Array, weights: Array) -> Array:
    """Each warp's weighted sum of the mixture's log-likelihoods."""
    scores = np.empty(len(warps))
    for n in range(len(warps)):
        values, total = normalised_patch(grey, warps[n], grid), np.float32(0)
        for k in range(len(values)):
            total += weights[k] * sample_log_likelihood(table, k, values[k])
        scores[n] = total
    return scores
