"""A rough pose from proposals and from the direction of walking."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.state import HEAD, POSITION, SHOULDER_YAW
from swarm_tracker.people.transform import Transform
from swarm_tracker.perception.proposals.proposal import Proposal

_WALKING_M_S, _STRIDE_S = 0.5, 0.45
_WALKING_STD_RAD, _SEEN_STD_RAD = 0.2, 0.4
_HEAD_STD_RAD = np.array([0.6, 0.3, 0.2])  # of a head about its shoulders
_BACKWARDS_COSINE = -0.5


@dataclass(frozen=True)
class Facing:
    """The level direction in which the shoulders face, in the camera's frame.

    tells_head: whether it rests on more than the torso's shape, and so also on the head.
    """

    direction: Array
    std_rad: float
    tells_head: bool = True


class Trail:
    """Where depth has lately placed a head, in the tracking frame."""

    def __init__(self) -> None:
        self._places: deque[tuple[float, Array]] = deque()

    def velocity(self, time_s: float, position_m: Array) -> Array | None:
        """Add a place, and give the mean velocity of the last step or so, if it is known."""
        while self._places and time_s - self._places[0][0] > _STRIDE_S:
            self._places.popleft()
        self._places.append((time_s, position_m))
        start_s, start_m = self._places[0]
        return (
            (position_m - start_m) / (time_s - start_s)
            if time_s - start_s > _STRIDE_S / 3
            else None
        )


def facing(
    proposals: Sequence[Proposal],
    velocity_m_s: Array,
    shoulders: Array | None,
    up: Array,
    is_known: bool,
) -> Facing | None:
    """Where the shoulders face. `shoulders` points to their left; `is_known` says it is good.

    People face the way that they walk, unless colour plainly shows them backing away. That also
    tells front from back, which depth cannot.
    """
    level = velocity_m_s - up * (velocity_m_s @ up)
    speed = math.hypot(*level)
    plain = [one.facings[0] for one in proposals if len(one.facings) == 1]
    if speed > _WALKING_M_S and not (plain and plain[-1] @ level < _BACKWARDS_COSINE * speed):
        return Facing(level / speed, _WALKING_STD_RAD)
    if is_known:
        return None
    hint = plain[-1] if plain else None if shoulders is None else np.cross(shoulders, up)
    either = [way for one in proposals if len(one.facings) == 2 for way in one.facings]
    if hint is None or not (plain or either):
        return None
    return Facing(max(either or [hint], key=lambda way: way @ hint), _SEEN_STD_RAD, bool(plain))


def detection(
    proposal: Proposal,
    placed: bool,
    way: Facing | None,
    with_head: bool,
    camera_pose: Transform,
    axes: Array,
) -> Detection:
    """The proposal's position if `placed`, the shoulders, and perhaps a head in line with them."""
    values, std = np.full(7, np.nan), np.ones(7)
    std[POSITION] = proposal.across_m, proposal.across_m, proposal.along_m
    if placed:
        values[POSITION] = camera_pose.apply(proposal.centre_m)
    if way:
        ahead, left, _ = camera_pose.rotation @ way.direction @ axes
        values[SHOULDER_YAW], std[SHOULDER_YAW] = math.atan2(left, ahead), way.std_rad
        if with_head and way.tells_head:
            values[HEAD], std[HEAD] = (values[SHOULDER_YAW], 0.0, 0.0), _HEAD_STD_RAD
    return Detection(values, proposal.source, std=std)
