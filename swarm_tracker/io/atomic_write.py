"""Output files that appear whole or not at all."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from swarm_tracker.errors import SwarmTrackerError


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, moved to `path` only if the block ends without error.

    A folder made there replaces a folder at `path`. A device or pipe gets a copy of the file.
    """
    with writing(path):
        is_stream = path.exists() and not (path.is_file() or path.is_dir())
        target = path if is_stream else path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=".swarm-", dir=None if is_stream else target.parent))
        scratch = folder / (path.name or target.name)
        try:
            yield scratch
            if is_stream:
                with scratch.open("rb") as source, target.open("wb") as stream:
                    shutil.copyfileobj(source, stream)
            else:
                _move(scratch, target)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Reports an `OSError` in the block as a failure to write `path`."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = "free some space" if full else "choose another place"
        raise SwarmTrackerError(f"cannot write {path}: {error.strerror}; {cure}") from error


def _move(scratch: Path, target: Path) -> None:
    if not (scratch.is_dir() and target.is_dir()):
        scratch.replace(target)
        return
    old = scratch.with_name(f"{scratch.name}.old")
    try:
        target.replace(old)
        scratch.replace(target)
    finally:
        if not os.path.lexists(target):
            old.replace(target)
