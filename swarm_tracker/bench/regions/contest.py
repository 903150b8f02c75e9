"""Runs trackers side by side over sequences, and times them."""

import time
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any

import cv2
import numpy as np

from swarm_tracker.arrays import Image
from swarm_tracker.bench.regions.metrics import Scores, mean_scores, score_boxes
from swarm_tracker.bench.regions.sequences import Sequence
from swarm_tracker.errors import SwarmTrackerError

Entrants = Mapping[str, list[Callable[[], Any]]]
"""By name, what makes a tracker with `init` and `update` for each run."""
_TURN_FRAMES = 50


class OpenCvTracker:
    """One of OpenCV's trackers, which keeps its last box when it fails."""

    def __init__(self, name: str) -> None:
        contrib: Any = cv2
        if name == "csrt":
            self._tracker = contrib.TrackerCSRT_create()
        else:
            parameters = contrib.TrackerKCF_Params()
            parameters.detect_thresh = 0
            self._tracker = contrib.TrackerKCF_create(parameters)

    def init(self, image: Image, box: Iterable[float]) -> None:
        """Start on the nearest whole pixels."""
        self._box = tuple(round(value) for value in box)
        self._tracker.init(image, self._box)

    def update(self, image: Image) -> tuple[bool, tuple[int, ...]]:
        """Whether it found the target, and the box."""
        try:
            found, box = self._tracker.update(image)
        except cv2.error:
            # CSRT raises when its box has left the image.
            return False, self._box
        if found:
            self._box = box
        return found, self._box


def opencv_entrants() -> Entrants:
    """CSRT and KCF, or nothing where OpenCV was built without its contrib modules."""
    if not hasattr(cv2, "TrackerCSRT_create"):
        return {}
    return {"csrt": [lambda: OpenCvTracker("csrt")], "kcf": [lambda: OpenCvTracker("kcf")]}


def compete(entrants: Entrants, sequences: Iterable[Sequence]) -> dict[str, Scores]:
    """Each entrant's scores on one thread: overall, and on each under `sequences`."""
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        rounds = {sequence.name: _round(entrants, sequence) for sequence in sequences}
    finally:
        cv2.setNumThreads(threads)
    return {
        name: _overall({sequence: scores[name] for sequence, scores in rounds.items()})
        for name in entrants
    }


class _Run:
    """One tracker on one sequence. It is given the first true box and no other."""

    def __init__(self, tracker: Any, image: Image, box: list[float]) -> None:
        tracker.init(image, box)
        self._tracker, self._boxes, self._cpu_s = tracker, [box], 0.0

    def advance(self, images: list[Image]) -> None:
        start_s = time.process_time()
        self._boxes += [self._tracker.update(image)[1] for image in images]
        self._cpu_s += time.process_time() - start_s

    def scores(self, sequence: Sequence) -> Scores:
        boxes = np.array(self._boxes, dtype=float)
        cost = {"updates": len(boxes) - 1, "cpu_s": self._cpu_s}
        return score_boxes(boxes, sequence.truth[: len(boxes)]) | cost


def _round(entrants: Entrants, sequence: Sequence) -> dict[str, Scores]:
    """Short turns hold few frames in memory, and share any other load fairly."""
    images = (image for _, image in islice(sequence.frames, len(sequence.truth)))
    first, box = next(images), sequence.truth[0].tolist()
    try:
        runs = {name: [_Run(make(), first, box) for make in entrants[name]] for name in entrants}
    except (SwarmTrackerError, cv2.error) as error:
        raise SwarmTrackerError(f"cannot start on {sequence.name}: {error}") from error
    while turn := list(islice(images, _TURN_FRAMES)):
        for run in (run for group in runs.values() for run in group):
            run.advance(turn)
    return {name: mean_scores([run.scores(sequence) for run in runs[name]]) for name in runs}


def _overall(by_sequence: dict[str, Scores]) -> Scores:
    """Every sequence weighs the same, as in OTB; counts and the frame rate are over all frames."""
    overall = mean_scores(list(by_sequence.values()))
    for count in ("frames_tracked", "frames"):
        overall[count] = sum(scores[count] for scores in by_sequence.values())
    for scores in (overall, *by_sequence.values()):
        updates, cpu_s = scores.pop("updates"), scores.pop("cpu_s")
        scores["frames"], scores["fps"] = (
            int(scores["frames"]),
            updates / cpu_s if cpu_s else np.nan,
        )
    return overall | {"sequences": by_sequence}
