"""Tells what kind of recording a path is, without opening any heavy library."""

import re
from collections.abc import Collection
from enum import Enum, auto
from pathlib import Path

from swarm_tracker.errors import SwarmTrackerError

_BAG_ENDINGS = (".mcap", ".db3", ".bag", ".bag.active", ".mcap.zstd", ".db3.zstd")
_PICTURE_ENDINGS = (".jpg", ".jpeg", ".png", ".bmp", ".pgm", ".ppm", ".tif", ".tiff", ".webp")
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".tum")
_WORKBOOK_ENDINGS = (".xlsx", ".xls", ".ods")


class Kind(Enum):
    """The kinds of input."""

    BAG = auto()
    PICTURES = auto()
    TABLE = auto()
    VIDEO = auto()
    WEBCAM = auto()


def kind_of(source: str | Path) -> Kind:
    """What `source` is; an error if it is nothing that can be read."""
    path = Path(source)
    if re.fullmatch(r"(/dev/video)?\d{1,3}", str(source)) and not (path.is_file() or path.is_dir()):
        return Kind.WEBCAM
    if not path.exists():
        raise SwarmTrackerError(f"{source} does not exist; check the path")
    if bag_files(path):
        return Kind.BAG
    if picture_files(path):
        return Kind.PICTURES
    if path.is_dir():
        raise SwarmTrackerError(
            f"{source} holds no images and no .mcap, .db3 or .bag file; give the folder that does"
        )
    if path.suffix.lower() in _WORKBOOK_ENDINGS:
        raise SwarmTrackerError(f"{source} is a workbook; save the sheet as CSV")
    return Kind.TABLE if path.suffix.lower() in _TABLE_ENDINGS else Kind.VIDEO


def bag_files(path: Path) -> list[Path]:
    """The storage files of a bag, given its folder, its `metadata.yaml` or one file."""
    files = _files(path.parent if path.name == "metadata.yaml" else path, _BAG_ENDINGS)
    return [file for file in files if file.suffix != ".zstd" or file.with_suffix("") not in files]


def picture_files(path: Path) -> list[Path]:
    """The images in a folder, or the one image at `path`."""
    return _files(path, _PICTURE_ENDINGS)


def _files(path: Path, endings: Collection[str]) -> list[Path]:
    """In natural order, 2 before 10."""
    try:
        found = [p for p in path.iterdir() if p.name[0] != "."] if path.is_dir() else [path]
    except OSError as error:
        raise SwarmTrackerError(f"cannot read {path}: {error.strerror}; check the path") from error
    files = [p for p in found if p.name.lower().endswith(tuple(endings)) and p.is_file()]
    return sorted(files, key=_natural_key)


def _natural_key(path: Path) -> list[tuple[float, str]]:
    # A decimal point counts as one only in a name that is a number, such as a time in seconds.
    if re.fullmatch(r"\d+\.\d+", path.stem):
        return [(0, ""), (float(path.stem), "")]
    parts = re.split(r"(\d+)", path.name.lower())
    return [(int(part), "") if index % 2 else (0, part) for index, part in enumerate(parts)]
