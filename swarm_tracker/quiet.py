"""Keeps the chatter of native libraries off the terminal, where an error is one line."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path


@contextmanager
def quiet_stderr() -> Iterator[None]:
    """Discard whatever is written to stderr in the block."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def quiet_codecs() -> AbstractContextManager[None]:
    """Discard what native code writes to stderr in the block, and FFmpeg's log from now on."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    return quiet_stderr()
