"""What a filter is told at each step, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swarm_tracker.arrays import Array


def _as_arrays(owner: object, *names: str) -> None:
    """Take plain lists too."""
    for name in names:
        if not isinstance(value := getattr(owner, name), np.ndarray):
            object.__setattr__(owner, name, np.array(value, dtype=float))


@dataclass(frozen=True)
class Gaussian:
    """A belief with a (D,) mean and a (D, D) covariance."""

    mean: Array
    covariance: Array

    def __post_init__(self) -> None:
        _as_arrays(self, "mean", "covariance")


@dataclass(frozen=True)
class Motion:
    """One step of `next = drift(state) + noise`.

    covariance: (D, D), of the noise.
    drift: (N, D) states to their expected successors; None is a random walk.
    noise: draws (count, D) zero-mean noise with that covariance, where it is not Gaussian.
    duration: the step's length, in the caller's unit of time, for filters that keep a velocity.
    """

    covariance: Array
    drift: Callable[[Array], Array] | None = None
    noise: Callable[[np.random.Generator, int], Array] | None = None
    duration: float = 1.0

    def __post_init__(self) -> None:
        _as_arrays(self, "covariance")


@dataclass(frozen=True)
class Measurement:
    """`value = function(state) + noise`, for the filters that linearise.

    `function` takes (N, D) states to (N, M); `angular` lists the entries of `value` that wrap.
    """

    value: Array
    function: Callable[[Array], Array]
    covariance: Array
    angular: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        _as_arrays(self, "value", "covariance")


@dataclass(frozen=True)
class Step:
    """Everything known about one time step.

    log_likelihood: scores (N, D) states against all the evidence; None when there is none.
    measurement: the part of that evidence which has a measurement function. It shapes proposals
        only: weights always come from `log_likelihood`.
    prior: the caller's own prediction. Swarms then search round it, with it as the prior in
        their fitness, in place of predicting from their last estimate.
    most_moves: for a swarm, a lower limit than `iterations` in this one step.
    """

    motion: Motion
    log_likelihood: Callable[[Array], Array] | None = None
    measurement: Measurement | None = None
    prior: Gaussian | None = None
    most_moves: int | None = None


@dataclass(frozen=True)
class Estimate:
    """A filter's answer: `state` is `best` (MAP) or `mean` (MMSE), as its settings choose."""

    state: Array
    best: Array
    mean: Array
    covariance: Array
    effective_size: float
    particles: Array


class Filter(Protocol):
    """The one interface of every filter."""

    def reset(self, belief: Gaussian) -> None:
        """Forget the past and start from `belief`."""

    def update(self, step: Step) -> Estimate:
        """Advance by one step."""
