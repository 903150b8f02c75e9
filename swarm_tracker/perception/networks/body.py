"""Shoulders, and a rough head pose from any side, from MediaPipe's pose model."""

from functools import lru_cache

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.people.detector import BUILT_IN, Evidence
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.state import SHOULDER_DROP_M
from swarm_tracker.people.view import View
from swarm_tracker.perception.assets import model_path
from swarm_tracker.perception.networks.finder import Finder
from swarm_tracker.perception.networks.landmark_pose import (
    LandmarkPose,
    axes_from,
    scale_from_depth,
)
from swarm_tracker.perception.networks.network import Network
from swarm_tracker.perception.networks.trimming import TrimmedModel
from swarm_tracker.perception.proposals.proposal import Proposal

_SOURCE = f"{BUILT_IN} body search"
# Of this one file: pixels, presence and metres. Its mask and heat maps would cost as much again.
_OUTPUTS = 337, 342, 339
_NOSE, _LEFT_EAR, _RIGHT_EAR, _LEFT_SHOULDER, _RIGHT_SHOULDER = 0, 7, 8, 11, 12
_FACE, _UPPER_BODY = slice(0, 11), slice(0, 13)
_HIPS, _CROWN = 33, 34  # the centre and the top of the circle that the model wants in its crop
_TWINS = [0, 4, 5, 6, 1, 2, 3, 8, 7, 10, 9, 12, 11]  # of the upper body, left for right

# An average adult.
_HIP_TO_CROWN_M = 0.85
_HIP_TO_SHOULDER_M = 0.5
_HEAD_RADIUS_M = 0.085

_SPAN_M = 2 * 1.25 * _HIP_TO_CROWN_M  # with the margin that the model was trained on
# The model draws a body on whatever it is shown, and a crop that follows it would keep that alive.
_MIN_PRESENCE, _MIN_HEAD_LOGIT = 0.7, 2.5


class BodyModel:
    """Finds bodies, and measures one whose place is roughly known."""

    def __init__(self, folder: str) -> None:
        self._folder, self._finder = folder, lru_cache(1)(Finder.of_bodies)
        published = model_path("pose_landmark_full.tflite", folder).read_bytes()
        self._landmarks = Network(TrimmedModel(published, _OUTPUTS).content())

    def proposals(self, frame: Frame) -> list[Proposal]:
        """Bodies in the image, for a robot without the key-point model. It also finds bottles."""
        assert frame.color is not None
        found = []
        for box in self._finder(self._folder).find(frame.color):
            up = np.append(box.points[1] - box.points[0], 0.0)
            length_px = np.linalg.norm(up)
            centre_m = frame.camera.rays(box.centre) * frame.camera.fx * _HIP_TO_CROWN_M / length_px
            if body := self.measure(frame, centre_m, up / length_px):
                along_m = 0.12 * body.centre_m[2]
                found.append(Proposal(_SOURCE, body.centre_m, 0.04, along_m, False, Evidence(2.0)))
        return found

    def measure(self, frame: Frame, centre_m: Array, up: Array) -> LandmarkPose | None:
        """The body under a head that is expected at `centre_m`, if there is one."""
        assert frame.color is not None
        size, row = self._landmarks.size, 0.5 - _HIP_TO_SHOULDER_M / _SPAN_M
        view = View.facing(frame.camera, centre_m - SHOULDER_DROP_M * up, up, _SPAN_M, size, row)
        crop = view.sample(frame.color)
        if (plain := self._joints(crop)) is None:
            return None
        # The model turns everyone's shoulders some degrees to one side, which a mirror undoes.
        mirrored = self._joints(cv2.flip(crop, 1))
        marks, joints_m, presence = plain
        if mirrored:
            twins_m = mirrored[1][_TWINS] * (-1, 1, 1)
            if _shoulders(twins_m) @ _shoulders(joints_m) > 0:  # else one took back for front
                joints_m = (joints_m[_UPPER_BODY] + twins_m) / 2
        pixels, visibility = marks[:, :2], marks[:, 3]
        pixel_m = _spread(joints_m[_UPPER_BODY, :2]) / _spread(pixels[_UPPER_BODY])
        # That reads far from behind, and the body's length reads near; together they are steadier.
        pixel_m = np.sqrt(
            pixel_m * _HIP_TO_CROWN_M / np.linalg.norm(pixels[_HIPS] - pixels[_CROWN])
        )
        ears = view.camera.rays(pixels[[_LEFT_EAR, _RIGHT_EAR]].mean(axis=0))
        centre_m = view.rotation @ ears * view.camera.fx * pixel_m
        joints_m = joints_m @ view.rotation.T
        left = joints_m[_LEFT_EAR] - joints_m[_RIGHT_EAR]
        forward = joints_m[_NOSE] - joints_m[_RIGHT_EAR]
        shoulders = _shoulders(joints_m)
        return LandmarkPose(
            centre_m,
            scale_from_depth(frame, _near_side(centre_m)),
            axes_from(left, np.cross(forward, left)),
            presence,
            shoulders if visibility[[_LEFT_SHOULDER, _RIGHT_SHOULDER]].max() > 0 else None,
        )

    def _joints(self, crop: Image) -> tuple[Array, Array, float] | None:
        """(39, 5) marks in the image, (39, 3) joints in metres, and how likely a body is."""
        flat, presence, metric = self._landmarks.run(crop, 0, 1, 2)
        marks = flat.reshape(-1, 5).astype(float)
        if presence.item() < _MIN_PRESENCE or marks[_FACE, 3].min() < _MIN_HEAD_LOGIT:
            return None
        return marks, metric.reshape(-1, 3).astype(float), presence.item()


def _shoulders(joints_m: Array) -> Array:
    return joints_m[_LEFT_SHOULDER] - joints_m[_RIGHT_SHOULDER]


def _spread(points: Array) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def _near_side(centre_m: Array) -> Array:
    """A few points (9, 3) on the side of a head that faces the camera."""
    nearest = centre_m * (1 - _HEAD_RADIUS_M / np.linalg.norm(centre_m))
    return nearest + [(x, y, 0.0) for x in (-0.03, 0.0, 0.03) for y in (-0.03, 0.0, 0.03)]
