"""Han's immune genetic algorithm. Positions are the antibodies, personal bests the memory.

Where it departs from the paper, or the paper is silent:
- The fitness is the likelihood, and it breeds while under half the particles are effective.
  Equation 16 and the stopping rule use the true state, which no tracker has.
- Antibodies are similar when equation 15, which is a distance, is under 0.1.
- The paper gives no rule for the memory and no values. Ours are alpha 0.7, beta 0.2, crossover 0.8,
  mutation 0.2 and b 2.
"""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.resampling import systematic
from swarm_tracker.filters.swarm import Swarm
from swarm_tracker.filters.weights import effective_size, normalised

_ENOUGH = 0.5
_FITNESS_SHARE = 0.7
_CROWDING_SCALE = 0.2
_SIMILAR = 0.1
_CENSUS = 32
_CROSSOVER_RATE = 0.8
_MUTATION_RATE = 0.2
_MUTATION_DECAY = 2.0


def immune_search(swarm: Swarm, rng: np.random.Generator, iterations: int) -> None:
    """Breed from the memory until half of it is effective, or the generations run out."""
    assert swarm.bounds is not None
    low, high = swarm.bounds
    for done in range(iterations):
        weights = normalised(swarm.scores)
        if effective_size(weights) >= _ENOUGH * len(weights):
            return
        crowding = concentration(swarm.bests / np.where(high > low, high - low, 1.0), rng)
        rarity = np.exp(-crowding / _CROWDING_SCALE) / len(weights)
        chances = _FITNESS_SHARE * weights + (1 - _FITNESS_SHARE) * rarity
        parents, _ = systematic(chances / chances.sum(), rng)
        children = crossed(swarm.bests[rng.permutation(parents)], rng)
        swarm.visit(mutated(children, low, high, done / iterations, rng))


def concentration(antibodies: Array, rng: np.random.Generator) -> Array:
    """The share of (N, D) antibodies, in units of their range, that lie near each one.

    It is counted over a sample, since counting over all would cost N squared.
    """
    census = antibodies[rng.permutation(len(antibodies))[:_CENSUS]]
    squares = (antibodies**2).sum(axis=1)[:, None] + (census**2).sum(axis=1)
    squares -= 2 * antibodies @ census.T
    return (squares < _SIMILAR**2 * antibodies.shape[1]).mean(axis=1)


def crossed(parents: Array, rng: np.random.Generator) -> Array:
    """Arithmetic crossover between the first and second halves of `parents`."""
    half = len(parents) // 2
    blend = rng.random((half, 1)) * (rng.random((half, 1)) < _CROSSOVER_RATE)
    exchange = blend * (parents[half : 2 * half] - parents[:half])
    return parents + np.vstack([exchange, -exchange, np.zeros_like(parents[2 * half :])])


def mutated(
    antibodies: Array, low: Array, high: Array, progress: float, rng: np.random.Generator
) -> Array:
    """Non-uniform mutation: some genes step towards a bound, by less as `progress` nears 1."""
    chance, side, length = rng.random((3, *antibodies.shape))
    room = np.where(side < 0.5, low, high) - antibodies
    return (
        antibodies + (chance < _MUTATION_RATE) * room * length * (1 - progress) ** _MUTATION_DECAY
    )
