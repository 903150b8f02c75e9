"""Zhang's stable / wandering / fixed mixture over a flat vector of samples.

Each sample (a pixel of a patch, a point of a surface) is explained by three Gaussians: S, learnt by
online EM; W, centred on the last value seen; and F, centred on the first. A flat density for
outliers stands beside them, so that an occluded sample costs a bounded amount.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.jit import compiled
from swarm_tracker.settings import Settings, setting

S, W, F = 0, 1, 2
_FIRST_SHARES = np.array([[0.4], [0.3], [0.3]])
_LEAST_SHARE = 0.02
_NEVER = -1e4
"""The log-density of a sample that has not started: its likelihood is the outliers' alone."""
_ZERO, _REACH = np.float32(0.0), np.float32(4.6)
_CUBIC = np.float32(math.log(2) / 4.6**3)


@dataclass(frozen=True, kw_only=True)
class MixtureSettings(Settings):
    """The defaults suit values normalised to zero mean and unit variance."""

    memory_frames: float = setting(
        30.0, "Time constant of the online EM; higher adapts more slowly.", (1.0, 1e4)
    )
    stable_std: float = setting(
        0.15, "Least spread of the stable component; higher tolerates more noise.", (1e-3, 1e3)
    )
    wandering_std: float = setting(
        0.35, "Spread round the last value; higher tolerates faster change.", (1e-3, 1e3)
    )
    fixed_std: float = setting(
        0.35, "Spread round the first value; higher anchors more loosely.", (1e-3, 1e3)
    )
    outlier_density: float = setting(
        0.02, "Density of unexplained values; higher forgives occlusion more.", (1e-9, 1e3)
    )
    update_share: float = setting(
        0.6, "Share of samples a component must explain to learn; higher learns less.", (0.0, 1.0)
    )


@njit(inline="always", fastmath=True)
def _log_add(a: Any, b: Any) -> Any:
    """log(exp(a) + exp(b)) to within 0.025, by a cubic."""
    near = max(_REACH - abs(a - b), _ZERO)
    return max(a, b) + _CUBIC * near * near * near


@njit(inline="always", fastmath=True)
def sample_log_likelihood(table: Array, k: int, value: float) -> float:
    """`Mixture.log_likelihoods` of sample `k` to within 0.07, for kernels, from `Mixture.table`."""
    s, w, f = value - table[0, k], value - table[1, k], value - table[2, k]
    stable = table[6, k] - table[3, k] * s * s
    wandering = table[7, k] - table[4, k] * w * w
    fixed = table[8, k] - table[5, k] * f * f
    return _log_add(_log_add(stable, wandering), _log_add(fixed, _ZERO))


@compiled(fastmath=True, error_model="numpy")
def _update(
    values: Array,
    seen: Mask,
    started: Mask,
    means: Array,
    shares: Array,
    variances: Array,
    table: Array,
    constants: tuple[float, float, float, float],
) -> float:
    """`Mixture.update`: one step of online EM, with S's moments kept as a mean and a variance."""
    rate, least_variance, outlier_density, enough = constants
    densities = np.empty((len(values), 3))
    count = whole = adaptive = fixed = 0
    for k in range(len(values)):
        if seen[k] and started[k]:
            for c in range(3):
                densities[k, c] = math.exp(
                    table[6 + c, k] - table[3 + c, k] * (values[k] - means[c, k]) ** 2
                )
            recent = densities[k, S] + densities[k, W]
            count += 1
            whole += recent + densities[k, F] > 1
            adaptive += recent > 1 - shares[F, k]
            fixed += densities[k, F] > shares[F, k]
    if whole < enough * count:
        return whole / count
    for k in range(len(values)):
        if not seen[k]:
            continue
        if started[k]:
            total = 1 + densities[k, S] + densities[k, W] + densities[k, F]
            for c in range(3):
                if (fixed if c == F else adaptive) >= enough * count:
                    shares[c, k] += rate * (densities[k, c] / total - shares[c, k])
                shares[c, k] = max(shares[c, k], _LEAST_SHARE)
            if adaptive >= enough * count:
                gain, error = rate * densities[k, S] / total / shares[S, k], values[k] - means[S, k]
                means[S, k] += gain * error
                variance = (1 - gain) * (variances[S, k] + gain * error**2)
                variances[S, k], means[W, k] = max(variance, least_variance), values[k]
        total = shares[S, k] + shares[W, k] + shares[F, k]
        for c in range(3):
            shares[c, k] /= total
            table[c, k] = means[c, k] = means[c, k] if started[k] else values[k]
            table[3 + c, k] = 0.5 / variances[c, k]
            peak = shares[c, k] / (math.sqrt(2 * math.pi * variances[c, k]) * outlier_density)
            table[6 + c, k] = math.log(peak)
        started[k] = True
    return whole / count if count else 1.0


class Mixture:
    """The appearance of `size` samples, each of which starts when it is first observed.

    Log-likelihoods are relative to an outlier's: never negative, and zero for a sample that has
    not started.

    started: (K,), which samples have been observed.
    table: (9, K) float32 for `sample_log_likelihood`; updated in place.
    """

    def __init__(self, size: int, settings: MixtureSettings | None = None) -> None:
        self._settings = settings or MixtureSettings()
        self.started: Mask = np.zeros(size, dtype=bool)
        self.table: Array = np.empty((9, size), dtype=np.float32)
        self._means = np.zeros((3, size))
        self._shares = np.repeat(_FIRST_SHARES, size, axis=1)
        wandering, fixed = self._settings.wandering_std, self._settings.fixed_std
        stable = max(self._settings.stable_std, wandering)
        self._variances = np.repeat([[stable**2], [wandering**2], [fixed**2]], size, axis=1)
        self._tabulate()

    def log_likelihoods(self, values: Array) -> Array:
        """The exact scores (..., K) of (..., K) values."""
        return np.log1p(self._densities(values).sum(axis=-2))

    def linearize(self, values: Array) -> tuple[Array, Array]:
        """Each score's slope (K,) at (K,) values, and its curvature (K,) with ownership held."""
        densities = self._densities(values)
        pulls = densities / (1 + densities.sum(axis=0)) / self._variances
        return (pulls * (self._means - values)).sum(axis=0), pulls.sum(axis=0)

    def update(self, values: Array, visible: Mask | None = None) -> float:
        """Learn selectively from the visible, finite (K,) values; returns the share explained.

        A sample is explained when it is likelier than an outlier. Nothing is learnt, and no sample
        starts, unless the whole model explains enough. Then S and W learn if they do too.
        F's centre never moves: to update F is to let its
        mixing share follow the evidence.
        """
        seen = np.isfinite(values) if visible is None else visible & np.isfinite(values)
        settings = self._settings
        return _update(
            np.ascontiguousarray(values, float),
            seen,
            self.started,
            self._means,
            self._shares,
            self._variances,
            self.table,
            (
                -math.expm1(-1 / settings.memory_frames),
                settings.stable_std**2,
                settings.outlier_density,
                settings.update_share,
            ),
        )

    def _peaks(self) -> Array:
        """Each component's density (3, K) at its centre, over the outliers'."""
        scale = np.sqrt(2 * np.pi * self._variances) * self._settings.outlier_density
        return self._shares / scale

    def _densities(self, values: Array) -> Array:
        errors = values[..., None, :] - self._means
        return self.started * self._peaks() * np.exp(-0.5 * errors**2 / self._variances)

    def _tabulate(self) -> None:
        self.table[:3] = self._means
        self.table[3:6] = 0.5 / self._variances
        self.table[6:] = np.where(self.started, np.log(self._peaks()), _NEVER)
