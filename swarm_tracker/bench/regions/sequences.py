"""Sequences on disk: a folder with `img/` and `groundtruth_rect.txt`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages.basics import Warn
from swarm_tracker.io.text import open_text
from swarm_tracker.io.video.streams import FrameSource, open_frames

_TRUTH = "groundtruth_rect"


@dataclass(frozen=True)
class Sequence:
    """Frames, and the (N, 4) true boxes of the first N in 0-based pixels; NaN where unlabelled."""

    name: str
    frames: FrameSource
    truth: Array


def find_sequences(folder: Path, warn: Warn) -> list[Sequence]:
    """The sequences in `folder`, or the one that it is. Each target of a video counts as one."""
    files = sorted([*folder.glob(f"{_TRUTH}*.txt"), *folder.glob(f"*/{_TRUTH}*.txt")])
    sequences = [_sequence(file, truth, warn) for file in files if len(truth := _boxes(file))]
    if not sequences:
        raise SwarmTrackerError(
            f"{folder} holds no sequence; give a folder of folders with img/ and {_TRUTH}.txt"
        )
    return sequences


def _sequence(file: Path, truth: Array, warn: Warn) -> Sequence:
    name = file.absolute().parent.name + file.stem.removeprefix(_TRUTH)
    pictures = file.parent / "img"
    frames = open_frames(pictures if pictures.is_dir() else file.parent, warn=warn)
    if frames.count != len(truth):
        warn(
            name,
            f"{name} has {frames.count} images and {len(truth)} boxes, paired from the first; "
            "if the boxes start later, remove the images before that",
        )
    if np.isnan(truth[0]).any():
        raise SwarmTrackerError(f"the first box of {file} is empty; tracking needs it to start")
    return Sequence(name, frames, truth[: frames.count])


def _boxes(file: Path) -> Array:
    with open_text(file) as text:
        rows = [line.replace(",", " ").split() for line in text if line.strip()]
    try:
        boxes = np.array(rows, dtype=float).reshape(len(rows), 4)
    except ValueError as error:
        raise SwarmTrackerError(f"{file} is not a list of boxes; give x y w h a line") from error
    boxes[~(np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] > 0).all(axis=1))] = np.nan
    return boxes - (1, 1, 0, 0)
