"""Text files as editors and spreadsheets save them."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from swarm_tracker.errors import SwarmTrackerError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = "swarm_tracker.windows"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8, in the code page that Excel uses in the West."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


codecs.register_error(_WINDOWS, _as_windows)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """The file with plain newlines, from UTF-8, -16 or -32, marked or not, or Windows-1252."""
    try:
        with path.open("rb") as raw:
            encoding = _encoding(raw.peek(256)[:256])
            yield io.TextIOWrapper(raw, encoding, _WINDOWS if encoding == "utf-8-sig" else None)
    except OSError as error:
        raise SwarmTrackerError(f"cannot read {path}: {error.strerror}; check the path") from error
    except UnicodeError as error:
        raise SwarmTrackerError(f"{path} is damaged, or is not text; save it as UTF-8") from error


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    # Unmarked UTF-16 shows as a zero beside each ASCII character.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"
