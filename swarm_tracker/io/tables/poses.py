"""The pose table: its columns, and reading and writing it as CSV."""

import csv
import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from swarm_tracker.arrays import Array, Indices, Mask
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.atomic_write import staged
from swarm_tracker.io.messages.basics import SECOND_NS
from swarm_tracker.io.tables.cells import Block, Sheet, not_a_number, plain_number
from swarm_tracker.io.text import open_text
from swarm_tracker.people.person import Person, Snapshot

VALUES = ("x_m", "y_m", "z_m", "yaw_deg", "pitch_deg", "roll_deg", "shoulder_yaw_deg")
_UPPER = np.triu_indices(7)
_STEMS = [name.rpartition("_")[0] for name in VALUES]
_COVARIANCES = tuple(f"cov_{_STEMS[i]}_{_STEMS[j]}" for i, j in zip(*_UPPER, strict=True))
_EXTRAS = ("attention", "engagement", *_COVARIANCES)
_NUMBERS = (*VALUES, "confidence", *_EXTRAS)
_FORMATS = dict.fromkeys(_NUMBERS, "%.4g") | dict.fromkeys(VALUES[:3], "%.5f")
_FORMATS |= dict.fromkeys(VALUES[3:], "%.3f") | dict.fromkeys(_COVARIANCES, "%.6g")
_TO_TABLE_UNITS = np.array([1.0] * 3 + [180 / np.pi] * 4)
_TIME_UNITS_NS = {"time_s": SECOND_NS, "time_ms": 1_000_000, "time_us": 1000, "time_ns": 1}
_FORMULA_STARTS = tuple("=+-@\t\r'")
_MAX_ID_LENGTH = 128


@dataclass(frozen=True)
class PoseTable:
    """Columns of N rows, in order of time. NaN is an empty cell.

    values: (N, 7) states in metres and radians.
    extra: those of `attention`, `engagement`, `counts` and the `cov_*` columns that the table has.
    """

    stamps_ns: NDArray[np.int64]
    ids: NDArray[np.str_]
    values: Array
    confidence: Array
    extra: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def from_snapshots(cls, snapshots: Iterable[Snapshot]) -> "PoseTable":
        """A row for each person of each snapshot."""
        rows = [(s.stamp_ns, p.id, _numbers(p)) for s in snapshots for p in s.people]
        numbers = np.reshape([row[2] for row in rows], (-1, len(_NUMBERS)))
        return cls(
            np.array([row[0] for row in rows], dtype=np.int64),
            np.array([row[1] for row in rows], dtype=str),
            numbers[:, :7],
            numbers[:, 7],
            dict(zip(_EXTRAS, numbers[:, 8:].T, strict=True)),
        )

    def __len__(self) -> int:
        return len(self.stamps_ns)

    @property
    def covariance(self) -> Array | None:
        """(N, 7, 7) in metres and radians, or None if the table has none."""
        if not all(name in self.extra for name in _COVARIANCES):
            return None
        matrices = np.empty((len(self), 7, 7))
        for name, row, column in zip(_COVARIANCES, *_UPPER, strict=True):
            matrices[:, row, column] = matrices[:, column, row] = self.extra[name]
        return matrices

    def rows(self, which: Mask | Indices | slice) -> "PoseTable":
        """The chosen rows."""
        return PoseTable(
            self.stamps_ns[which],
            self.ids[which],
            self.values[which],
            self.confidence[which],
            {name: column[which] for name, column in self.extra.items()},
        )


def _numbers(person: Person) -> Array:
    seen = person.observed
    attention = np.nan if person.attention is None else person.attention
    return np.concatenate(
        [
            np.where(seen, person.state, np.nan),
            [person.confidence, attention, person.engagement],
            np.where(np.outer(seen, seen), person.covariance, np.nan)[_UPPER],
        ]
    )


def read_poses(path: Path | str) -> PoseTable:
    """The table in a CSV file, however a spreadsheet or a person has saved it."""
    with open_text(Path(path)) as file:
        try:
            return _table(Sheet(file, _TIME_UNITS_NS))
        except SwarmTrackerError as error:
            raise SwarmTrackerError(f"{path}: {error}") from error


def _table(sheet: Sheet) -> PoseTable:
    _check_names(sheet.names)
    time = next(name for name in _TIME_UNITS_NS if name in sheet.names)
    parts: dict[str, list[Any]] = {}
    for block in sheet.blocks((*_NUMBERS, "counts")):
        for name, part in {"time": _times(block, time), "id": _ids(block), **block.numbers}.items():
            parts.setdefault(name, []).append(part)
    stamps_ns = _stamps_ns(np.concatenate(parts.pop("time")), _TIME_UNITS_NS[time])
    order = np.argsort(stamps_ns, kind="stable")
    columns = {name: np.concatenate(parts.pop(name))[order] for name in list(parts)}
    empty = np.full(len(order), np.nan)
    values = np.column_stack([columns.pop(name, empty) for name in VALUES]) / _TO_TABLE_UNITS
    ids, confidence = columns.pop("id"), columns.pop("confidence", empty)
    return PoseTable(stamps_ns[order], ids, values, confidence, columns)


def _check_names(names: list[str]) -> None:
    """Refuse a column that looks meant as one of ours, rather than read the table without it."""
    missing = [name for name in (*VALUES, "confidence") if name not in names]
    for name in names:
        if name not in _NUMBERS:
            stem = name.removesuffix("_rad").removesuffix("_mm").removesuffix("_cm")
            close = [each for each in missing if each.rpartition("_")[0] == stem != ""]
            if close := close or difflib.get_close_matches(name, missing, n=1, cutoff=0.85):
                raise SwarmTrackerError(
                    f"unknown column {name!r}; did you mean {close[0]!r}, in that unit?"
                )


def _ids(block: Block) -> NDArray[np.str_]:
    cells = block.texts.get("id") or [""] * len(block.lines)
    names = {cell: _id(cell) for cell in set(cells)}
    return np.array([names[cell] for cell in cells], dtype=str)


def _id(cell: str) -> str:
    name = cell.strip()
    if len(name) > _MAX_ID_LENGTH:
        raise SwarmTrackerError(f"an id is over {_MAX_ID_LENGTH} characters; check its quotes")
    whole, _, fraction = plain_number(name).partition(".")
    if whole.isdigit() and fraction == "0":
        return whole
    return name[1:] if name.startswith("'") and name[1:].startswith(_FORMULA_STARTS) else name


def _times(block: Block, name: str) -> NDArray[np.int64]:
    """(N, 2): each time's whole part and its billionths, since a float would round them."""
    times: list[int] = []
    for cell, line in zip(block.texts[name], block.lines, strict=True):
        whole, _, fraction = cell.partition(".")
        if len(whole) < 19 and len(fraction) < 10 and (whole + fraction).isdecimal():
            times += int(whole or 0), int(fraction.ljust(9, "0"))
            continue
        try:
            number = Decimal(plain_number(cell))
            if not -9e18 < float(number) < 9e18:
                raise ValueError(cell)
            times += divmod(round(number * SECOND_NS), SECOND_NS)
        except (ArithmeticError, ValueError):
            raise not_a_number(name, cell, line) from None
    return np.array(times, dtype=np.int64).reshape(-1, 2)


def _stamps_ns(times: NDArray[np.int64], unit_ns: int) -> NDArray[np.int64]:
    whole, billionths = times.T
    largest = int(np.abs(whole).max(initial=0))
    if unit_ns == SECOND_NS:
        steps = np.diff(np.unique(whole + billionths / SECOND_NS))
        by_days = len(steps) >= (2 if billionths.any() else 1) and steps.min() > 1e5
        # Seconds neither reach such sizes, nor step by days from one row to the next.
        if largest > 1e17 or by_days:
            unit_ns = 1
        elif largest > 1e11:
            unit_ns = 1000 if largest > 1e14 else 1_000_000
    if largest * unit_ns > 9e18:
        raise SwarmTrackerError("its times are beyond the year 2250; give time_s in seconds")
    return whole * unit_ns + billionths * unit_ns // SECOND_NS


def seconds_text(stamp_ns: int) -> str:
    """A stamp in seconds, with every digit."""
    whole, part = divmod(abs(stamp_ns), SECOND_NS)
    return f"{'-' * (stamp_ns < 0)}{whole}.{part:09d}"


class PoseWriter:
    """Writes a pose table row by row."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._csv = csv.writer(file, lineterminator="\n")
        self._extras: tuple[str, ...] | None = None

    def write(self, snapshot: Snapshot) -> None:
        """Add a row for each person."""
        self._begin(_EXTRAS)
        for person in snapshot.people:
            self._row(snapshot.stamp_ns, person.id, _numbers(person))

    def write_table(self, table: PoseTable) -> None:
        """Add every row of `table`."""
        extras = self._begin(tuple(name for name in _EXTRAS if name in table.extra))
        columns = [table.values, table.confidence, *(table.extra[name] for name in extras)]
        numbers = np.column_stack(columns)
        for stamp_ns, name, row in zip(table.stamps_ns, table.ids, numbers, strict=True):
            self._row(int(stamp_ns), str(name), row)

    def close(self) -> None:
        """Finish the file."""
        self._begin(_EXTRAS)
        self._file.close()

    def _begin(self, extras: tuple[str, ...]) -> tuple[str, ...]:
        if self._extras is None:
            self._extras = extras
            self._formats = [_FORMATS[name] for name in (*_NUMBERS[:8], *extras)]
            self._csv.writerow(["time_s", "id", *_NUMBERS[:8], *extras])
        return self._extras

    def _row(self, stamp_ns: int, name: str, numbers: Array) -> None:
        numbers[:7] *= _TO_TABLE_UNITS
        pairs = zip(self._formats, numbers.tolist(), strict=True)
        cells = ["" if value != value else form % value for form, value in pairs]
        # The apostrophe keeps a spreadsheet from running the id as a formula.
        name = f"'{name}" if name.startswith(_FORMULA_STARTS) else name
        self._csv.writerow([seconds_text(stamp_ns), name, *cells])


@contextmanager
def pose_writer(path: Path) -> Iterator[PoseWriter]:
    """A writer whose table appears at `path` when the block ends without error."""
    with staged(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = PoseWriter(file)
        yield writer
        writer.close()
