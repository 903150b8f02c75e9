"""An outside detector's boxes as proposals."""

from collections.abc import Sequence

import numpy as np

from swarm_tracker.people.camera import Camera
from swarm_tracker.people.detector import BUILT_IN, Evidence
from swarm_tracker.people.observation import PersonBox
from swarm_tracker.perception.proposals.proposal import Proposal, distinct

SOURCE = f"{BUILT_IN} box"
_HEIGHT_M, _WIDTH_M, _CROWN_M = 1.72, 0.6, 0.12
_LEAST_ASPECT = 1.9  # a squatter box is of someone who sits, or who is cut by the image's edge


def box_proposals(boxes: Sequence[PersonBox], camera: Camera) -> list[Proposal]:
    """A head under the top middle of each box, at the range that the box's size gives."""
    found = []
    for box in boxes:
        if (
            not np.isfinite([box.left, box.top, box.score]).all()
            or not min(box.width, box.height) > 1
        ):
            continue
        whole = box.height > _LEAST_ASPECT * box.width and box.top + box.height < camera.height - 2
        pixel_m = min(_HEIGHT_M / box.height, np.inf if whole else _WIDTH_M / box.width)
        head = np.array([box.left + box.width / 2, box.top + _CROWN_M / pixel_m])
        range_m = camera.fx * pixel_m
        evidence = Evidence(1.0 + box.score, 1.0 + 4 * box.score)
        spread = (0.1 if whole else 0.25) * range_m
        found.append(Proposal(SOURCE, camera.rays(head) * range_m, 0.1, spread, False, evidence))
    return distinct(found)
