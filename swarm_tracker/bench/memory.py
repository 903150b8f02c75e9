"""The memory that benchmarks report."""

import resource
import sys


def peak_memory_mb() -> float:
    """The most that this process has held, in millions of bytes."""
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e6
