"""OTB's two curves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from swarm_tracker.bench.regions.metrics import DISTANCES_PX, OVERLAPS, Scores

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_curves(figure: Figure, results: Mapping[str, Scores]) -> None:
    """Each tracker's success by overlap, and its precision by distance."""
    success, precision = figure.subplots(1, 2, sharey=True)
    for name, scores in results.items():
        success.plot(OVERLAPS, scores["success_curve"], label=f"{name} {scores['auc']:.3f}")
        label = f"{name} {scores['precision']:.3f}"
        precision.plot(DISTANCES_PX, scores["precision_curve"], label=label)
    success.set(title="Success", xlabel="overlap above", ylabel="share of frames", ylim=(0, 1.01))
    precision.set(title="Precision", xlabel="centre error within (px)")
    for axes, title, side in ((success, "AUC", "left"), (precision, "at 20 px", "right")):
        axes.margins(x=0)
        axes.grid(alpha=0.3)
        axes.legend(title=title, loc=f"lower {side}")
