"""The kinds of constant offset, and the choice among them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.alignment.hand_eye import (
    LEAST_SWING_DEG,
    HandEye,
    fit_hand_eye,
    swing_deg,
)
from swarm_tracker.evaluation.metrics import frame_errors, rms
from swarm_tracker.evaluation.rotations import geodesic_rad, nearest_rotation, orientations
from swarm_tracker.filters.space import wrap_angle
from swarm_tracker.io.tables.reading import angles_of
from swarm_tracker.people.state import (
    FIXED_AXES,
    HEAD,
    POSITION,
    SHOULDER_YAW,
    SPACE,
    head_angles,
    head_rotation,
)

OFFSET_KINDS = ("values", "head", "frame", "both")
"""What stays constant.

values: the difference in each column, as when a detector is biased.
head: a turn and a lever arm in the head's axes, as when the reference has another head origin
    and other zero angles, or counts angles from its first frame.
frame: the pose of the estimate's frame in the truth's, as with motion capture.
both: `head` and `frame` together, as with markers on a cap and an uncalibrated camera.
"""

_MAX_COMPARED = 10_000
_CLEARLY_BETTER = 0.98
_FAR_BETTER = 0.7
_NEGLIGIBLE, _TRACKERS_OWN = np.array([[0.5, 0.05], [5.0, 1.0]])
"""Errors of position in millimetres, and of the head in degrees."""
_ELSEWHERE_M = 0.5


@dataclass(frozen=True)
class Offset:
    """What takes an estimate onto the truth.

    values: (7,) like a state: a shift, yaw, pitch and roll of a turn, and a shoulder yaw;
        NaN where nothing could be compared.
    axes: the head axes at zero angles.
    hand_eye: for "both". It moves the truth, so that errors are still about the head's own axes.
    swing_deg: how richly the head turned, if "both" was tried.
    """

    position_kind: str
    rotation_kind: str
    values: Array
    axes: Array
    hand_eye: HandEye | None = None
    swing_deg: float = np.nan

    def apply(self, states: Array) -> Array:
        """(N, 7) states with the offset added. Unknown values stay unknown."""
        values, known = np.nan_to_num(self.values), np.nan_to_num(states)
        turn = head_rotation(values[HEAD], FIXED_AXES)
        moved = known + values
        if self.rotation_kind in ("head", "frame"):
            own = orientations(known)
            turned = own @ turn if self.rotation_kind == "head" else turn @ own
            moved[:, HEAD] = head_angles(turned, FIXED_AXES)
        if self.position_kind == "head":
            lever = head_rotation(known[:, HEAD], self.axes) @ values[POSITION]
            moved[:, POSITION] = known[:, POSITION] + lever
        elif self.position_kind == "frame":
            turn = self.axes @ turn @ self.axes.T
            moved[:, POSITION] = known[:, POSITION] @ turn.T + values[POSITION]
        return np.where(np.isnan(states), np.nan, SPACE.wrap(moved))

    def true_states(self, truth: Array) -> Array:
        """What the states from `apply` are to be compared with."""
        return self.hand_eye.moved(truth, self.axes) if self.hand_eye else truth

    def summary(self) -> dict[str, Any]:
        """The offset in millimetres and degrees."""
        summary = {
            "position_mm": (1000 * self.values[POSITION]).tolist(),
            "position_kind": self.position_kind,
            "head_deg": np.degrees(self.values[HEAD]).tolist(),
            "head_kind": self.rotation_kind,
            "shoulder_deg": float(np.degrees(self.values[SHOULDER_YAW])),
        }
        if np.isfinite(self.swing_deg):
            summary |= {"swing_deg": self.swing_deg, "separable": self.swing_deg >= LEAST_SWING_DEG}
        if self.hand_eye:
            markers, frame = self.hand_eye.head.inverse(), self.hand_eye.frame.inverse()
            turns = np.array([markers.rotation, self.axes.T @ frame.rotation @ self.axes])
            head_deg, frame_deg = np.degrees(angles_of(turns, FIXED_AXES)).tolist()
            shifts_mm = 1000 * np.array([markers.translation_m, frame.translation_m])
            summary |= {"position_mm": shifts_mm[0].tolist(), "head_deg": head_deg}
            summary |= {"frame_mm": shifts_mm[1].tolist(), "frame_deg": frame_deg}
        return summary


def fit_offset(estimate: Array, truth: Array, axes: Array, kind: str = "auto") -> Offset:
    """The least-squares offset between paired (N, 7) states.

    "auto" takes the kind that fits best, for the rotation and for the position, or "both" if
    that is far better. Where the tables lack what a kind needs, "values" stands in.
    """
    single = _single_offset(estimate, truth, axes, kind)
    if kind not in ("auto", "both") or not (hand_eye := fit_hand_eye(estimate, truth, axes)):
        return single
    paired = np.isfinite(estimate).any(axis=1)
    single = replace(single, swing_deg=swing_deg(truth[paired], axes))
    shoulders = np.append(np.zeros(SHOULDER_YAW), single.values[SHOULDER_YAW])
    both = Offset("both", "both", shoulders, axes, hand_eye, single.swing_deg)
    some = np.flatnonzero(paired)[:: paired.sum() // _MAX_COMPARED + 1]
    with_one, with_both = (_left(each, estimate[some], truth[some]) for each in (single, both))
    # Twice the numbers always fit better, by taking up some of the tracker's own error. So they
    # must fit far better, unless the truth's frame is plainly not the camera's.
    needed = with_both + np.clip(with_both, _NEGLIGIBLE, _TRACKERS_OWN) < _FAR_BETTER * with_one
    if np.linalg.norm(hand_eye.frame.translation_m) > _ELSEWHERE_M:
        needed |= with_both + _NEGLIGIBLE < _CLEARLY_BETTER * with_one
    return both if kind == "both" or needed.any() else single


def _left(offset: Offset, estimate: Array, truth: Array) -> Array:
    errors = frame_errors(offset.apply(estimate), offset.true_states(truth))
    return np.array([rms(errors["position_mm"]), rms(errors["head_deg"])])


def _single_offset(estimate: Array, truth: Array, axes: Array, kind: str) -> Offset:
    values = _mean_difference(estimate, truth)
    turns = _turns(estimate, truth, values[HEAD])
    rotation_kind = _chosen(turns, kind)
    frame_turn = turns["frame"][0] if rotation_kind == "frame" else None
    shifts = _shifts(estimate, truth, values[POSITION], axes, frame_turn)
    position_kind = _chosen(shifts, kind)
    values[HEAD], values[POSITION] = turns[rotation_kind][0], shifts[position_kind][0]
    return Offset(position_kind, rotation_kind, values, axes)


_Fits = dict[str, tuple[Array, float]]
"""By kind, three fitted numbers and the mean square error that is left."""


def _chosen(fits: _Fits, kind: str) -> str:
    if kind != "auto":
        return kind if kind in fits else "values"
    best = min(fits, key=lambda name: fits[name][1])
    return best if fits[best][1] < _CLEARLY_BETTER * fits["values"][1] - 1e-12 else "values"


def _mean_difference(estimate: Array, truth: Array) -> Array:
    means = np.full(SPACE.size, np.nan)
    for column, differences in enumerate((truth - estimate).T):
        known = differences[np.isfinite(differences)]
        if known.size and column in SPACE.angular:
            centre = np.arctan2(np.sin(known).sum(), np.cos(known).sum())
            means[column] = centre + wrap_angle(known - centre).mean()
        elif known.size:
            means[column] = known.mean()
    return means


def _turns(estimate: Array, truth: Array, difference: Array) -> _Fits:
    whole = np.isfinite((truth - estimate)[:, HEAD]).all(axis=1)
    if not whole.any():
        return {"values": (difference, 0.0)}
    ours, theirs = orientations(estimate[whole]), orientations(truth[whole])
    in_head = nearest_rotation(np.tensordot(ours, theirs, ((0, 1), (0, 1))))  # sum of ours^T theirs
    in_frame = nearest_rotation(np.tensordot(theirs, ours, ((0, 2), (0, 2))))  # of theirs ours^T

    def left(turned: Array) -> float:
        return float(np.mean(geodesic_rad(turned, theirs) ** 2))

    return {
        "values": (difference, left(head_rotation(estimate[whole, HEAD] + difference, FIXED_AXES))),
        "head": (head_angles(in_head, FIXED_AXES), left(ours @ in_head)),
        "frame": (head_angles(in_frame, FIXED_AXES), left(in_frame @ ours)),
    }


def _shifts(
    estimate: Array, truth: Array, difference: Array, axes: Array, frame_turn: Array | None
) -> _Fits:
    whole = np.isfinite(np.hstack([(truth - estimate)[:, POSITION], estimate[:, HEAD]])).all(axis=1)
    if not whole.any():
        return {"values": (difference, 0.0)}
    ours, theirs = estimate[whole, POSITION], truth[whole, POSITION]
    heads = head_rotation(estimate[whole, HEAD], axes)

    def fitted(gaps: Array) -> tuple[Array, float]:
        return gaps.mean(axis=0), float(gaps.var(axis=0).sum())

    fits = {
        "values": (difference, fitted(theirs - ours)[1]),
        "head": fitted(np.einsum("nji,nj->ni", heads, theirs - ours)),
    }
    if frame_turn is not None:
        fits["frame"] = fitted(theirs - ours @ (head_rotation(frame_turn, axes) @ axes.T).T)
    return fits
