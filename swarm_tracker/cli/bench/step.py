"""`bench step`: the CPU time of one filter step, against the `particles` library's."""

import argparse
import sys

from swarm_tracker.bench.papers.step_cost import has_peer, step_costs
from swarm_tracker.cli.bench.printing import add_json_argument, print_results
from swarm_tracker.cli.ranges import at_least


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("--steps", type=at_least(1), default=40, help="steps per timing (40)")
    add_json_argument(parser)


def run(args: argparse.Namespace) -> None:
    """Time every filter, and print the table."""
    if not has_peer():
        print(
            "swarm-tracker: for the speedup column, `pip install particles` "
            "(it needs NumPy 1, so use a spare environment)",
            file=sys.stderr,
        )
    print_results(step_costs(args.steps), args.json)
