"""The average face that comes with face mesh v2, and the rigid fit of landmarks to it."""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.state import SELLION_M

_SELLION = 168
_MESH, _VERTICES, _TRIANGLES = 1, 3, 4  # field numbers in MediaPipe's geometry metadata
_UNIT_M = 0.00965  # it is in centimetres, and a little larger than the adults measured
_SKIN_POINTS = 700
_LATTICE = np.array([0.7548776662, 0.5698402910])  # steps that fill a square evenly


class CanonicalFace:
    """points_m: (468, 3), from the head's centre in head axes.

    mirrored: for each landmark, its twin on the other side.
    """

    def __init__(self, metadata: bytes) -> None:
        mesh = list(_fields(dict(_fields(metadata))[_MESH]))
        vertices = np.reshape([value for field, value in mesh if field == _VERTICES], (-1, 5))
        points_m = vertices[:, [2, 0, 1]] * _UNIT_M
        self.points_m: Array = points_m - points_m[_SELLION] + SELLION_M
        flipped = points_m * (1, -1, 1)
        self.mirrored = np.linalg.norm(points_m[:, None] - flipped, axis=2).argmin(axis=1)
        # Brows, eyes and nose. The jaw moves, and the rim of a turned face is guessed.
        forward, _, up = (self.points_m - SELLION_M).T
        self._rigid = np.flatnonzero((forward > -0.034) & (up > -0.053) & (up < 0.024))
        self._triangles = np.reshape([one for field, one in mesh if field == _TRIANGLES], (-1, 3))
        areas = np.linalg.norm(self._across(self.points_m), axis=1).cumsum()
        order = np.arange(_SKIN_POINTS) + 0.5
        self._corners = self._triangles[np.searchsorted(areas, order / _SKIN_POINTS * areas[-1])]
        cuts = np.sort(order[:, None] * _LATTICE % 1, axis=1)
        self._shares = np.diff(cuts, prepend=0.0, append=1.0)[:, :, None]

    def fit(self, points: Array) -> tuple[Array, Array, float]:
        """The head axes, head centre (m) and metres per unit that fit (468, 3) `points`."""
        seen, own = points[self._rigid], self.points_m[self._rigid]
        seen_middle, own_middle = seen.mean(axis=0), own.mean(axis=0)
        left, spread, right = np.linalg.svd((seen - seen_middle).T @ (own - own_middle))
        left[:, 2] *= np.linalg.det(left @ right)
        head, unit_m = left @ right, float(((own - own_middle) ** 2).sum() / spread.sum())
        return head, seen_middle * unit_m - head @ own_middle, unit_m

    def skin(self, landmarks_m: Array) -> Array:
        """(2, K, 3): evenly spread points of a face with these landmarks, and their normals."""
        normals = np.zeros_like(landmarks_m)
        np.add.at(normals, self._triangles, self._across(landmarks_m)[:, None])
        skin = (np.array([landmarks_m, normals])[:, self._corners] * self._shares).sum(axis=2)
        skin[1] /= np.linalg.norm(skin[1], axis=1, keepdims=True) + 1e-12
        return skin

    def _across(self, landmarks_m: Array) -> Array:
        """Each triangle's normal, as long as twice its area."""
        first, second, third = landmarks_m[self._triangles.T]
        return np.cross(second - first, third - first)


def _fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """The numbers and values of a protocol buffer that holds integers, floats and messages."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value: Any
        if key & 7 == 5:
            value, at = struct.unpack_from("<f", message, at)[0], at + 4
        else:
            value, at = _varint(message, at)
            if key & 7 == 2:
                value, at = message[at : at + value], at + value
        yield key >> 3, value


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        value |= (message[at] & 127) << shift
        at, shift = at + 1, shift + 7
        if message[at - 1] < 128:
            return value, at
