"""OTB's one-pass scores, with Sun's frames tracked and Rohilla's F-measure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array

OVERLAPS = np.linspace(0, 1, 21)
DISTANCES_PX = np.arange(51)
_TRACKED_PX = 20

Scores = dict[str, Any]


def score_boxes(boxes: Array, truth: Array) -> Scores:
    """Scores of (N, 4) boxes. Frames whose truth is NaN do not count."""
    labelled = ~np.isnan(truth).any(axis=1)
    boxes, truth = boxes[labelled], truth[labelled]
    ends = np.minimum(boxes[:, :2] + boxes[:, 2:], truth[:, :2] + truth[:, 2:])
    shared = np.maximum(ends - np.maximum(boxes[:, :2], truth[:, :2]), 0).prod(axis=1)
    both = boxes[:, 2:].prod(axis=1) + truth[:, 2:].prod(axis=1)
    errors = np.hypot(*((boxes - truth)[:, :2] + (boxes - truth)[:, 2:] / 2).T)
    success = (np.minimum(shared / (both - shared), 1)[:, None] > OVERLAPS).mean(axis=0)
    tracked = errors <= _TRACKED_PX
    return {
        "auc": success.mean(),
        "precision": tracked.mean(),
        "center_error_px": errors.mean(),
        "tracked_error_px": errors[tracked].mean() if tracked.any() else np.nan,
        "frames_tracked": tracked.sum(),
        "frames": len(truth),
        "f_measure": (2 * shared / both).mean(),
        "success_curve": success,
        "precision_curve": (errors[:, None] <= DISTANCES_PX).mean(axis=0),
    }


def mean_scores(scores: Sequence[Scores]) -> Scores:
    """Each score's mean."""
    return {key: np.mean([each[key] for each in scores], axis=0) for key in scores[0]}
