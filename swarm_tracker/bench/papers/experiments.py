"""The papers' comparisons of filters: their settings, and the figures they print."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from swarm_tracker.bench.papers.models import bearings_trial, gamma_trial, growth_trial
from swarm_tracker.bench.papers.trials import Figures, Problem, measure, simulate
from swarm_tracker.filters import FilterSettings

OPTIMUM = "optimum"
"""The row of a bootstrap filter with so many particles that it is in effect exact."""


@dataclass(frozen=True)
class Experiment:
    """One table of a paper. `printed` holds its figures for `metric`, which is rmse or mse."""

    model: Callable[[np.random.Generator], Problem]
    runs: int
    particles: int
    optimum_particles: int
    iterations: Mapping[str, int]
    metric: str
    printed: Mapping[str, float]


_ROHILLA_FILTERS = ("sir_rw", "pso_pf", "smo_pf", "smo_dr_pf", "cs_pf")
_ROHILLA_ITERATIONS = {"pso_pf": 3, "smo_pf": 2, "smo_dr_pf": 2, "cs_pf": 2}

EXPERIMENTS = {
    "gamma": Experiment(
        gamma_trial,
        runs=100,
        particles=200,
        optimum_particles=20_000,
        iterations={"spso_printed": 10, "qpso_printed": 10},
        metric="mse",
        printed={
            "sir_rw": 0.43272,
            "ekpf": 0.29632,
            "upf": 0.069229,
            "apf": 0.5563,
            "spso_printed": 0.043998,
        },
    ),
    "growth": Experiment(
        growth_trial,
        runs=25,
        particles=500,
        optimum_particles=20_000,
        iterations=_ROHILLA_ITERATIONS,
        metric="rmse",
        printed=dict(zip(_ROHILLA_FILTERS, (5.42, 4.92, 3.62, 4.65, 4.84), strict=True)),
    ),
    "bearings": Experiment(
        bearings_trial,
        runs=25,
        particles=500,
        optimum_particles=100_000,
        iterations=_ROHILLA_ITERATIONS,
        metric="rmse",
        printed=dict(zip(_ROHILLA_FILTERS, (0.20, 0.16, 0.06, 0.14, 0.15), strict=True)),
    ),
}


def repeat(experiment: Experiment, contenders: Iterable[str], seed: int) -> dict[str, Figures]:
    """Each contender's figures on the same trials, beside the paper's. `OPTIMUM` may be one."""
    trials = simulate(experiment.model, experiment.runs, seed)
    results = {}
    for name in contenders:
        if name == OPTIMUM:
            settings = FilterSettings(particles=experiment.optimum_particles)
        else:
            iterations = experiment.iterations.get(name, FilterSettings.iterations)
            settings = FilterSettings(particles=experiment.particles, iterations=iterations)
        printed = {f"printed_{experiment.metric}": experiment.printed.get(name, np.nan)}
        results[name] = printed | measure(
            "sir_rw" if name == OPTIMUM else name, settings, trials, seed
        )
    return results
