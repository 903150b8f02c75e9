"""The CPU time of one step on a 7-D random walk seen through Gaussian noise."""

import importlib.util
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.bench.papers.models import gaussian_step
from swarm_tracker.bench.papers.trials import CONTENDERS, Figures, resolve
from swarm_tracker.filters import FilterSettings, Gaussian, Motion, Space, Step, make_filter

PEER = "particles_bootstrap"
_SIZE = 7
_FEW, _MANY = 100, 1000
_REPEATS = 20


def has_peer() -> bool:
    """Whether the `particles` library is installed."""
    return importlib.util.find_spec("particles") is not None


def step_costs(length: int) -> dict[str, Figures]:
    """Microseconds per step over `length` steps, with 100 particles and with ten times as many.

    Each is the least of several repeats, which are interleaved so that load hits all alike.
    """
    rng = np.random.default_rng(0)
    values = rng.normal(np.cumsum(rng.standard_normal((length, _SIZE)), axis=0))
    motion = Motion(np.eye(_SIZE))
    steps = [gaussian_step(motion, lambda states: states, value, 1.0) for value in values]
    ours = {name: resolve(name, FilterSettings()) for name in CONTENDERS}
    ours["tpso_one_move"] = "tpso", FilterSettings(iterations=1, refinements=0)
    jobs: dict[str, Callable[[int], None]] = {
        label: partial(_run_ours, *ours[label], steps) for label in ours
    }
    if has_peer():
        jobs[PEER] = partial(_run_peer, values)
    seconds = [
        [[_timed(job, count) for job in jobs.values()] for count in (_FEW, _MANY)]
        for _ in range(_REPEATS)
    ]
    costs = dict(zip(jobs, 1e6 * np.min(seconds, axis=0).T / length, strict=True))
    return {
        label: {"step_us": few, f"step_us_{_MANY}": many, "growth": many / few}
        | ({"speedup": costs[PEER][0] / few} if PEER in costs else {})
        for label, (few, many) in costs.items()
    }


def _timed(job: Callable[[int], None], count: int) -> float:
    began = time.process_time()
    job(count)
    return time.process_time() - began


def _run_ours(name: str, settings: FilterSettings, steps: list[Step], count: int) -> None:
    rng = np.random.default_rng(0)
    tracker = make_filter(name, Space(_SIZE), rng, replace(settings, particles=count))
    tracker.reset(Gaussian(np.zeros(_SIZE), np.eye(_SIZE)))
    for step in steps:
        tracker.update(step)


def _run_peer(values: Array, count: int) -> None:
    from particles import SMC, kalman, state_space_models

    unit = np.eye(_SIZE)
    model = kalman.MVLinearGauss(F=unit, G=unit, covX=unit, covY=unit, cov0=unit)
    SMC(fk=state_space_models.Bootstrap(ssm=model, data=values), N=count).run()
