"""`swarm-tracker doctor`: checks the install and the running graph, and advises a launch line."""

import argparse
from collections.abc import Iterable

from swarm_tracker.cli.ranges import within
from swarm_tracker.ros.doctor import install
from swarm_tracker.ros.doctor.finding import Finding, Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--seconds",
        type=within(0.1, 60),
        default=2.0,
        metavar="S",
        help="how long to wait for topics to appear, and then to listen (default 2)",
    )


def run(args: argparse.Namespace) -> int:
    """Print the report. The status is 1 if it holds a problem."""
    print("Install")
    has_libraries, has_ros = _report(install.check_libraries()), _report(install.check_ros())
    has_models = has_libraries and _report([install.check_models()])
    if not (has_libraries and has_ros):
        return 1
    from swarm_tracker.ros.doctor.visit import examine_graph

    return int(not (_report(examine_graph(args.seconds, has_models)) and has_models))


def _report(lines: Iterable[str | Finding]) -> bool:
    """Print each as it comes, and say whether all is well."""
    is_well = True
    for line in lines:
        print(line, flush=True)
        is_well &= not (isinstance(line, Finding) and line.verdict is Verdict.PROBLEM)
    return is_well
