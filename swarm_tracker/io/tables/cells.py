"""Delimited text as people save it: finds the header, and reads columns of cells and numbers."""

import csv
import itertools
import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.errors import SwarmTrackerError

_HEADER_WITHIN_LINES = 100
_MAX_LINE = 1 << 16
_BLOCK_ROWS = 2000
_LARGEST = 1e100
_EMPTY = "+nAn"
"""Stands in for an empty cell: NumPy reads it as NaN, and nobody writes it so."""
_MISSING = {"", "-", "na", "n/a", "#n/a", "null", "none"}


@dataclass(frozen=True)
class Block:
    """Some rows: their line numbers, and by column name their text or their finite floats."""

    lines: Sequence[int]
    texts: dict[str, Sequence[str]]
    numbers: dict[str, Array]


def plain_number(cell: str) -> str:
    """A number with a decimal comma or a typographic minus, as Python writes it."""
    return cell.strip().replace(",", ".").replace("\u2212", "-")


def not_a_number(name: str, cell: str, line: int) -> SwarmTrackerError:
    """The error for a cell that should hold a number."""
    return SwarmTrackerError(
        f"line {line}: {name} is {cell[:40]!r}, which is not a usable number; correct it"
    )


class Sheet:
    """The rows under the first line that names one of `key_names`.

    names: the headings, in lower case with underscores.
    """

    def __init__(self, file: TextIO, key_names: Collection[str]) -> None:
        lines = _bounded_lines(file)
        top = list(itertools.islice(lines, _HEADER_WITHIN_LINES))
        self.names, self._delimiter, self._line = _header(top, key_names)
        self._lines = itertools.chain(top[self._line :], lines)

    def blocks(self, numeric: Collection[str]) -> Iterator[Block]:
        """One block at least. The columns in `numeric` are numbers, NaN where empty."""
        while lines := list(itertools.islice(self._lines, _BLOCK_ROWS)):
            yield self._clean(lines, numeric) or self._untidy(lines, numeric)
        yield self._untidy([], numeric)

    def _clean(self, lines: list[str], numeric: Collection[str]) -> Block | None:
        """The lines through NumPy's much faster parser; None if they need tidying."""
        text = "".join(lines)
        if self._delimiter != "," or '"' in text or not all(line[0].isdigit() for line in lines):
            return None
        text = text.replace(",,", f",{_EMPTY},").replace(",,", f",{_EMPTY},")
        filled = text.replace(",\n", f",{_EMPTY}\n").split("\n")
        kinds = [("", float if name in numeric else object) for name in self.names]
        try:
            rows = np.loadtxt(filled, kinds, comments=None, delimiter=",", ndmin=1)
        except ValueError:
            return None
        block = Block(range(self._line + 1, self._line + 1 + len(lines)), {}, {})
        for index, name in enumerate(self.names):
            column = rows[f"f{index}"]
            if name not in numeric:
                block.texts[name] = ["" if cell == _EMPTY else cell for cell in column]
            elif (np.abs(column) > _LARGEST).any():
                return None
            else:
                block.numbers[name] = column.copy()
        self._line += len(lines)
        return block

    def _untidy(self, lines: list[str], numeric: Collection[str]) -> Block:
        rows = dict(self._rows(lines))
        block = Block(list(rows), {}, {})
        for index, name in enumerate(self.names):
            if name in numeric:
                values = [_number(name, row[index], line) for line, row in rows.items()]
                block.numbers[name] = np.array(values)
            else:
                block.texts[name] = [row[index] for row in rows.values()]
        return block

    def _rows(self, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
        # A quoted cell may run on past the last of these lines.
        source = itertools.chain(lines, self._lines)
        reader = csv.reader(source, delimiter=self._delimiter, skipinitialspace=True)
        start = self._line
        while reader.line_num < len(lines):
            try:
                row = next(reader)
            except csv.Error as error:
                raise SwarmTrackerError(
                    f"line {self._line + 1}: {error}; check its quotes"
                ) from error
            self._line = start + reader.line_num
            if not _is_filler(row, self.names):
                yield self._line, self._fitted(row)

    def _fitted(self, row: list[str]) -> list[str]:
        width = len(self.names)
        misfit = f"line {self._line} has {len(row)} cells under {width} headings"
        if self._delimiter == " " and sum(map(bool, row)) != width:
            raise SwarmTrackerError(f"{misfit}; spaces cannot mark an empty cell, so write nan")
        if any(cell.strip() for cell in row[width:]):
            raise SwarmTrackerError(
                f"{misfit}; with decimal commas, separate the columns by semicolons"
            )
        return (row + [""] * width)[:width]


def _number(name: str, cell: str, line: int) -> float:
    text = plain_number(cell)
    try:
        value = math.nan if text.lower() in _MISSING else float(text)
    except ValueError:
        value = math.inf
    if abs(value) > _LARGEST:
        raise not_a_number(name, cell, line)
    return value


def _bounded_lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(_MAX_LINE):
        if len(line) == _MAX_LINE:
            raise SwarmTrackerError(f"a line is over {_MAX_LINE} characters; is this a table?")
        yield line


def _header(lines: list[str], key_names: Collection[str]) -> tuple[list[str], str, int]:
    # Spaces are the last resort, since a title may have a key among its words.
    for delimiters, (number, line) in itertools.product((",;\t|", " "), enumerate(lines, start=1)):
        for delimiter in delimiters:
            if delimiter == " " and ("," in line or "_" not in line):
                continue
            text = line.lstrip("#% ").rstrip(" \n").replace("\0", "")
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            names = [_name(cell) for cell in cells]
            if any(name in key_names for name in names):
                if twice := [name for name in names if name and names.count(name) > 1]:
                    raise SwarmTrackerError(f"the column {twice[0]} appears twice; remove one")
                return names, delimiter, number
    raise SwarmTrackerError(f"no header row names {next(iter(key_names))}; add one")


def _name(cell: str) -> str:
    """`Yaw (deg)`, or the same with a degree sign, as `yaw_deg`."""
    return "_".join(re.findall(r"[^\W_]+", cell.lower().replace("\xb0", " deg")))


def _is_filler(row: list[str], names: list[str]) -> bool:
    """Whether a row is blank, a comment, or the header again."""
    text = "".join(row).strip().strip("\x1a")
    is_comment = text.startswith("#") and (len(row) != len(names) or text.startswith("# "))
    return not text or is_comment or (_name(row[0]) == names[0] and list(map(_name, row)) == names)
