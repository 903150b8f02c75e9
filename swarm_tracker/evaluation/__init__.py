"""Metrics, reports and a simulated scene. docs/evaluation.md is their manual."""

from swarm_tracker.evaluation.scoring import Rules, Score, score

__all__ = ["Rules", "Score", "score"]
