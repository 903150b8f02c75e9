"""Particle filters that let an optimiser move the particles before they are weighed.

The weights do not correct for the move, so these filters do not sample the posterior.

Rohilla only sketches PSO and cuckoo search. His are the pulls of 2 and the 0.8 of the nests that
are rebuilt; ours are the inertia of 0.5, the Levy index of 1.5 and the step of 0.1.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.config import FilterSettings
from swarm_tracker.filters.model import Step
from swarm_tracker.filters.particle_filter import ParticleFilter
from swarm_tracker.filters.resampling import Resampler, systematic
from swarm_tracker.filters.space import Space
from swarm_tracker.filters.swarm import InertialMove, Swarm

Search: TypeAlias = Callable[[Swarm, np.random.Generator, int], None]
"""Improves a swarm's personal bests, within a number of iterations."""

_PSO_MOVE = InertialMove(inertia=0.5, own_pull=2.0, social_pull=2.0)
_DISCOVERY = 0.8
_FLIGHT_SCALE = 0.1
_LEVY_INDEX = 1.5
_MANTEGNA_SIGMA = 0.6966
"""Makes the ratio of two Gaussians in `cuckoo_search` follow a Levy law of that index."""


class OptimisedFilter(ParticleFilter):
    """Predict, search the likelihood from there, and weigh each particle where it did best."""

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        settings: FilterSettings,
        search: Search,
        resampler: Resampler = systematic,
    ) -> None:
        super().__init__(space, rng, settings)
        self._search, self._resample = search, resampler

    def _propose(self, step: Step) -> tuple[Array, Array]:
        if step.log_likelihood is None:
            return super()._propose(step)
        states = self._predicted(step)
        origin = self.space.mean(states, self._weights)
        swarm = self._swarm_round(origin, states, step)
        self._search(swarm, self.rng, self.settings.iterations)
        return origin + swarm.bests, swarm.scores


def pso_search(swarm: Swarm, rng: np.random.Generator, iterations: int) -> None:
    """Ordinary PSO from rest, with Rohilla's pulls."""
    for done in range(iterations):
        swarm.visit(_PSO_MOVE(swarm, rng, done / iterations))


def cuckoo_search(swarm: Swarm, rng: np.random.Generator, iterations: int) -> None:
    """Yang and Deb's search: a Levy flight from every nest, then most nests are rebuilt."""
    nests = swarm.bests
    for _ in range(iterations):
        above, below = rng.standard_normal((2, *nests.shape))
        flights = _MANTEGNA_SIGMA * above / np.abs(below) ** (1 / _LEVY_INDEX)
        swarm.visit(nests + _FLIGHT_SCALE * flights * (nests - swarm.leader))
        strides = rng.random((len(nests), 1)) * (rng.permutation(nests) - rng.permutation(nests))
        swarm.visit(nests + strides * (rng.random((len(nests), 1)) < _DISCOVERY))
