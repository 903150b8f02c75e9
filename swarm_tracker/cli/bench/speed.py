"""`bench speed`: the CPU, memory and start-up time of head tracking."""

import argparse
import sys
from pathlib import Path

import cv2

from swarm_tracker.bench.memory import peak_memory_mb
from swarm_tracker.bench.speed import frames
from swarm_tracker.bench.speed.kernels import kernel_costs
from swarm_tracker.cli.bench.printing import add_json_argument, print_results
from swarm_tracker.cli.ranges import at_least

_SIZES = ((640, 480), (1280, 720), (1920, 1080))
_CROWDS = (2, 4, 8)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("--frames", type=at_least(1), default=300, help="frames per timing (300)")
    parser.add_argument(
        "--mediapipe", type=Path, metavar="PYTHON", help="a Python that has mediapipe==0.10.21"
    )
    add_json_argument(parser)


def run(args: argparse.Namespace) -> None:
    """Time frames of each size and crowd, then the kernels."""
    cv2.setNumThreads(1)
    rows: dict[str, frames.Row] = {}
    if args.mediapipe:
        rows["mediapipe"] = frames.mediapipe_cost(frames.scene(args.frames), args.mediapipe)
    else:
        print("swarm-tracker: to compare with MediaPipe, pass --mediapipe PYTHON", file=sys.stderr)
    start_s = frames.start_up_s()  # which also keeps the compiler out of the memory measured here
    for width, height in _SIZES:
        rows[f"{width}x{height}"] = frames.tracker_cost(frames.scene(args.frames, (width, height)))
        if (width, height) == _SIZES[0]:
            process = {"peak_memory_mb": peak_memory_mb(), "warm_start_s": start_s}
    for people in _CROWDS:
        rows[f"{people}_people"] = frames.tracker_cost(frames.scene(args.frames, people=people))
    if args.mediapipe:
        for row in rows.values():
            row["of_mediapipe"] = row["mean_ms"] / rows["mediapipe"]["mean_ms"]
    tables = {"frame": rows, "kernel": kernel_costs(), "process": {"tracker": process}}
    if args.json:
        print_results({name: row for table in tables.values() for name, row in table.items()}, True)
        return
    for heading, table in tables.items():
        print_results(table, False, heading)
        print()
