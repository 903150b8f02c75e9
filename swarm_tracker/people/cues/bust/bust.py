"""What one track knows of its person's head and shoulders in the images."""

from dataclasses import replace
from functools import cache

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.filters.model import Gaussian
from swarm_tracker.people.cues.bust.anchor import Anchor
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.bust.cue import BustCue, torso_placements
from swarm_tracker.people.cues.bust.fit import Fit, Match
from swarm_tracker.people.cues.bust.shape import generic_head, generic_torso
from swarm_tracker.people.cues.bust.surface import Surface
from swarm_tracker.people.cues.cue import Fitness
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.state import (
    HEAD,
    POSITION,
    SHOULDER_DROP_M,
    SHOULDER_YAW,
    SPACE,
    head_rotation,
)
from swarm_tracker.people.transform import Transform

_HEAD_SPAN_M, _TORSO_SPAN_M = 0.42, 0.8
_CHEST_M = 0.07  # from the shoulder line down to the middle of the torso's surface
_NEAREST_M = 0.2

# A posture is the torso's offset from the head (m), then its forward and sideways lean (rad).
_USUAL_POSTURE = np.array([-0.03, 0.0, -SHOULDER_DROP_M, 0.0, 0.0])
_POSTURE_STD = np.array([0.04, 0.01, 0.03, 0.15, 0.08])
_POSTURE_SPEED = np.array([0.15, 0.15, 0.1, 0.4, 0.4])
_POSTURE_MEMORY_S = 2.0

# The generic shape can place a head but not turn it, and can do both for a torso.
_SETTLING_STD = np.array([0.04, 0.04, 0.04, 1e-3, 1e-3, 1e-3, 0.5])
_REFIT_STD = np.array([0.01, 0.01, 0.01, 0.5, 0.1, 0.05])
_GENERIC_FIT_STD = np.array([0.015, 0.015, 0.015, 0.4, 0.2, 0.15, 0.08])
_SETTLING_ROUNDS, _SETTLING_STEPS = 3, 5
_WORST_SHIFT_M, _WORST_TURN_RAD = 0.05, 0.3


class Bust:
    """Two surfaces, the posture that joins them, and the anchor that keeps them true.

    time_s: when it last learnt from a frame.
    has_shape: whether it began on depth. If not, it is the generic shape with a learnt texture.
    """

    def __init__(self, time_s: float, state: Array, anchor: Anchor, axes: Array) -> None:
        self.time_s, self.anchor, self.has_shape = time_s, anchor, False
        self._state, self._axes = state, axes
        self._head = Surface(generic_head())
        self._torso = Surface(generic_torso())
        self._posture = _USUAL_POSTURE  # with the offset in the torso's axes, so it turns with it

    @property
    def has_strayed(self) -> bool:
        """Whether corrections have moved a surface so far that it was learnt in the wrong place."""
        return any(
            np.linalg.norm(moved.translation_m) > _WORST_SHIFT_M
            or np.trace(moved.rotation) < 1 + 2 * np.cos(_WORST_TURN_RAD)
            for moved in (self._head.displacement, self._torso.displacement)
        )

    def cue(
        self, time_s: float, frame: Frame, camera_pose: Transform, state: Array
    ) -> BustCue | None:
        """The evidence of one frame round `state`; None if that is not in front of the camera."""
        posture, std = self._expected_posture(time_s - self.time_s, state)
        torso, inverse = torso_placements(state, posture), camera_pose.inverse()
        chest_m = torso[POSITION] - _CHEST_M * self._axes[:, 2]
        head_m, chest_m = inverse.apply(np.array([state[POSITION], chest_m]))
        if min(head_m[2], chest_m[2]) < _NEAREST_M:
            return None
        # Beside depth, the folds and shading of clothes only hold the torso back.
        torso_frame = frame if frame.depth_m is None else replace(frame, color=None)
        place = np.column_stack([inverse.rotation, inverse.translation_m]), self._axes
        return BustCue(
            Fit(self._head, Closeup.of(frame, head_m, _HEAD_SPAN_M), *place, state[:6]),
            Fit(self._torso, Closeup.of(torso_frame, chest_m, _TORSO_SPAN_M), *place, torso),
            posture,
            std,
        )

    def begin_on_color(self, frame: Frame, camera_pose: Transform) -> bool:
        """Paint the generic shape with the colour image. Returns whether it is in view."""
        cue = self.cue(self.time_s, replace(frame, depth_m=None), camera_pose, self._state)
        if not (cue and cue.head.in_view):
            return False
        self.learn(self.time_s, cue, self._state, (Match.TEXTURE, Match.TEXTURE))
        return True

    def begin_on_depth(self, frame: Frame, camera_pose: Transform) -> Array | None:
        """Fit the generic shape to the depth and learn from there.

        Returns the state that fits, or None if no head is near. Its shoulder yaw is NaN if no
        torso shows.
        """
        state = self._state.copy()
        cue = self.cue(self.time_s, frame, camera_pose, state)
        if not cue or (scale := cue.head.range_scale(state[:6])) is None:
            return None
        state[POSITION] += (scale - 1) * (state[POSITION] - camera_pose.translation_m)
        start = Gaussian(state, np.diag(_SETTLING_STD**2))
        for _ in range(_SETTLING_ROUNDS):
            if not (cue := self.cue(self.time_s, frame, camera_pose, state)):
                return None
            state = Fitness(start, [cue]).refined(state, _SETTLING_STEPS)[0]
            self._keep_posture(cue, state)
        head, torso = cue.matches(state)
        if head is not Match.DEPTH:
            return None
        self.has_shape, self._state = True, state
        variances = _GENERIC_FIT_STD**2
        variances[HEAD] = np.minimum(variances[HEAD], self.anchor.variances[HEAD])
        if torso is not Match.DEPTH:
            variances[SHOULDER_YAW] = self.anchor.variances[SHOULDER_YAW]
        self.anchor.variances = variances
        self.learn(self.time_s, cue, state, (head, torso))
        return np.append(state[:6], state[SHOULDER_YAW] if torso is Match.DEPTH else np.nan)

    def learn(
        self, time_s: float, cue: BustCue, state: Array, matches: tuple[Match, Match]
    ) -> None:
        """Take in a frame that was fitted at `state`. A part that depth denies learns nothing."""
        turns = np.abs(SPACE.difference(state, self._state)[3:])
        self.anchor.drift(turns.max(), time_s - self.time_s, Match.DEPTH in matches)
        self.time_s, self._state = time_s, state
        self._keep_posture(cue, state)
        for fit, placement, match in zip(
            (cue.head, cue.torso), cue.placements(state), matches, strict=True
        ):
            if match is Match.DEPTH or matches[0] is Match.TEXTURE:
                fit.learn(placement)

    def check_shoulders(self, cue: BustCue, state: Array) -> Array:
        """A correction to `state` by the generic torso, which is rough but cannot drift."""
        fitted = cue.torso.refitted(_unlearnt_torso(), cue.placements(state)[1], _REFIT_STD)
        if fitted is None:
            return np.zeros(7)
        std_rad = _GENERIC_FIT_STD[SHOULDER_YAW] + 2 * np.sqrt(fitted.covariance[3, 3])
        return self.anchor.shoulder_correction(state, fitted.mean[3], std_rad)

    def shift(self, state: Array, correction: Array) -> None:
        """Let the images that meant `state` mean `state + correction` from now on."""
        true, lean = state + correction, self._posture[3:]
        angles = [
            state[HEAD],
            true[HEAD],
            (state[SHOULDER_YAW], *lean),
            (true[SHOULDER_YAW], *lean),
        ]
        head, true_head, torso, true_torso = head_rotation(np.array(angles), self._axes)
        self._head.move(Transform(true_head.T @ head, -correction[POSITION] @ true_head))
        self._torso.move(Transform(true_torso.T @ torso))
        offset_m = self._upright(state) @ self._posture[:3] - correction[POSITION]
        self._posture = np.concatenate([offset_m @ self._upright(true), lean])
        self._state = self._state + correction

    def _expected_posture(self, step_s: float, state: Array) -> tuple[Array, Array]:
        """The posture and its standard deviations, with the offset in the tracking frame."""
        std = np.minimum(_POSTURE_SPEED * step_s if step_s > 0 else np.inf, _POSTURE_STD)
        kept = np.exp(-step_s / _POSTURE_MEMORY_S)
        posture = _USUAL_POSTURE + kept * (self._posture - _USUAL_POSTURE)
        upright = self._upright(state)
        posture[:3], std[:3] = upright @ posture[:3], np.abs(upright) @ std[:3]
        return posture, std

    def _keep_posture(self, cue: BustCue, state: Array) -> None:
        posture = cue.posture(state)
        self._posture = np.concatenate([posture[:3] @ self._upright(state), posture[3:]])

    def _upright(self, state: Array) -> Array:
        """The torso's axes without its lean."""
        cos, sin = np.cos(state[SHOULDER_YAW]), np.sin(state[SHOULDER_YAW])
        return self._axes @ np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])


@cache
def _unlearnt_torso() -> Surface:
    return Surface(generic_torso())
