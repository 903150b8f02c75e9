"""Redraws docs/picture.jpg: simulated scenes, tracked from their images alone."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import cv2
import numpy as np

from swarm_tracker.arrays import Image
from swarm_tracker.evaluation.scene import Simulation
from swarm_tracker.io.drawing import overlay
from swarm_tracker.people import PeopleTracker
from swarm_tracker.perception import Detectors

_PANELS = (("head_turn", 1, 22, 400), ("spin", 2, 88, 400), ("crossing", 0, 36, 640))


def _panel(scene: str, seed: int, frames: int, width: int) -> Image:
    tracker = PeopleTracker(detector=Detectors())
    for observation, _ in islice(Simulation(scene, seed=seed), frames):
        snapshot = tracker.update(replace(observation, detections=()))
    assert observation.frame is not None
    picture = overlay.draw(observation.frame, snapshot, observation.camera_pose)
    margin = (picture.shape[1] - width) // 2
    return picture[40:440, margin : margin + width]


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "docs" / "picture.jpg"
    cv2.imwrite(
        str(path), np.hstack([_panel(*panel) for panel in _PANELS]), [cv2.IMWRITE_JPEG_QUALITY, 88]
    )
