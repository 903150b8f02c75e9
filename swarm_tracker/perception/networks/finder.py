"""Searches of a whole image for faces or bodies."""

from dataclasses import dataclass

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.perception.assets import model_path
from swarm_tracker.perception.networks.network import Network, probability

# The face mesh throws out a false find. The body model may not.
_FACE_SCORE, _BODY_SCORE = 0.3, 0.5
_MAX_OVERLAP = 0.3


@dataclass(frozen=True)
class FaceBox:
    """A square round a face, and the model's key points (K, 2), in pixels."""

    centre: Array
    side: float
    points: Array


class Finder:
    """A single-shot detector; `grids` gives each layer's stride and anchors per cell."""

    def __init__(
        self, network: Network, grids: tuple[tuple[int, int], ...], least_score: float
    ) -> None:
        self._network, self._least_score = network, least_score
        layers = []
        for stride, per_cell in grids:
            steps = np.arange(stride / 2, network.size, stride)
            layers.append(np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2).repeat(per_cell, 0))
        self._anchors = np.concatenate(layers)

    @classmethod
    def of_faces(cls, folder: str) -> "Finder":
        """Its first two key points are the right and the left eye."""
        return cls(
            Network(model_path("face_detection_full_range_sparse.tflite", folder), -1.0),
            ((4, 1),),
            _FACE_SCORE,
        )

    @classmethod
    def of_bodies(cls, folder: str) -> "Finder":
        """Its first two key points are the hips' centre and the top of a circle round the body."""
        return cls(
            Network(model_path("pose_detection.tflite", folder), -1.0),
            ((8, 2), (16, 2), (32, 6)),
            _BODY_SCORE,
        )

    def find(self, image: Image) -> list[FaceBox]:
        """Everything found, the surest first."""
        square, scale, corner = _letterboxed(image, self._network.size)
        shapes, logits = self._network.run(square, 0, 1)
        scores = probability(logits[:, 0])
        hits = np.flatnonzero(scores > self._least_score)
        pairs = shapes[hits].reshape(len(hits), shapes.shape[1] // 2, 2)
        sides = pairs[:, 1].mean(axis=1) / scale
        pixels = (pairs + (self._anchors[hits] - corner)[:, None]) / scale
        boxes = np.column_stack([pixels[:, 0] - sides[:, None] / 2, sides, sides])
        kept = cv2.dnn.NMSBoxes(boxes.tolist(), scores[hits].tolist(), 0.0, _MAX_OVERLAP)
        return [
            FaceBox(pixels[i, 0], float(sides[i]), pixels[i, 2:])
            for i in np.ravel(kept)
            if sides[i] > 1
        ]


def _letterboxed(image: Image, size: int) -> tuple[Image, float, Array]:
    """The image in the middle of a black square, its scale, and its top left corner there."""
    scale = size / max(image.shape[:2])
    height, width = (max(1, round(side * scale)) for side in image.shape[:2])
    top, left = (size - height) // 2, (size - width) // 2
    # Averaging a large image costs more than the network: sample it twice as densely and halve.
    double = cv2.resize(image, (2 * width, 2 * height))
    square = np.zeros((size, size, 3), np.uint8)
    square[top : top + height, left : left + width] = cv2.resize(double, (width, height))
    return square, scale, np.array([left, top])
