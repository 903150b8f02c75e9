"""The poses and colours that every picture of a person is made from."""

import colorsys
import zlib

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people import state
from swarm_tracker.people.person import Engagement, Person
from swarm_tracker.people.transform import Transform


def has_position(person: Person) -> bool:
    """Whether the person can be placed at all."""
    return bool(person.observed[state.POSITION].all())


def head_pose(person: Person, axes: Array) -> Transform:
    """The head's centre and axes. With no head yaw ever measured, it faces as the shoulders do."""
    angles = np.where(person.observed, person.state, 0.0)
    if not person.observed[state.YAW]:
        angles[state.YAW] = angles[state.SHOULDER_YAW]
    return Transform(state.head_rotation(angles[state.HEAD], axes), person.state[state.POSITION])


def shoulder_pose(person: Person, axes: Array) -> Transform:
    """Midway between the shoulders: x out of the chest, z up."""
    turn = state.head_rotation(np.array([person.state[state.SHOULDER_YAW], 0.0, 0.0]), axes)
    return Transform(turn, person.state[state.POSITION] - state.SHOULDER_DROP_M * axes[:, 2])


def shoulder_ends(person: Person, axes: Array) -> Array:
    """(2, 3): the left and the right shoulder."""
    half = state.SHOULDER_WIDTH_M / 2
    return shoulder_pose(person, axes).apply(np.array([[0.0, half, 0.0], [0.0, -half, 0.0]]))


def color_of(person: Person) -> tuple[float, float, float]:
    """A bright red, green and blue from 0 to 1 that stays with the id."""
    digits = "".join(filter(str.isdecimal, person.id))
    number = int(digits) if digits else zlib.crc32(person.id.encode())
    return colorsys.hsv_to_rgb((0.52 + 0.618 * number) % 1.0, 0.65, 1.0)


def label_of(person: Person) -> str:
    """The id, and the engagement once it is known."""
    known = person.engagement is not Engagement.UNKNOWN
    return f"{person.id} {person.engagement.name.lower()}" if known else person.id
