"""Markers on the head and an uncalibrated camera, fitted together.

Each true pose T becomes `frame @ T @ head`. Given the frame's rotation the rest has a closed form,
so only that rotation is searched for.
"""

from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.rotations import nearest_rotation
from swarm_tracker.io.tables.reading import angles_of
from swarm_tracker.people.state import HEAD, POSITION, head_rotation
from swarm_tracker.people.transform import Transform

LEAST_SWING_DEG = 5.0
"""With less `swing_deg`, a few millimetres of error move the offsets by centimetres."""
_LEVER_M = 1.0
"""A weak prior, which keeps the markers near the head along an axis that the motion hides."""
_STARTS = 3
_EXACT = 1e-6


@dataclass(frozen=True)
class HandEye:
    """frame: the truth's frame in the estimate's. head: the head in the markers' axes."""

    frame: Transform
    head: Transform

    def moved(self, truth: Array, axes: Array) -> Array:
        """(N, 7) true states, as poses of the head in the estimate's frame."""
        markers, moved = head_rotation(truth[:, HEAD], axes), truth.copy()
        lever_m = markers @ self.head.translation_m if self.head.translation_m.any() else 0.0
        moved[:, POSITION] = self.frame.apply(truth[:, POSITION] + lever_m)
        moved[:, HEAD] = angles_of(self.frame.rotation @ markers @ self.head.rotation, axes)
        return moved


def swing_deg(states: Array, axes: Array) -> float:
    """About how far the head's steadiest axis swings, as an RMS; NaN with no angles.

    Along an axis that never swings, an offset in the head is also one in the frame.
    """
    heads = head_rotation(states[np.isfinite(states[:, HEAD]).all(axis=1), HEAD], axes)
    if not len(heads):
        return np.nan
    return float(np.degrees(np.arccos(min(float(np.linalg.norm(heads.mean(axis=0), 2)), 1.0))))


def fit_hand_eye(estimate: Array, truth: Array, axes: Array) -> HandEye | None:
    """The best fit to paired (N, 7) states; None unless they share whole positions or rotations."""
    # SciPy is slow to load, and only alignment needs this.
    from scipy.optimize import least_squares
    from scipy.spatial.transform import Rotation

    problem = _Problem(estimate, truth, axes)
    if not problem.has_data:
        return None

    def refined(turn: Array) -> Array:
        # Positions and angles are each weighed by the misfit that they have at the start.
        known = turn, problem.noise(turn)
        step = least_squares(misfits, np.zeros(3), args=known, method="lm", ftol=1e-4, max_nfev=80)
        return np.asarray(Rotation.from_rotvec(step.x).as_matrix() @ turn)

    def misfits(step: Array, turn: Array, noise: Array) -> Array:
        parts = problem.solve(Rotation.from_rotvec(step).as_matrix() @ turn, noise[0])[1]
        return np.concatenate([part / size for part, size in zip(parts, noise, strict=True)])

    starts = sorted(Rotation.create_group("O").as_matrix(), key=problem.cost)[:_STARTS]
    best = refined(min(map(refined, starts), key=problem.cost))
    return problem.solve(best, problem.noise(best)[0])[0]


class _Problem:
    """Misfits are linear in the rows, so a few rows with the same products stand for them all."""

    def __init__(self, estimate: Array, truth: Array, axes: Array) -> None:
        known, turning = np.isfinite(estimate + truth), np.isfinite(truth[:, HEAD]).all(axis=1)
        turned = known[:, HEAD].all(axis=1)
        placed = known[:, POSITION].all(axis=1) & (turning | ~turning.any())
        shared = [known[:, POSITION].any(), known[:, HEAD].any()]
        self.has_data = any(shared) and shared == [placed.any(), turned.any()]
        heads, markers = (
            np.nan_to_num(head_rotation(states[:, HEAD], axes)).reshape(-1, 9)
            for states in (estimate, truth)
        )
        turns = _condensed(np.hstack([heads, markers])[turned])
        self._heads, self._markers = turns.reshape(-1, 2, 3, 3).swapaxes(0, 1)
        places = np.hstack([estimate[:, POSITION], truth[:, POSITION], markers])[placed]
        self._means = places.sum(axis=0) / max(len(places), 1)
        self._places = _condensed(places - self._means)

    def solve(self, turn: Array, noise_m: float) -> tuple[HandEye, tuple[Array, Array]]:
        """The best offsets with this rotation of the frame, and the misfits of place and turn."""
        markers = turn @ self._markers
        together = markers.reshape(-1, 3).T @ self._heads.reshape(-1, 3)
        in_head = nearest_rotation(together) if together.any() else np.eye(3)
        apart = (markers @ in_head - self._heads).ravel() / np.sqrt(2)
        gaps_m = (self._places[:, :3] @ turn - self._places[:, 3:6]).ravel()
        swings = self._places[:, 6:].reshape(-1, 3)
        prior = (noise_m / _LEVER_M) ** 2 * np.eye(3)
        lever_m = np.linalg.solve(swings.T @ swings + prior, swings.T @ gaps_m)
        ours_m, theirs_m, mean_markers = np.split(self._means, [3, 6])
        shift_m = ours_m - turn @ (theirs_m + mean_markers.reshape(3, 3) @ lever_m)
        fit = HandEye(Transform(turn, shift_m), Transform(in_head, lever_m))
        return fit, (gaps_m - swings @ lever_m, apart)

    def noise(self, turn: Array) -> Array:
        """The RMS misfit of one coordinate, in metres, and of one angle, in radians."""
        return np.sqrt([part @ part / 3 for part in self.solve(turn, 0.001)[1]]) + _EXACT

    def cost(self, turn: Array) -> float:
        """The negative log likelihood, with both noises unknown."""
        return float(np.log(self.noise(turn)).sum())


def _condensed(rows: Array) -> Array:
    """A square matrix M, for which M.T @ M is the mean of each row's outer product."""
    sizes, directions = np.linalg.eigh(rows.T @ rows / max(len(rows), 1))
    return np.asarray((directions * np.sqrt(np.maximum(sizes, 0.0))).T)
