"""Mollaret's sweeps: one of particles, dimension and noise changes, and the others stay."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.bench.papers.experiments import OPTIMUM
from swarm_tracker.bench.papers.models import signal_trial
from swarm_tracker.bench.papers.trials import Figures, Problem, error_figures, measure, simulate
from swarm_tracker.filters import FilterSettings

SWEEPS = {
    "particles": (20, 50, 100, 200, 500),
    "dimension": (1, 3, 7, 12, 20),
    "noise": (1, 2, 5, 10, 20),
}
MOLLARET_FILTERS = ("tpso", "tpso_printed", "tpso_printed_mmse", "spso_printed", "sir_rw", "sir_cv")
PRINTED_EFFECTIVE = {"tpso_printed": 490, "tpso_printed_mmse": 490, "sir_rw": 50, "sir_cv": 450}
"""The paper's effective sizes with 500 particles."""

Curves: TypeAlias = dict[str, dict[int, Figures]]
"""Figures by sweep, then by the swept value."""


@dataclass(frozen=True)
class Point:
    """The settings of one run; the defaults are where all the sweeps cross."""

    particles: int = 100
    dimension: int = 7
    noise: int = 5


def sweep(contenders: Iterable[str], runs: int, seed: int) -> dict[str, Curves]:
    """Every contender's curves. `OPTIMUM` is the exact answer under the filters' random walk."""
    return {name: _curves(name, runs, seed) for name in contenders}


def _curves(contender: str, runs: int, seed: int) -> Curves:
    points = {
        (key, value): replace(Point(), **{key: value}) for key in SWEEPS for value in SWEEPS[key]
    }
    figures = {point: _measured(contender, point, runs, seed) for point in set(points.values())}
    return {key: {value: figures[points[key, value]] for value in SWEEPS[key]} for key in SWEEPS}


def _measured(contender: str, point: Point, runs: int, seed: int) -> Figures:
    trials = simulate(partial(signal_trial, size=point.dimension, sigma=point.noise), runs, seed)
    if contender == OPTIMUM:
        return error_figures([trial.mse(_kalman_states(trial)) for trial in trials])
    name = contender.removesuffix("_mmse")
    settings = FilterSettings(
        particles=point.particles, estimate="auto" if name == contender else "mmse"
    )
    return measure(name, settings, trials, seed)


def _kalman_states(trial: Problem) -> Array:
    """The dimensions are alike and independent, so one variance serves them all."""
    states, variance = [trial.start.mean], trial.start.covariance[0, 0]
    for step in trial.steps:
        assert step.measurement is not None
        variance += step.motion.covariance[0, 0]
        gain = variance / (variance + step.measurement.covariance[0, 0])
        states.append(states[-1] + gain * (step.measurement.value - states[-1]))
        variance *= 1 - gain
    return np.array(states[1:])
