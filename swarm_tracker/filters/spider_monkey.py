"""Spider monkey optimisation, in the two phases that Rohilla, Sikri and Kapoor use.

All monkeys move at once in each phase, since the likelihood scores batches. The 10 groups and the
perturbation rate of 0.8 are as printed.
"""

import numpy as np

from swarm_tracker.arrays import Array, Indices, Mask
from swarm_tracker.filters.resampling import systematic
from swarm_tracker.filters.swarm import Swarm

_GROUPS = 10
_PERTURBATION_RATE = 0.8


def spider_monkey_search(swarm: Swarm, rng: np.random.Generator, iterations: int) -> None:
    """Every monkey follows its group's leader, then the fitter ones follow the global leader."""
    count, size = swarm.bests.shape
    # A group needs two members, for a monkey to have a partner.
    groups = max(1, min(_GROUPS, count // 2))
    for _ in range(iterations):
        changing = rng.random((count, size)) >= _PERTURBATION_RATE
        _follow(swarm, rng, swarm.bests[_local_leaders(swarm.scores, groups)], changing, groups)
        chances = 0.9 * np.exp(swarm.scores - swarm.scores.max()) + 0.1
        chosen, _ = systematic(chances / chances.sum(), rng)
        changing = np.zeros((count, size), dtype=bool)
        changing[chosen, rng.integers(size, size=count)] = True
        _follow(swarm, rng, swarm.leader, changing, groups)


def _local_leaders(scores: Array, groups: int) -> Indices:
    """The best member of each monkey's group; monkey i is in group `i % groups`."""
    padded = np.concatenate([scores, np.full(-len(scores) % groups, -np.inf)])
    leaders = padded.reshape(-1, groups).argmax(axis=0) * groups + np.arange(groups)
    return leaders[np.arange(len(scores)) % groups]


def _follow(
    swarm: Swarm, rng: np.random.Generator, leaders: Array, changing: Mask, groups: int
) -> None:
    """Try a step towards `leaders`, and towards or away from another member of the group."""
    monkeys = swarm.bests
    rank, group = np.divmod(np.arange(len(monkeys)), groups)
    members = np.bincount(group)[group]
    partners = (rank + rng.integers(1, np.maximum(members, 2))) % members * groups + group
    pull, sway = rng.random((2, *monkeys.shape))
    strides = pull * (leaders - monkeys) + (2 * sway - 1) * (monkeys[partners] - monkeys)
    swarm.visit(monkeys + changing * strides)
