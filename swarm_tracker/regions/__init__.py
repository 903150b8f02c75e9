"""Tracking of 2-D regions. docs/regions.md is its manual."""

from swarm_tracker.regions.config import RegionSettings
from swarm_tracker.regions.foreground import ForegroundFinder
from swarm_tracker.regions.geometry import Box
from swarm_tracker.regions.tracker import RegionTracker

__all__ = ["Box", "ForegroundFinder", "RegionSettings", "RegionTracker"]
