"""Resamplers: from weights that sum to 1, to ancestors' indices and their new weights.

Rohilla, and the abstract of Zuo's paper that he cites, give the idea of dynamic resampling but not
its rule, so the rule is ours.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from swarm_tracker.arrays import Array, Indices
from swarm_tracker.filters.weights import effective_size

Resampler: TypeAlias = Callable[[Array, np.random.Generator], tuple[Indices, Array]]

_ENOUGH = 0.35


def systematic(weights: Array, rng: np.random.Generator) -> tuple[Indices, Array]:
    """Evenly spaced draws with one random offset; equal weights change nothing."""
    count = len(weights)
    totals = np.cumsum(weights)
    teeth_below = np.ceil(totals / totals[-1] * count - rng.random()).astype(int)
    copies = np.diff(teeth_below, prepend=0)
    return np.repeat(np.arange(count), copies), np.full(count, 1.0 / count)


def dynamic(weights: Array, rng: np.random.Generator) -> tuple[Indices, Array]:
    """Resample only the fewest heaviest and lightest particles that leave 35% effective."""
    count = len(weights)
    ancestors, weights = np.arange(count), weights.copy()
    if effective_size(weights) >= _ENOUGH * count:
        return ancestors, weights
    order = np.argsort(weights)
    pairs = np.stack([order, order[::-1]], axis=1)[: count // 2]
    mass = np.cumsum(weights[pairs].sum(axis=1))
    squares_left = weights @ weights - np.cumsum((weights[pairs] ** 2).sum(axis=1))
    sizes = 1.0 / (squares_left + mass**2 / (2 * np.arange(1, len(pairs) + 1)))
    last = np.argmax(sizes >= _ENOUGH * count)
    chosen = pairs[: last + 1].ravel()
    drawn, shares = systematic(weights[chosen] / mass[last], rng)
    ancestors[chosen], weights[chosen] = chosen[drawn], mass[last] * shares
    return ancestors, weights
