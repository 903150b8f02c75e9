"""The seam between a model of the target's look and the search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.regions.sampling import Pyramid

_SCATTERED = 1000


@dataclass(frozen=True)
class Likelihood:
    """What one frame says about the target.

    match: scores (N, D) states, from about 0 (nothing like it) to about 1 (the same).
    sharpness: the log-likelihood of a state is its match times this.
    start: where to begin the search, if the model has a better idea than the prediction.
    """

    match: Callable[[Array], Array]
    sharpness: float
    start: Array | None = None

    def log_likelihood(self, states: Array) -> Array:
        """Scores (N,) of (N, D) states, up to a constant."""
        return self.sharpness * self.match(states)


class Appearance(Protocol):
    """A model of one target.

    spread: the search's standard deviation in each of the state's dimensions that this model
        uses; x and y are in target sizes.
    particles, iterations: the effort that its likelihood needs.
    chance: the match that background reaches.
    """

    spread: tuple[float, ...]
    particles: int
    iterations: int
    chance: float

    def observe(self, frame: Pyramid, state: Array) -> Likelihood:
        """The likelihood round `state`."""

    def scan(self, frame: Pyramid, state: Array, rng: np.random.Generator) -> Array:
        """`state`, moved to a promising place far or near."""

    def learn(self, frame: Pyramid, state: Array) -> None:
        """Adapt to the target as it looks at `state`."""


def best_of_scatter(
    likelihood: Likelihood, frame: Pyramid, state: Array, rng: np.random.Generator
) -> Array:
    """The best of many copies of `state` strewn evenly over the frame."""
    states = np.tile(state, (_SCATTERED, 1))
    states[:, :2] = rng.random((_SCATTERED, 2)) * (frame.width, frame.height)
    return states[likelihood.match(states).argmax()]
