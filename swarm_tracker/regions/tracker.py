"""Follows one region from frame to frame, notices when it is gone, and finds it again.

After a leap or a loss, up to 60% more than `lost_below` is asked. A match from the wide search must
beat `found_above` by more in the first second or so, when a brief occlusion is likelier.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarm_tracker import filters
from swarm_tracker.arrays import Array, Image
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.regions.appearance import Appearance
from swarm_tracker.regions.config import RegionSettings
from swarm_tracker.regions.correlation import CorrelationAppearance
from swarm_tracker.regions.geometry import ANGLE, BaseSize, Box, check_in_view, parse_box
from swarm_tracker.regions.histogram import HistogramAppearance
from swarm_tracker.regions.patch import PatchAppearance
from swarm_tracker.regions.sampling import Pyramid

_MODELS: dict[str, Any] = {
    "correlation": CorrelationAppearance,
    "mixture": PatchAppearance,
    "histogram": HistogramAppearance,
}
_FIRST_MATCH_SHARE = 0.9
"""A model matches the frame it was made from better than it will any other."""
_USUAL_RISE, _USUAL_FALL = 0.1, 0.03
_LEAST_UNGUIDED_PARTICLES = 150
_VELOCITY_RATE = 0.5
_LEAST_IN_VIEW = 0.25
_WARY_FRAMES = 20.0
_MOST_DOUBTS = 1.5
_DOUBT = 0.4
"""How much more confidence it takes to come back from being lost, or to leap one target size."""


class RegionTracker:
    """Follows a box through 8-bit grey or BGR frames, with OpenCV's `init` and `update`.

    The same frames, settings and seed give the same boxes.
    """

    def __init__(self, settings: RegionSettings | None = None, seed: int = 0) -> None:
        if seed < 0:
            raise SwarmTrackerError(f"the seed must not be negative; give 0 or more, not {seed}")
        self._settings, self._seed = settings or RegionSettings(), seed
        self._track: _Track | None = None

    def init(self, image: Image, box: Iterable[float]) -> None:
        """Start, or start afresh, on the region `(x, y, w, h)` of `image`, in 0-based pixels."""
        frame, region = Pyramid(image), parse_box(box)
        check_in_view(region, frame.width, frame.height)
        self._track = _Track(frame, region, self._settings, np.random.default_rng(self._seed))

    def update(self, image: Image) -> tuple[bool, Box]:
        """Whether the target was found in the next frame, and its box (when lost, its last)."""
        track = self._started()
        track.advance(Pyramid(image))
        return not track.frames_lost, track.shape.box(track.state)

    @property
    def confidence(self) -> float:
        """How well the last frame matched, from 0 to 1 (as well as this target usually does)."""
        return self._started().confidence

    @property
    def angle_deg(self) -> float:
        """How far the target has turned clockwise in the image since `init`."""
        state = self._started().state
        return math.degrees(state[ANGLE]) if len(state) > ANGLE else 0.0

    def _started(self) -> "_Track":
        if self._track is None:
            raise SwarmTrackerError("the tracker has no region; call init(image, box) first")
        return self._track


def warm_up(settings: RegionSettings) -> None:
    """Compile or load the kernels now, so that the first real frame is not seconds late."""
    image = np.random.default_rng(0).integers(0, 256, (64, 64, 3), dtype=np.uint8)
    tracker = RegionTracker(settings)
    tracker.init(image, (16, 16, 32, 32))
    tracker.update(image)


@dataclass(frozen=True)
class _Candidate:
    state: Array
    match: float
    confidence: float


class _Track:
    """Everything known about the target since `init`."""

    def __init__(
        self, frame: Pyramid, box: Box, settings: RegionSettings, rng: np.random.Generator
    ) -> None:
        self._settings, self._rng = settings, rng
        self.shape, self.frames_lost, self.confidence = BaseSize(box.w, box.h), 0, 1.0
        model = _MODELS[settings.appearance]
        self.state: Array = np.zeros(len(model.spread))
        self.state[:2] = box.x + (box.w - 1) / 2, box.y + (box.h - 1) / 2
        options = {"ellipse": settings.outline == "ellipse"} if model is HistogramAppearance else {}
        self._appearance: Appearance = model(frame, self.shape, self.state, **options)
        least = 0 if settings.filter in filters.SWARM_NAMES else _LEAST_UNGUIDED_PARTICLES
        particles = settings.particles or max(model.particles, least)
        effort = filters.FilterSettings(
            particles=particles, iterations=model.iterations, refinements=1
        )
        space = filters.Space(len(self.state), (ANGLE,) if len(self.state) > ANGLE else ())
        self._filter = filters.make_filter(settings.filter, space, rng, effort)
        self._filter_is_on_target = False
        self._velocity = np.zeros_like(self.state)
        self._least_in_view = _LEAST_IN_VIEW * box.share_inside(frame.width, frame.height)
        first = self._appearance.observe(frame, self.state).match(self.state[None])[0]
        self._usual = _FIRST_MATCH_SHARE * (first - model.chance)

    def advance(self, frame: Pyramid) -> None:
        """Search near the target, and if that fails, far from it."""
        near = self._search(frame, self.state, self._velocity)
        leap = math.dist(near.state[:2], self.state[:2]) / self.shape.size_px(self.state)
        doubt = _DOUBT * min(bool(self.frames_lost) + leap, _MOST_DOUBTS)
        if near.confidence >= self._settings.lost_below * (1 + doubt):
            if self._settings.motion == "constant_velocity" and not self.frames_lost:
                step = near.state[:2] - self.state[:2]
                self._velocity[:2] += _VELOCITY_RATE * (step - self._velocity[:2])
            self._accept(frame, near)
            return
        self._filter_is_on_target, self._velocity = False, np.zeros_like(self.state)
        far = self._search(
            frame, self._appearance.scan(frame, self.state, self._rng), self._velocity
        )
        # Most occlusions are brief, so at first a look-alike elsewhere is likelier than the target.
        wariness = 0.5 * math.exp(-self.frames_lost / _WARY_FRAMES)
        if far.confidence >= wariness + (1 - wariness) * self._settings.found_above:
            self._accept(frame, far)
        else:
            self._filter_is_on_target, self.confidence = False, near.confidence
            self.frames_lost += 1

    def _accept(self, frame: Pyramid, candidate: _Candidate) -> None:
        self.state, self.confidence, self.frames_lost = candidate.state, candidate.confidence, 0
        surprise = candidate.match - self._usual
        self._usual += (_USUAL_RISE if surprise > 0 else _USUAL_FALL) * surprise
        self._appearance.learn(frame, self.state)

    def _search(self, frame: Pyramid, state: Array, velocity: Array) -> _Candidate:
        """One step of the filter from `state`."""
        likelihood = self._appearance.observe(frame, state + velocity)
        spread = np.array(self._appearance.spread)
        spread[:2] *= self.shape.size_px(state)
        noise = np.diag(spread**2)
        if likelihood.start is not None:
            self._filter.reset(filters.Gaussian(likelihood.start - velocity, 1e-4 * noise))
        elif not self._filter_is_on_target:
            self._filter.reset(filters.Gaussian(state, 1e-4 * noise))
        motion = filters.Motion(
            noise, (lambda states: states + velocity) if velocity.any() else None
        )
        estimate = self._filter.update(filters.Step(motion, likelihood.log_likelihood)).state
        found = self.shape.limited(estimate, frame.width, frame.height)
        self._filter_is_on_target = np.array_equal(found, estimate)
        match = float(likelihood.match(found[None])[0]) - self._appearance.chance
        if self.shape.box(found).share_inside(frame.width, frame.height) < self._least_in_view:
            match = 0.0
        return _Candidate(found, match, min(max(match / max(float(self._usual), 1e-3), 0.0), 1.0))
