"""The default appearance model: a template trained to tell the target from its background.

Its peak is too narrow for a small swarm to come across, so one correlation over a wide window says
where to start. The swarm then warps the template over finer features to find position and shape.

It is trained every fifth frame, on a window four times the target's size. Colour histograms of the
target and its surroundings add a term that ignores shape.
"""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.regions.appearance import Likelihood
from swarm_tracker.regions.discriminant import Discriminant
from swarm_tracker.regions.features import (
    CELL_PX,
    CHANNELS,
    cell_features,
    score_templates,
    standardise,
)
from swarm_tracker.regions.geometry import SCALE, BaseSize
from swarm_tracker.regions.palette import Palette
from swarm_tracker.regions.sampling import Pyramid, halved

_TARGET_CELLS, _WINDOW_CELLS, _SCAN_CELLS = 10, 40, 96
_MOST_ELONGATION = 2.0
_MOST_GAIN = 1.15
"""Of the last lesson's. Unlimited, it would make a match out of the noise on a blank wall."""
_PALETTE_SHARE = 0.3
_CONTRAST_SHARE = 0.25
"""The weight, in the match, of the target's colours being inside the box and not round it."""
_MARGIN_CELLS = 1.5
_DENSE_SPARE_CELLS = 5
_SHARPNESS = 500.0
_FRAMES_PER_LESSON = 5
_EARLY_LESSONS = 3
_SCALE_PROBE = 0.01
_SCAN_SCALE_STD = 0.2

_HANN = np.hanning(_WINDOW_CELLS + 2)[1:-1].astype(np.float32)
_TAPER = np.outer(_HANN, _HANN)
_PALETTE_WEIGHTS = _PALETTE_SHARE * np.sqrt(_TAPER)


@dataclass(frozen=True)
class _Window:
    """The surroundings of a state.

    steps: (2, 2), a cell's sides in the frame, as columns.
    features: (C, N, N), less their (CHANNELS,) `mean` and times `gain` and a taper.
    pixels: the BGR patch that they come from.
    """

    steps: Array
    features: Array
    mean: Array
    gain: float
    pixels: Image


class CorrelationAppearance:
    """Gradient orientations and colour, weighted against the background."""

    spread: tuple[float, ...] = (0.03, 0.03, 0.02)
    particles = 16
    iterations = 3
    chance = 0.0

    def __init__(self, frame: Pyramid, shape: BaseSize, state: Array) -> None:
        self._shape = shape
        ratio = math.sqrt(shape.width / shape.height)
        ratio = min(max(ratio, 1 / _MOST_ELONGATION), _MOST_ELONGATION)
        self._extent = _TARGET_CELLS * np.array([ratio, 1 / ratio])
        offsets = np.arange(_WINDOW_CELLS) - (_WINDOW_CELLS - 1) / 2
        across, down = np.abs(offsets) < self._extent[:, None] / 2 + _MARGIN_CELLS
        self._support = down[:, None] & across
        cells = np.stack(np.meshgrid(offsets[across], offsets[down])).reshape(2, -1)
        self._grid = (cells / self._extent[:, None]).astype(np.float32)
        self._template = np.zeros((self._grid.shape[1], CHANNELS), np.float32)
        inside = np.abs(self._grid).max(axis=0) < 0.5
        self._template[:, -1] = _CONTRAST_SHARE * (
            inside / inside.sum() - ~inside / (~inside).sum()
        )
        window = self._window(frame, state)
        self._discriminant = Discriminant(window.features, self._extent)
        self._palette = Palette(halved(window.pixels), 2 * self._extent)
        self._usual_look: Any = 0.0
        self._prepare_template(frame, state, window)
        self._frames = 0

    def observe(self, frame: Pyramid, state: Array) -> Likelihood:
        """The likelihood round the best place within about two target sizes of `state`."""
        window = self._window(frame, state)
        start = state.copy()
        start[:2] += window.steps @ self._best_shift(window)
        features, to_cells = self._dense_features(frame, window.steps, start[:2])
        template = self._template * _gains(min(window.gain, _MOST_GAIN * self._gain))
        offset = float((template * window.mean).sum())

        def match(states: Array) -> Array:
            warps = self._shape.warps(states, to_cells)
            scores = score_templates(features, warps, self._grid, template) - offset
            return scores * (1 - self._scale_slope * (states[:, SCALE] - state[SCALE]))

        return Likelihood(match, _SHARPNESS, start)

    def scan(self, frame: Pyramid, state: Array, rng: np.random.Generator) -> Array:
        """The template's best place in a large random part of the frame, at a random scale."""
        found = state.copy()
        found[SCALE] += _SCAN_SCALE_STD * rng.standard_normal()
        size = np.array([frame.width, frame.height])
        reach = _SCAN_CELLS / _TARGET_CELLS * self._shape.size_px(found) / 2
        # Clipping a uniform draw visits the frame's edges as often as its middle.
        inset = np.minimum(0.8 * reach, size / 2)
        found[:2] = np.clip(rng.random(2) * size, inset, size - inset)
        window = self._window(frame, found, np.ones((_SCAN_CELLS, _SCAN_CELLS), np.float32))
        found[:2] += window.steps @ _peak(self._discriminant.respond(window.features))
        return found

    def learn(self, frame: Pyramid, state: Array) -> None:
        """Train on every few frames: those between add cost and little else."""
        self._frames += 1
        if self._frames < _EARLY_LESSONS or self._frames % _FRAMES_PER_LESSON == 0:
            window = self._window(frame, state)
            self._discriminant.learn(window.features)
            self._palette.learn(halved(window.pixels))
            self._prepare_template(frame, state, window)

    def _window(self, frame: Pyramid, state: Array, taper: Array = _TAPER) -> _Window:
        steps = self._shape.warp(state)[:, :2] / self._extent
        side = len(taper) * CELL_PX + 2
        patch = frame.cut(steps / CELL_PX, state[:2], side, side)
        return _Window(steps, *standardise(cell_features(patch), taper), patch[1:-1, 1:-1])

    def _best_shift(self, window: _Window) -> Array:
        """Where template and colours together put the target, in cells."""
        response = self._discriminant.respond(window.features)
        ownership = self._palette.ownership(window.pixels[::CELL_PX, ::CELL_PX])
        width, height = (2 * (self._extent // 2).astype(int) + 1).tolist()
        return _peak(response + _PALETTE_WEIGHTS * cv2.blur(ownership, (width, height)))

    def _dense_features(self, frame: Pyramid, steps: Array, centre: Array) -> tuple[Array, Array]:
        """Overlapping cells round `centre`, and the (2, 3) map to them from the frame's pixels."""
        steps = steps / 2
        span = self._extent + 2 * _MARGIN_CELLS + _DENSE_SPARE_CELLS
        cells = (2 * span).astype(int)
        columns, rows = (cells * (CELL_PX // 2) + 2).tolist()
        patch = frame.cut(steps / (CELL_PX // 2), centre, columns, rows)
        to_frame = np.column_stack([steps, centre - steps @ (cells - 1) / 2])
        features = cell_features(patch, dense=True)
        features[..., -1] = cv2.blur(self._palette.ownership(halved(patch[1:-1, 1:-1])), (3, 3))
        return features, np.asarray(cv2.invertAffineTransform(to_frame))

    def _prepare_template(self, frame: Pyramid, state: Array, window: _Window) -> None:
        """Crop the template for the swarm, and measure its taste in scale.

        It was trained on shifts only, so it may score its own target best a little too small.
        Each lesson would learn that error and add to it, unless the score's slope is taken out.
        """
        self._template[:, :-1] = (self._discriminant.weights * _TAPER)[:, self._support].T
        self._gain = window.gain
        features, to_cells = self._dense_features(frame, window.steps, state[:2])
        look = (features - window.mean) * _gains(window.gain)
        self._usual_look += self._discriminant.rate * (look - self._usual_look)
        probes = np.tile(state, (2, 1))
        probes[:, SCALE] += (-_SCALE_PROBE, _SCALE_PROBE)
        warps = self._shape.warps(probes, to_cells)
        small, large = score_templates(self._usual_look, warps, self._grid, self._template)
        self._scale_slope = (large - small) / _SCALE_PROBE / max(large + small, 0.01)


def _gains(gain: float) -> Array:
    """By channel. The last holds the palette's probabilities, which have their own scale."""
    return np.array([gain] * (CHANNELS - 1) + [1.0], np.float32)


def _peak(response: Array) -> Array:
    """The shift (x, y) at which a response is highest; cubic halves find one between cells."""
    fine = cv2.resize(response, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    return (np.array(cv2.minMaxLoc(fine)[3]) - 0.5 - len(response)) / 2
