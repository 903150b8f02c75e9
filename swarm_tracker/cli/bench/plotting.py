"""The file that `--plot` names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.atomic_write import staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@contextmanager
def saved_figure(path: Path | None) -> Iterator[Figure | None]:
    """A figure that is written at the block's end, given a path. A bad one is refused at once."""
    if path is None:
        yield None
        return
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 6.5), layout="constrained")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise SwarmTrackerError(f"cannot plot to {path}; end its name in .png, .svg or .pdf")
    with staged(path) as scratch:
        yield figure
        figure.savefig(scratch)
