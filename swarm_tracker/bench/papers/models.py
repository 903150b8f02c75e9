"""The papers' test problems, simulated."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.bench.papers.trials import Problem
from swarm_tracker.filters import Gaussian, Measurement, Motion, Space, Step
from swarm_tracker.filters.gaussian import draw_noise, drifted

Sensor = Callable[[Array], Array]

SIGNAL_STEP_SIGMA = 3.0
"""The random walk that every filter assumes for Mollaret's signal."""


def gamma_trial(rng: np.random.Generator, scale: float = 2.0) -> Problem:
    """Zhang's equations 22 and 23. The noise's mean is counted as part of the drift."""
    shape = 3.0

    def drift(time: int, states: Array) -> Array:
        return 1 + np.sin(0.04 * np.pi * time) + 0.5 * states + shape * scale

    def noise(rng: np.random.Generator, count: int) -> Array:
        return rng.gamma(shape, scale, (count, 1)) - shape * scale

    def sensor(time: int, states: Array) -> Array:
        return 0.2 * states**2 if time <= 30 else 0.5 * states - 2

    variance = np.array([[shape * scale**2]])
    motions = [Motion(variance, partial(drift, time), noise) for time in range(60)]
    truth = _path(np.ones(1), motions, rng)
    steps = [
        _observed(motion, partial(sensor, time), 1e-5**0.5, state, rng)
        for time, (motion, state) in enumerate(zip(motions, truth, strict=True), start=1)
    ]
    return Problem(Gaussian(np.ones(1), np.array([[0.75]])), steps, truth, np.eye(1))


def growth_trial(rng: np.random.Generator) -> Problem:
    """Rohilla's equations 8 and 9."""

    def drift(time: int, states: Array) -> Array:
        return 0.5 * states + 25 * states / (1 + states**2) + 8 * np.cos(1.2 * time)

    motions = [Motion(np.array([[10.0]]), partial(drift, time)) for time in range(50)]
    truth = _path(np.array([0.1]), motions, rng)
    steps = [
        _observed(motion, lambda states: states**2 / 20, 1.0, state, rng)
        for motion, state in zip(motions, truth, strict=True)
    ]
    return Problem(Gaussian(np.zeros(1), np.array([[2.0]])), steps, truth, np.eye(1))


def bearings_trial(rng: np.random.Generator) -> Problem:
    """Rohilla's equations 10 and 11 over `[x, vx, y, vy]`, scored on position."""

    def doubled_bearing(states: Array) -> Array:
        """arctan(y / x) repeats every half turn, so twice it is an ordinary angle."""
        return 2 * np.arctan2(states[:, 2:3], states[:, :1])

    advance, push = np.kron(np.eye(2), [[1, 1], [0, 1]]), np.kron(np.eye(2), [[0.5], [1]])
    moving = Motion(0.001**2 * push @ push.T, lambda states: states @ advance.T)
    # The prior is for the time of the first bearing, so nothing moves before it.
    motions = [Motion(np.zeros((4, 4))), *[moving] * 23]
    truth = _path(np.array([-0.05, 0.001, 0.7, -0.055]), motions, rng)
    steps = [
        _observed(motion, doubled_bearing, 2 * 0.005, state, rng, (0,))
        for motion, state in zip(motions, truth, strict=True)
    ]
    start = Gaussian(np.array([0.0, 0.0, 0.4, -0.08]), np.diag([0.5, 0.005, 0.3, 0.01]) ** 2)
    return Problem(start, steps, truth, np.eye(4)[:, ::2])


def signal_trial(rng: np.random.Generator, size: int, sigma: float) -> Problem:
    """Mollaret's signal, seen directly through noise; the error is per dimension."""
    truth = np.column_stack([_signal(rng) for _ in range(size)])
    motion = Motion(SIGNAL_STEP_SIGMA**2 * np.eye(size))
    steps = [_observed(motion, lambda states: states, sigma, state, rng) for state in truth]
    return Problem(
        Gaussian(np.zeros(size), motion.covariance), steps, truth, np.eye(size) / size**0.5
    )


def _signal(rng: np.random.Generator) -> Array:
    """150 samples from 0: two sines, two jumps and two ramps of height 10 to 20, shuffled."""
    phase = np.linspace(0.0, 1.0, 25)
    shapes = np.array([np.sin(2 * np.pi * phase), phase > 0.5, phase] * 2)
    heights = rng.uniform(10, 20, 6) * rng.choice([-1, 1], 6)
    pieces = heights[:, None] * rng.permutation(shapes)
    return (pieces + (np.cumsum(pieces[:, -1]) - pieces[:, -1])[:, None]).ravel()


def _path(first: Array, motions: Sequence[Motion], rng: np.random.Generator) -> Array:
    states = [first[None]]
    for motion in motions:
        states.append(drifted(motion, states[-1]) + draw_noise(motion, rng, 1))
    return np.vstack(states[1:])


def _observed(
    motion: Motion,
    sensor: Sensor,
    sigma: float,
    state: Array,
    rng: np.random.Generator,
    angular: tuple[int, ...] = (),
) -> Step:
    value = rng.normal(sensor(state[None])[0], sigma)
    return gaussian_step(motion, sensor, value, sigma, angular)


def gaussian_step(
    motion: Motion, sensor: Sensor, value: Array, sigma: float, angular: tuple[int, ...] = ()
) -> Step:
    """A step whose evidence is `value`: what `sensor` gives, plus noise of deviation `sigma`."""
    seen = Space(len(value), angular)

    def log_likelihood(states: Array) -> Array:
        misses = seen.difference(sensor(states), value)
        return -0.5 / sigma**2 * np.einsum("ij,ij->i", misses, misses)

    return Step(
        motion, log_likelihood, Measurement(value, sensor, sigma**2 * np.eye(seen.size), angular)
    )
