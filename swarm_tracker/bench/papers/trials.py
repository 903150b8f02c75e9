"""Running a filter over simulated trials, and scoring it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from swarm_tracker import filters
from swarm_tracker.arrays import Array

Figures: TypeAlias = dict[str, float]

CONTENDERS = (*filters.FILTER_NAMES, *(f"{name}_printed" for name in filters.SWARM_NAMES))


@dataclass(frozen=True)
class Problem:
    """One simulated run. A filter is given `start` and `steps`, and nothing else.

    truth: (T, D) states.
    judged: (D, K); an error times this matrix is the vector whose length is scored.
    """

    start: filters.Gaussian
    steps: Sequence[filters.Step]
    truth: Array
    judged: Array

    def mse(self, estimates: Array) -> float:
        """The mean squared error of (T, D) estimates."""
        return float((((estimates - self.truth) @ self.judged) ** 2).sum(axis=1).mean())


def simulate(
    model: Callable[[np.random.Generator], Problem], runs: int, seed: int
) -> list[Problem]:
    """Trials whose randomness is independent of every filter's."""
    return [model(np.random.default_rng([seed, run, 0])) for run in range(runs)]


def resolve(contender: str, settings: filters.FilterSettings) -> tuple[str, filters.FilterSettings]:
    """The filter's name and settings for a contender such as `tpso_printed`."""
    name = contender.removesuffix("_printed")
    return name, replace(settings, printed=name != contender)


def measure(
    contender: str, settings: filters.FilterSettings, trials: Sequence[Problem], seed: int
) -> Figures:
    """Errors over the trials, and per step: effective and distinct particles, the states that
    the likelihood scored, the calls it took to score them, and CPU time."""
    name, settings = resolve(contender, settings)
    # An untimed step, in which the filter loads its kernels.
    _started(name, settings, trials[0], np.random.default_rng(seed)).update(trials[0].steps[0])
    runs = [
        _run(name, settings, trial, np.random.default_rng([seed, run, 1]))
        for run, trial in enumerate(trials)
    ]
    costs = {key: float(np.mean([cost[key] for _, cost in runs])) for key in runs[0][1]}
    return error_figures([mse for mse, _ in runs]) | costs


def error_figures(run_mses: Sequence[float]) -> Figures:
    """The mean over runs of RMSE and of MSE, their standard errors, and the median MSE."""
    figures: Figures = {}
    for key, values in ("rmse", np.sqrt(run_mses)), ("mse", np.array(run_mses)):
        spread = values.std(ddof=1) if len(values) > 1 else np.nan
        figures |= {key: float(values.mean()), f"{key}_se": float(spread / len(values) ** 0.5)}
    return figures | {"median_mse": float(np.median(run_mses))}


def _started(
    name: str, settings: filters.FilterSettings, trial: Problem, rng: np.random.Generator
) -> filters.Filter:
    tracker = filters.make_filter(name, filters.Space(trial.truth.shape[1]), rng, settings)
    tracker.reset(trial.start)
    return tracker


def _run(
    name: str, settings: filters.FilterSettings, trial: Problem, rng: np.random.Generator
) -> tuple[float, Figures]:
    tracker = _started(name, settings, trial, rng)
    totals = dict.fromkeys(["effective", "distinct", "evaluations", "calls", "step_us"], 0.0)
    states = []
    for step in trial.steps:
        counted = _counted(step, totals)
        began = time.process_time()
        estimate = tracker.update(counted)
        totals["step_us"] += 1e6 * (time.process_time() - began)
        totals["effective"] += estimate.effective_size
        totals["distinct"] += len(np.unique(estimate.particles.sum(axis=1)))
        states.append(estimate.state)
    return trial.mse(np.array(states)), {key: total / len(states) for key, total in totals.items()}


def _counted(step: filters.Step, totals: Figures) -> filters.Step:
    if (log_likelihood := step.log_likelihood) is None:
        return step

    def counting(states: Array) -> Array:
        totals["evaluations"] += len(states)
        totals["calls"] += 1
        return log_likelihood(states)

    return replace(step, log_likelihood=counting)
