"""The `region_node` executable."""

import sys

from swarm_tracker.cli.main import guarded
from swarm_tracker.ros.interrupts import until_interrupted


def _run() -> int:
    with until_interrupted():
        # Imported here, so that a missing package is named in one line.
        from swarm_tracker.ros.region_node import RegionNode
        from swarm_tracker.ros.session import run_node

        run_node(RegionNode, sys.argv[1:])
    return 0


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return guarded(_run, exiting=True)


if __name__ == "__main__":
    sys.exit(main())
