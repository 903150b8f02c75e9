"""Where a head is, and which way the shoulders face, by the key points of a body."""

import math

import cv2
import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.detector import BUILT_IN, Evidence
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.state import SHOULDER_WIDTH_M
from swarm_tracker.people.view import View
from swarm_tracker.perception.networks import keypoints
from swarm_tracker.perception.networks.keypoints import (
    EARS,
    HIPS,
    KNEES,
    NOSE,
    SHOULDERS,
    Skeleton,
)
from swarm_tracker.perception.proposals.proposal import Proposal, distinct, level_axes

SOURCE = f"{BUILT_IN} key points"
_NEUTRAL, _LEAST = 0.34, 0.17  # scores: as likely clutter as a person; not worth a look
_SURVEY_PX = 320 * 256
_CLOSE_PX, _CLOSE_SPAN_M, _CLOSE_ROW = 128, 1.6, 0.22
# An average adult: how far ears, shoulders, hips and knees lie below the head's centre.
_LEVELS, _DROPS_M = [EARS, SHOULDERS, HIPS, KNEES], np.array([0.0, 0.19, 0.69, 1.1])
_EAR_TO_EAR_M = 0.16
_SEEN = 0.2  # the score of a joint that is worth using


def survey(model: keypoints.KeypointModel, frame: Frame, up: Array) -> list[Proposal]:
    """Every body in the image."""
    assert frame.color is not None
    sides = np.array([frame.camera.width, frame.camera.height])
    steps = np.clip(
        np.rint(sides * math.sqrt(_SURVEY_PX / sides.prod()) / keypoints.STEP_PX), 2, 24
    )
    width, height = (int(side) * keypoints.STEP_PX for side in steps)
    # Averaging a large image is slow: sample it twice as densely and halve.
    small = cv2.resize(cv2.resize(frame.color, (2 * width, 2 * height)), (width, height))
    found = (
        _torso(one, frame.camera.rays(one.pixels * sides / (width, height)), up)
        for one in model.find(small)
    )
    return distinct([one for one in found if one])


def look_closely(
    model: keypoints.KeypointModel, frame: Frame, centre_m: Array, up: Array
) -> list[Proposal]:
    """The bodies round a head that is expected at `centre_m`."""
    assert frame.color is not None
    view = View.facing(frame.camera, centre_m, up, _CLOSE_SPAN_M, _CLOSE_PX, _CLOSE_ROW)
    found = (_torso(one, view.rays(one.pixels), up) for one in model.find(view.sample(frame.color)))
    return distinct([one for one in found if one])


def _torso(skeleton: Skeleton, rays: Array, up: Array) -> Proposal | None:
    """`rays` (17, 3) are those of the skeleton's joints."""
    scores = skeleton.scores
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
    levels, sure = rays[_LEVELS].mean(axis=1), scores[_LEVELS].mean(axis=1)
    head_weights = scores[:5] ** 2 * [0.3, 0.3, 0.3, 1.0, 1.0] + 1e-9
    levels[0], sure[0] = head_weights @ rays[:5] / head_weights.sum(), np.sort(scores[:5])[-2]
    if max(sure[:2]) < _SEEN:
        return None
    # Each length that shows gives the inverse range; the longer and surer, the better.
    upright = max(math.sqrt(max(1 - float(levels[1] @ up) ** 2, 0.0)), 0.5)
    lengths_m = np.diff(_DROPS_M) * upright
    weights = (lengths_m * np.maximum(np.minimum(sure[1:], sure[:-1]) - _SEEN, 0.01)) ** 2
    nearness = (
        weights @ (np.linalg.norm(np.diff(levels, axis=0), axis=1) / lengths_m) / weights.sum()
    )
    across = rays[SHOULDERS[0]] - rays[SHOULDERS[1]]
    # Widths shrink as a person turns, so they only say how near they are at least.
    for pair, width_m in ((SHOULDERS, 1.15 * SHOULDER_WIDTH_M), (EARS, 1.15 * _EAR_TO_EAR_M)):
        if scores[pair].min() > _SEEN:
            nearness = max(nearness, math.dist(*rays[pair]) / width_m)
    if not nearness > 0.02:
        return None
    head = levels[0]
    if sure[0] < _SEEN:
        head = levels[1] + _DROPS_M[1] * nearness * up
    score = float(np.cbrt(skeleton.centre * max(sure[0], _SEEN) * sure[1]))
    if score < _LEAST:
        return None
    # The shoulders' width says how far they are turned, and the nose says to which side.
    towards, right = level_axes(head, up)
    front = float(np.clip(across @ right / nearness / SHOULDER_WIDTH_M, -1.0, 1.0))
    side = math.copysign(math.sqrt(1 - front**2), (rays[NOSE] - rays[EARS].mean(axis=0)) @ right)
    facings = (front * towards + side * right,) if score > _NEUTRAL else ()
    evidence = Evidence(min(max(18 * (score - _NEUTRAL), -1.0), 3.0), 25 * (score - _NEUTRAL))
    centre_m = head / np.linalg.norm(head) / nearness
    across_m = (0.03 + 0.005 / nearness) * (1 if sure[0] > _SEEN else 2)
    return Proposal(SOURCE, centre_m, across_m, 0.1 / nearness, False, evidence, facings)
