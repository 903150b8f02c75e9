"""MOTChallenge's ground truth: rows of `frame, id, left, top, width, height, flag, ...`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swarm_tracker.arrays import Array, Indices, Mask
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.tables.cells import plain_number
from swarm_tracker.io.text import open_text

_PADDING = ",; \t\n\x1a"
_COLUMNS_WITH_CLASS = 9
_LIKE_PEOPLE = (-1, 1, 2, 7, 8, 12)
"""The classes unstated, pedestrian, person on a vehicle, static person, distractor, reflection."""


@dataclass(frozen=True)
class Boxes:
    """N boxes round whole people, sorted by person and then by frame.

    frames: counted from 1.
    corners_px, sizes_px: (N, 2), left and top; width and height.
    flagged: whether the file says that the box is to be scored.
    """

    frames: Indices
    person: Indices
    corners_px: Array
    sizes_px: Array
    flagged: Mask


def holds_boxes(path: Path) -> bool:
    """Whether the file starts with a row of boxes."""
    if not path.is_file():  # what is read from a pipe would be lost to the real reader
        return False
    with open_text(path) as file:
        line = file.read(1024).lstrip().partition("\n")[0]
    # Eight numbers with only blanks between them are a line of TUM.
    return bool(_row(line)) and (len(line.split()) != 8 or "," in line or ";" in line)


def read_boxes(path: Path) -> Boxes:
    """The boxes of people in a `gt.txt`, of MOT15 or later."""
    with open_text(path) as file:
        lines = {n: _row(text) for n, text in enumerate(file, start=1) if text.strip(_PADDING)}
    if bad := [number for number, row in lines.items() if not row]:
        raise SwarmTrackerError(
            f"{path}, line {bad[0]}: expected MOTChallenge's `frame, id, left, top, width, height`,"
            " with frames from 1; if this is a pose table, add its header row"
        )
    rows = np.reshape(list(lines.values()), (-1, 8))
    rows = rows[np.isin(rows[:, 7], _LIKE_PEOPLE)]
    rows = rows[np.lexsort((rows[:, 0], rows[:, 1]))]
    if len(twice := rows[1:][(np.diff(rows[:, :2], axis=0) == 0).all(axis=1)]):
        raise SwarmTrackerError(
            f"{path} has id {twice[0, 1]:.0f} twice in frame {twice[0, 0]:.0f}; "
            "give each person an id of their own"
        )
    person = np.unique(rows[:, 1], return_inverse=True)[1]
    return Boxes(rows[:, 0].astype(int), person, rows[:, 2:4], rows[:, 4:6], rows[:, 6] != 0)


def _row(line: str) -> list[float]:
    """Frame, id, box, flag and class; nothing if the line is no box."""
    words = re.split(r" *[,;\t] *| +", line.replace('"', "").strip(_PADDING))
    try:
        cells = [float(plain_number(word)) for word in words]
    except ValueError:
        return []
    usable = 6 <= len(cells) <= 10 and all(abs(cell) < 1e9 for cell in cells[:6])
    if not usable or cells[0] < 1 or cells[0] % 1 or cells[1] % 1 or min(cells[4:6]) <= 0:
        return []
    return cells[:8] if len(cells) == _COLUMNS_WITH_CLASS else [*[*cells, 1.0][:7], -1.0]
