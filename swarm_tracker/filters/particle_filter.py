"""Sampling importance resampling, and the variants that change how particles are proposed.

Mollaret's equations for SIR-CV are garbled. Here velocity decays by 0.9 a step, with 0.3 of the
motion's noise. A covariance taken from particles includes the gap between them, N^(-2/D) / N_eff of
the motion's noise, which keeps it above zero when one particle has all the weight.
"""

import numpy as np

from swarm_tracker.arrays import Array, Indices
from swarm_tracker.filters.base import BaseFilter
from swarm_tracker.filters.gaussian import draw, draw_noise, drifted
from swarm_tracker.filters.model import Estimate, Gaussian, Step
from swarm_tracker.filters.resampling import Resampler, systematic
from swarm_tracker.filters.weights import IMPOSSIBLE, cloud_belief, reweighted


class ParticleFilter(BaseFilter):
    """The bootstrap filter: propose from the motion, weigh by the likelihood, resample."""

    _resample: Resampler = staticmethod(systematic)

    def _start(self, belief: Gaussian) -> None:
        count = self.settings.particles
        self._states = self.space.wrap(draw(belief, self.rng, count))
        self._weights: Array = np.full(count, 1.0 / count)

    def _advance(self, step: Step) -> Estimate:
        states, log_gains = self._propose(step)
        self._states = self.space.wrap(states)
        weights = reweighted(self._weights, log_gains)
        belief = cloud_belief(self.space, self._states, weights, step.motion.covariance)
        best = self._states[weights.argmax()] if np.ptp(log_gains) > 0 else belief.mean
        ancestors, self._weights = self._resample(weights, self.rng)
        self._inherit(ancestors)
        return self._answer(best, belief, self._states.copy(), weights)

    def _propose(self, step: Step) -> tuple[Array, Array]:
        """The new states, and the log of the factor by which each one's weight grows."""
        states = self._predicted(step)
        return states, self._score(step, states)

    def _predicted(self, step: Step) -> Array:
        noise = draw_noise(step.motion, self.rng, len(self._states))
        return drifted(step.motion, self._states) + noise

    def _inherit(self, ancestors: Indices) -> None:
        self._states = self._states[ancestors]


class VelocityFilter(ParticleFilter):
    """Each particle also keeps a damped velocity, on top of the motion's own drift."""

    _INERTIA = 0.9
    _VELOCITY_NOISE = 0.3
    _MOST_STRETCH = 1.0 / (1.0 - _INERTIA)

    def _start(self, belief: Gaussian) -> None:
        super()._start(belief)
        self._strides: Array = np.zeros(self._states.shape)
        self._last_duration = np.inf

    def _predicted(self, step: Step) -> Array:
        states, duration = super()._predicted(step), step.motion.duration
        if not duration > 0:
            return states
        # However long the step, a damped velocity carries a particle only so far.
        stretch = min(duration / self._last_duration, self._MOST_STRETCH)
        push = self._VELOCITY_NOISE * draw_noise(step.motion, self.rng, len(states))
        self._strides = self._INERTIA * stretch * self._strides + push
        self._last_duration = duration
        return states + self._strides

    def _inherit(self, ancestors: Indices) -> None:
        super()._inherit(ancestors)
        self._strides = self._strides[ancestors]


class AuxiliaryFilter(ParticleFilter):
    """Pitt and Shephard's filter: choose the ancestors whose expected successors fit best."""

    # Ancestors are chosen at the next step, when its evidence is known.
    _resample: Resampler = staticmethod(lambda weights, rng: (np.arange(len(weights)), weights))

    def _propose(self, step: Step) -> tuple[Array, Array]:
        expected = drifted(step.motion, self._states)
        promise = self._score(step, expected)
        # Noise may still carry an ancestor whose expected successor is ruled out into the support.
        possible = promise > IMPOSSIBLE
        promise[~possible] = promise[possible].min() if possible.any() else 0.0
        ancestors, self._weights = systematic(reweighted(self._weights, promise), self.rng)
        states = expected[ancestors] + draw_noise(step.motion, self.rng, len(expected))
        return states, self._score(step, states) - promise[ancestors]
