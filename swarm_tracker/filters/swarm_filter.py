"""The swarm tracker: a search of prior times likelihood, whichever rule moves the particles."""

from functools import partial

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.base import BaseFilter
from swarm_tracker.filters.config import FilterSettings
from swarm_tracker.filters.flock import SEARCHES, ColumnFitness, Flock
from swarm_tracker.filters.gaussian import predict
from swarm_tracker.filters.model import Estimate, Gaussian, Step
from swarm_tracker.filters.peak import Peak, climb, typical_precision
from swarm_tracker.filters.prior_frame import PriorFrame
from swarm_tracker.filters.space import Space
from swarm_tracker.filters.weights import IMPOSSIBLE


class SwarmFilter(BaseFilter):
    """Searches in standard deviations from the prior's mean, so no constant has a unit."""

    natural_estimate = "map"

    def __init__(
        self, name: str, space: Space, rng: np.random.Generator, settings: FilterSettings
    ) -> None:
        super().__init__(space, rng, settings)
        self._search, self._flock = SEARCHES[name], Flock(space.size, settings.particles, rng)
        # About the squared distance that 1% of the prior's draws exceed.
        self._surprising = space.size + 4 * (2 * space.size) ** 0.5

    def _start(self, belief: Gaussian) -> None:
        self._belief = belief
        self._axes: Array = 0.3 * np.eye(self.space.size)
        self._flock.forget()

    def _advance(self, step: Step) -> Estimate:
        prior = step.prior or predict(self.space, self._belief, step.motion)
        frame, flock = PriorFrame(self.space, prior), self._flock
        seeds = flock.scatter()
        if step.log_likelihood is None:
            return self._coasted(prior, frame.states(seeds))
        fitness = partial(frame.fitness, step.log_likelihood)
        seed_scores = fitness(seeds)
        flock.remember(seed_scores)
        moves = self.settings.iterations
        self._search(flock, fitness, min(moves, step.most_moves or moves))
        best, score = flock.bests[:, flock.leader].copy(), flock.scores.item(flock.leader)
        if score <= IMPOSSIBLE:
            return self._coasted(prior, frame.states(seeds))
        if not self.settings.refinements:
            precision = typical_precision(seeds, seed_scores, best, score)
            return self._found(frame, prior.covariance / precision)
        self._refine(fitness, Peak(best, score, self._axes.copy()), seed_scores.item(0))
        arms = frame.root.dot(self._axes.T)
        return self._found(frame, arms.dot(arms.T))

    def _refine(self, fitness: ColumnFitness, peak: Peak, score_at_mean: float) -> None:
        """Take the leader to the top of its peak, and measure the posterior's axes there."""
        flock, rounds = self._flock, self.settings.refinements
        climb(fitness, peak, rounds)
        # Among narrow peaks, luck decides which one a swarm finds: doubt one far from the prior.
        if score_at_mean > IMPOSSIBLE and peak.position.dot(peak.position) > self._surprising:
            rival = Peak(np.zeros(self.space.size), score_at_mean, self._axes.copy())
            climb(fitness, rival, rounds)
            peak = rival if rival.score > peak.score else peak
        flock.bests[:, flock.leader], flock.scores[flock.leader] = peak.position, peak.score
        self._axes = peak.axes

    def _found(self, frame: PriorFrame, covariance: Array) -> Estimate:
        """Answer from the personal bests."""
        weights, centre = self._flock.weighed()
        states, mean = frame.states(self._flock.bests), frame.states(centre)[0]
        best = states[self._flock.leader]
        estimate = self._answer(best, Gaussian(mean, covariance), states, weights)
        self._belief = Gaussian(estimate.state.copy(), covariance.copy())
        return estimate

    def _coasted(self, prior: Gaussian, states: Array) -> Estimate:
        self._belief = Gaussian(prior.mean.copy(), prior.covariance.copy())
        belief = Gaussian(self.space.wrap(prior.mean), prior.covariance)
        return self._answer(belief.mean, belief, states, np.full(len(states), 1.0 / len(states)))
