"""The extended and unscented Kalman particle filters.

Each particle's noise is drawn from a Kalman update of that noise by the measurement. The work is
done in standard deviations of the motion's noise, where the transition is a unit Gaussian.

Particles carry no covariance of their own, so the proposal approximates the optimal one, given the
ancestor. A tenth of them ignore the measurement, or one outlier would take every particle.
"""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.filters.gaussian import drifted, square_root
from swarm_tracker.filters.model import Measurement, Step
from swarm_tracker.filters.particle_filter import ParticleFilter
from swarm_tracker.filters.space import Space

_BLOCK = 128
"""Particles per batch: few enough for their matrices to stay in the cache."""
_UNGUIDED_SHARE = 0.1
"""Particles that ignore the measurement, so that one outlier cannot take them all."""


class ExtendedFilter(ParticleFilter):
    """Linearises the measurement function by its slope at each particle's prediction."""

    def _propose(self, step: Step) -> tuple[Array, Array]:
        if step.measurement is None or step.log_likelihood is None:
            return super()._propose(step)
        expected = drifted(step.motion, self._states)
        root = square_root(step.motion.covariance).T
        blocks = np.array_split(expected, -(-len(expected) // _BLOCK))
        parts = [self._guided(step.measurement, block, root) for block in blocks]
        noise, log_corrections = map(np.concatenate, zip(*parts, strict=True))
        states = expected + noise @ root
        return states, self._score(step, states) + log_corrections

    def _guided(
        self, measurement: Measurement, expected: Array, root: Array
    ) -> tuple[Array, Array]:
        """Each particle's noise, and the log of its transition density over its proposal's."""
        try:
            mean, factor = _updated(*self._linearised(measurement, expected, root))
        except np.linalg.LinAlgError as error:
            raise SwarmTrackerError(
                "Measurement.covariance is not positive definite; give every entry some noise"
            ) from error
        noise = self.rng.standard_normal(expected.shape)
        guided = self.rng.random(len(noise)) >= _UNGUIDED_SHARE
        noise[guided] = (mean + np.linalg.solve(factor, noise[..., None])[..., 0])[guided]
        log_transition = -0.5 * (noise**2).sum(axis=1)
        log_guide = np.log(np.einsum("nii->ni", factor)).sum(axis=1)
        log_guide -= 0.5 * (np.einsum("nij,nj->ni", factor, noise - mean) ** 2).sum(axis=1)
        log_proposal = np.logaddexp(
            np.log(_UNGUIDED_SHARE) + log_transition, np.log1p(-_UNGUIDED_SHARE) + log_guide
        )
        return noise, log_transition - log_proposal

    def _linearised(
        self, measurement: Measurement, expected: Array, root: Array
    ) -> tuple[Array, Array, Array]:
        """Per particle: the (M,) innovation, the (D, M) slopes and the (M, M) noise."""
        arm = 1e-4
        innovation, odd, _ = self._probed(measurement, expected, arm * root)
        return innovation, odd / arm, measurement.covariance[None]

    def _probed(
        self, measurement: Measurement, expected: Array, arms: Array
    ) -> tuple[Array, Array, Array]:
        """The innovations, and the odd and even parts of the function's change along `arms`.

        They are zero where the function or the value is not finite: that entry guides nothing.
        """
        size = self.space.size
        points = expected[:, None] + np.vstack([np.zeros(size), arms, -arms])
        values = measurement.function(self.space.wrap(points.reshape(-1, size)))
        values = values.reshape(len(expected), 2 * size + 1, -1)
        usable = np.isfinite(values).all(axis=1) & np.isfinite(measurement.value)
        values = np.where(usable[:, None], values, 0.0)
        seen = Space(values.shape[2], measurement.angular)
        innovation = seen.difference(np.where(usable, measurement.value, 0.0), values[:, 0])
        ahead, behind = np.split(seen.difference(values[:, 1:], values[:, :1]), 2, axis=1)
        return innovation, 0.5 * (ahead - behind), 0.5 * (ahead + behind)


class UnscentedFilter(ExtendedFilter):
    """Linearises over sigma points, and counts what the line misses as more noise."""

    def _linearised(
        self, measurement: Measurement, expected: Array, root: Array
    ) -> tuple[Array, Array, Array]:
        arm = np.sqrt(max(3, self.space.size))
        innovation, odd, even = self._probed(measurement, expected, arm * root)
        shift = even.sum(axis=1) / arm**2
        missed = even.swapaxes(1, 2) @ even / arm**2 - shift[:, :, None] * shift[:, None]
        return innovation - shift, odd / arm, measurement.covariance + missed


def _updated(innovation: Array, slopes: Array, noise: Array) -> tuple[Array, Array]:
    """A unit Gaussian after the measurement: means, and upper Cholesky factors of precisions."""
    weighted = slopes @ np.linalg.inv(noise)
    precision = np.eye(slopes.shape[1]) + weighted @ slopes.swapaxes(1, 2)
    mean = np.linalg.solve(precision, weighted @ innovation[..., None])[..., 0]
    return mean, np.linalg.cholesky(precision).swapaxes(1, 2)
