"""TPSO, SPSO and QPSO as their papers print them: the likelihood is the whole fitness.

They keep the papers' moves and constants, with these corrections and readings.

TPSO:
- A personal best takes the new position, and is scored again on each frame. Algorithm 2 stores the
  old position.
- The MMSE estimate weights the personal bests. The paper weights the positions by the fitness of
  other points.
- N_eff is (sum f)^2 / sum f^2, as the printed formula is garbled.
- It starts from the Gaussian belief, since the interface has no search bounds.

SPSO:
- A personal best is replaced by a higher fitness. Equation 6 has < for >.
- The move's noise has 1/30 of the motion's variance. The paper gives only 0.4, for a process
  variance of 12.

SPSO and QPSO:
- The scatter is the motion's noise plus the last displacement, capped at 3 standard deviations. A
  spread proportional to speed is zero at rest, and unbounded it feeds on itself.
- Converged means every personal best within 0.01 standard deviations of the leader. A fitness
  threshold has no meaning across likelihoods, and Sun prints its test the wrong way round.
"""

from abc import abstractmethod

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.base import BaseFilter
from swarm_tracker.filters.gaussian import draw, draw_noise, drifted, noise_sigmas
from swarm_tracker.filters.model import Estimate, Gaussian, Motion, Step
from swarm_tracker.filters.swarm import InertialMove, Swarm, gaussian_move, quantum_move
from swarm_tracker.filters.weights import IMPOSSIBLE, cloud_belief, normalised


class _PrintedSwarm(BaseFilter):
    """Carries the personal bests and the global best from one step to the next."""

    natural_estimate = "map"

    def _start(self, belief: Gaussian) -> None:
        self._bests = self.space.wrap(draw(belief, self.rng, self.settings.particles))
        self._leader = belief.mean

    def _advance(self, step: Step) -> Estimate:
        expected = drifted(step.motion, self._leader[None])[0]
        found = None if step.log_likelihood is None else self._searched(expected, step)
        scores: Array
        if found is None or found[1][leader := found[1].argmax()] <= IMPOSSIBLE:
            self._bests = self.space.wrap(self._propagated(step.motion))
            self._leader, scores = self.space.wrap(expected), np.zeros(len(self._bests))
        else:
            self._bests, scores = found
            self._leader = self._bests[leader]
        weights = normalised(scores)
        belief = cloud_belief(self.space, self._bests, weights, step.motion.covariance)
        return self._answer(self._leader.copy(), belief, self._bests.copy(), weights)

    def _propagated(self, motion: Motion) -> Array:
        return drifted(motion, self._bests) + draw_noise(motion, self.rng, len(self._bests))

    @abstractmethod
    def _searched(self, expected: Array, step: Step) -> tuple[Array, Array]:
        """The new personal bests and their scores, given the global best's expected successor."""


class PrintedTpso(_PrintedSwarm):
    """Mollaret's Algorithm 2: one PSO move per step, towards where the bests should now be."""

    _MOVE = InertialMove(inertia=0.9, own_pull=0.8, social_pull=1.0)

    def _start(self, belief: Gaussian) -> None:
        super()._start(belief)
        self._positions = self._bests
        self._velocities = self.space.difference(self.rng.permutation(self._bests), self._bests)

    def _searched(self, expected: Array, step: Step) -> tuple[Array, Array]:
        space, here, count = self.space, self._positions, len(self._bests)
        # Each particle's two targets get independent noise, for the price of one draw.
        noise = draw_noise(step.motion, self.rng, count + 1)
        to_own = space.difference(drifted(step.motion, self._bests) + noise[1:], here)
        to_leader = space.difference(expected + noise[:-1], here)
        strengths = self.rng.random((2, count, 1))
        self._velocities = self._MOVE.velocity(self._velocities, to_own, to_leader, strengths)
        self._positions = space.wrap(here + self._velocities)
        scores = self._score(step, np.concatenate([self._bests, self._positions]))
        old, new = scores[:count], scores[count:]
        return np.where((new > old)[:, None], self._positions, self._bests), np.maximum(new, old)


class PrintedSpso(_PrintedSwarm):
    """Zhang's Algorithm 3: scatter the bests by the target's speed, then iterate to convergence."""

    _NEIGHBOURHOOD = 0.01
    _MOST_SPEED = 3.0
    _PERTURBATION = 30**-0.5
    """Zhang's variance of 0.4, as a share of his process noise's 12."""

    def _start(self, belief: Gaussian) -> None:
        super()._start(belief)
        self._velocity: Array = np.zeros(self.space.size)

    def _searched(self, expected: Array, step: Step) -> tuple[Array, Array]:
        sigma = noise_sigmas(step.motion)
        # Unbounded, the speed would feed on itself in a dimension that the evidence leaves free.
        speed = np.minimum(np.abs(self._velocity), self._MOST_SPEED * sigma)
        scatter = speed * self.rng.standard_normal(self._bests.shape)
        states = self._propagated(step.motion) + scatter
        swarm = self._swarm_round(expected, states, step)
        for done in range(self.settings.iterations):
            swarm.visit(self._moved(swarm, step.motion, done / self.settings.iterations))
            if np.all(np.abs(swarm.bests - swarm.leader) <= self._NEIGHBOURHOOD * sigma):
                break
        self._velocity = self.space.difference(expected + swarm.leader, self._leader)
        return self.space.wrap(expected + swarm.bests), swarm.scores

    def _moved(self, swarm: Swarm, motion: Motion, progress: float) -> Array:
        noise = self._PERTURBATION * draw_noise(motion, self.rng, len(swarm.bests))
        return gaussian_move(swarm, self.rng, progress) + noise


class PrintedQpso(PrintedSpso):
    """Sun's Algorithm 2: Zhang's frame, with the quantum move."""

    def _moved(self, swarm: Swarm, motion: Motion, progress: float) -> Array:
        return quantum_move(swarm, self.rng, progress)
