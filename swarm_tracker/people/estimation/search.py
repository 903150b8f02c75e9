"""One frame's search for one person: the configured filter, then refinement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters import SWARM_NAMES, make_filter
from swarm_tracker.filters.model import Gaussian, Measurement, Motion, Step
from swarm_tracker.matrices import inverse
from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.cue import Cue, Fitness, Quadratic
from swarm_tracker.people.state import HEAD, POSITION, SPACE

# A prior that is narrower than this lies on the one peak of the images, which refinement climbs.
_NARROW_M, _NARROW_RAD = 0.018, math.radians(4.5)


@dataclass(frozen=True)
class SearchResult:
    """A search's answer, and the cues' shape round it for the motion model."""

    pose: Gaussian
    shape: Quadratic
    particles: Array


class Search:
    """One person's filter, fed by the motion model."""

    def __init__(self, config: TrackerConfig, rng: np.random.Generator) -> None:
        self._is_swarm = config.filter in SWARM_NAMES
        self._polish_steps = config.motion.polish_steps if self._is_swarm else 0
        # Our refinement has the cues' own gradients, so the filter's blind one would be wasted.
        settings = replace(config.swarm, refinements=0) if self._polish_steps else config.swarm
        self._filter = make_filter(config.filter, SPACE, rng, settings)
        self._last: Gaussian | None = None

    def restart(self) -> None:
        """Draw the next population afresh from the prior."""
        self._last = None

    def run(
        self, prior: Gaussian, cues: Sequence[Cue], measurement: Measurement | None
    ) -> SearchResult:
        """The best state given `prior` and `cues`."""
        fitness = Fitness(prior, cues)
        if self._last is None:
            self._filter.reset(prior)
        motion = _motion_between(self._last or prior, prior)
        scorer = fitness.rough_log_likelihood if self._polish_steps else fitness.log_likelihood
        moves = 1 if self._polish_steps and _is_narrow(prior) else None
        estimate = self._filter.update(Step(motion, scorer, measurement, prior, moves))
        if self._polish_steps:
            state, shape = fitness.refined(estimate.best, self._polish_steps)
        else:
            state, shape = estimate.state, fitness.shape(estimate.state)
        covariance = inverse(fitness.precision + shape.information)
        self._last = Gaussian(state, (covariance + covariance.T) / 2)
        # A filter that stopped short of the peak is that much more likely to be wrong.
        short = covariance @ (shape.gradient - fitness.pull(state))
        pose = Gaussian(state, self._last.covariance + short * short[:, None])
        return SearchResult(pose, shape, estimate.particles)


def _is_narrow(prior: Gaussian) -> bool:
    variances = prior.covariance.diagonal().tolist()
    return sum(variances[POSITION]) < _NARROW_M**2 and sum(variances[HEAD]) < _NARROW_RAD**2


def _motion_between(last: Gaussian, prior: Gaussian) -> Motion:
    """The step that takes a population spread as `last` to about `prior`."""
    shift = SPACE.difference(prior.mean, last.mean)
    variances = prior.covariance.diagonal()
    growth = np.sqrt(np.maximum(1 - last.covariance.diagonal() / variances, 0.1))
    return Motion(prior.covariance * growth * growth[:, None], lambda states: states + shift)
