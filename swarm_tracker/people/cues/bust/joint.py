"""The kernels that join head and torso: from a state to their placements, and from their fits back.

A torso's placement is the head's position plus the posture's offset, the shoulder yaw, and the
posture's two leans.
"""

import math

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.jit import compiled
from swarm_tracker.matrices import inverse, product

_STATE_OF = (0, 1, 2, 6)  # which value of the state moves each of a placement's first four
_PLACE_OF = (0, 1, 2, 4, 5)  # which value of a placement each of the posture's moves


@compiled()
def placed(states: Array, posture: Array, origin: Array, gain: Array) -> tuple[Array, Array, Array]:
    """The head's and the torso's placements (N, 6) and the postures (N, 5) of (N, 7) states.

    The posture is `posture` at `origin`, and follows the state from there by `gain` (7, 5).
    """
    count = len(states)
    heads, torsos, postures = np.empty((count, 6)), np.zeros((count, 6)), np.zeros((count, 5))
    for n in range(count):
        for i in range(7):
            step = states[n, i] - origin[i]
            if i >= 3:
                step -= math.tau * np.rint(step / math.tau)
            for j in range(5):
                postures[n, j] += step * gain[i, j]
        for j in range(5):
            postures[n, j] += posture[j]
            torsos[n, _PLACE_OF[j]] = postures[n, j]
        for i in range(4):
            torsos[n, i] += states[n, _STATE_OF[i]]
        for i in range(6):
            heads[n, i] = states[n, i]
    return heads, torsos, postures


@compiled()
def chained(
    sums: Array, pose: Array, roll: float, to_camera: Array, axes: Array
) -> tuple[Array, Array]:
    """The gradient and information by a placement, from (7, 6) `sums` in the camera's axes."""
    chain = np.zeros((6, 6))  # how the part shifts and turns with each value, one in each row
    for i in range(3):
        for j in range(3):
            chain[j, i] = to_camera[i, j]
            chain[3, 3 + i] += to_camera[i, j] * axes[j, 2]
        chain[4, 3 + i] = math.cos(roll) * pose[i, 1] - math.sin(roll) * pose[i, 2]
        chain[5, 3 + i] = pose[i, 0]
    turned = product(sums, chain, True)
    return turned[6], product(chain, turned[:6], False)


@compiled()
def solved(
    head_gradient: Array,
    head_information: Array,
    torso_gradient: Array,
    torso_information: Array,
    strain: Array,
    precision: Array,
) -> tuple[Array, Array, Array, Array]:
    """The gradient and information by the state, with the posture free to follow it.

    Then the posture's best step, and its (7, 5) gain. `strain` is how far it is from the expected.
    """
    stiffness, coupling, pull = np.empty((5, 5)), np.zeros((7, 5)), np.empty((1, 5))
    for j in range(5):
        pull[0, j] = torso_gradient[_PLACE_OF[j]] - precision[j] * strain[j]
        for i in range(5):
            stiffness[i, j] = (
                torso_information[_PLACE_OF[i], _PLACE_OF[j]] + (i == j) * precision[j]
            )
        for i in range(4):
            coupling[_STATE_OF[i], j] = -torso_information[i, _PLACE_OF[j]]
    give = inverse(stiffness)
    step, gain = product(pull, give, True), product(coupling, give, False)
    gradient, information = product(step, coupling, True)[0], product(gain, coupling, True)
    for i in range(7):
        for j in range(7):
            information[i, j] = (head_information[i, j] if max(i, j) < 6 else 0.0) - information[
                i, j
            ]
        gradient[i] += head_gradient[i] if i < 6 else 0.0
    for i in range(4):
        gradient[_STATE_OF[i]] += torso_gradient[i]
        for j in range(4):
            information[_STATE_OF[i], _STATE_OF[j]] += torso_information[i, j]
    return gradient, information, step[0], gain
