"""Pose tables."""

from swarm_tracker.io.tables.poses import PoseTable, read_poses

__all__ = ["PoseTable", "read_poses"]
