"""Times each cue kernel beside its NumPy reference, on the work that one head gives it."""

import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.bench.speed import reference
from swarm_tracker.evaluation.scene import Simulation
from swarm_tracker.filters.config import SWARM_PARTICLES
from swarm_tracker.mixture import Mixture
from swarm_tracker.people.cues.bust import kernels
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.bust.shape import generic_head
from swarm_tracker.people.state import OPTICAL_AXES, POSITION


@dataclass(frozen=True)
class Pair:
    """A kernel and its reference, with the same arguments bound."""

    kernel: Callable[[], Array]
    reference: Callable[[], Array]


def kernel_pairs(seed: int = 0) -> dict[str, Pair]:
    """Each kernel, given a default swarm round a simulated head."""
    observation, (truth,) = next(iter(Simulation("group", seed=seed)))
    assert observation.frame is not None
    closeup = Closeup.of(observation.frame, truth.state[POSITION], 0.42)
    assert closeup.texture is not None
    scatter = np.random.default_rng(seed).normal(size=(SWARM_PARTICLES, 6))
    placements = truth.state[:6] + scatter * [0.01, 0.01, 0.01, 0.1, 0.1, 0.1]
    poses = kernels.camera_poses(placements, np.eye(3, 4), OPTICAL_AXES)
    head = generic_head()
    front = head.normals[:, 0] > head.least_facing
    points, normals = (
        np.ascontiguousarray(part[front].T, np.float32) for part in (head.points, head.normals)
    )
    mixture = Mixture(points.shape[1])
    mixture.update(kernels.samples(poses[1], points, closeup.texture, closeup.lens))
    sharpness = np.full(points.shape[1], 0.01**-2, dtype=np.float32)
    depth, texture = (
        (points, normals, sharpness, closeup.depth_m, closeup.lens),
        (closeup.texture, closeup.lens),
    )
    pairs = {}
    for kind, where in (("scores", poses), ("equations", poses[0])):
        name = f"depth_{kind}"
        pairs[name] = Pair(
            *(partial(getattr(module, name), where, *depth) for module in (kernels, reference))
        )
        name = f"texture_{kind}"
        pairs[name] = Pair(
            partial(getattr(kernels, name), where, points, mixture.table, *texture),
            partial(getattr(reference, name), where, points, mixture, *texture),
        )
    return pairs


def kernel_costs() -> dict[str, dict[str, float]]:
    """Microseconds per call, the best of several rounds."""
    rows = {}
    for name, pair in kernel_pairs().items():
        kernel_us, numpy_us = (
            min(timeit.repeat(call, timer=time.thread_time, repeat=7, number=30)) / 30 * 1e6
            for call in (pair.kernel, pair.reference)
        )
        rows[name] = {"kernel_us": kernel_us, "numpy_us": numpy_us, "speedup": numpy_us / kernel_us}
    return rows
