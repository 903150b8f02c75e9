"""Finds faces, and measures them with the best face mesh that is at hand."""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.observation import Frame
from swarm_tracker.perception.assets import model_path, optional_model_path
from swarm_tracker.perception.networks.face_mesh import FaceMesh
from swarm_tracker.perception.networks.finder import Finder
from swarm_tracker.perception.networks.first_face_mesh import FirstFaceMesh
from swarm_tracker.perception.networks.landmark_pose import (
    FACE_CENTRE_M,
    FACE_HEIGHT_M,
    LandmarkPose,
    axes_from,
)


class FaceModel:
    """Finds faces, and measures one whose place is roughly known."""

    def __init__(self, folder: str) -> None:
        self._finder = Finder.of_faces(folder)
        task = optional_model_path("face_landmarker.task", folder)
        self._mesh = (
            FaceMesh(task) if task else FirstFaceMesh(model_path("face_landmark.tflite", folder))
        )

    def find(self, frame: Frame) -> list[tuple[Array, Array]]:
        """A rough head centre and head axes for each face in the image."""
        assert frame.color is not None
        heads = []
        for box in self._finder.find(frame.color):
            face_m = frame.camera.rays(box.centre) * frame.camera.fx * FACE_HEIGHT_M / box.side
            across = np.append(box.points[1] - box.points[0], 0.0)
            head = axes_from(across, np.array([across[1], -across[0], 0.0]))
            heads.append((face_m - head @ FACE_CENTRE_M, head))
        return heads

    def measure(self, frame: Frame, centre_m: Array, head: Array) -> LandmarkPose | None:
        """The face of a head that is expected at `centre_m` with axes `head`, if it shows."""
        return self._mesh.measure(frame, centre_m, head)
