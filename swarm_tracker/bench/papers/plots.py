"""Pictures of the papers' experiments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from swarm_tracker.bench.papers.experiments import OPTIMUM
from swarm_tracker.bench.papers.sweeps import Curves
from swarm_tracker.bench.papers.trials import Figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_experiment(figure: Figure, results: Mapping[str, Figures], metric: str) -> None:
    """Each filter's error beside the paper's and the optimum, and its particles' health."""
    names = [name for name in results if name != OPTIMUM]

    def column(key: str) -> list[float]:
        return [results[name][key] for name in names]

    errors, health = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": (3, 2)})
    errors.errorbar(column(metric), names, xerr=column(f"{metric}_se"), fmt="o", label="measured")
    errors.plot(column(f"printed_{metric}"), names, "x", color="tab:red", label="in the paper")
    errors.axvline(results[OPTIMUM][metric], color="black", linestyle="--", label=OPTIMUM)
    wide = max(column(metric)) > 30 * min(column(metric))
    errors.set(
        xlabel=f"{metric.upper()}, with its standard error", xscale="log" if wide else "linear"
    )
    rows = np.arange(len(names))
    for shift, key, color in (-0.2, "effective", "tab:green"), (0.2, "distinct", "tab:gray"):
        health.barh(rows + shift, column(key), height=0.4, color=color, label=key)
    health.set(xlabel="particles, mean per step")
    errors.invert_yaxis()
    errors.grid(alpha=0.3)
    errors.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3, frameon=False)
    health.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False)


def plot_sweeps(figure: Figure, results: Mapping[str, Curves]) -> None:
    """The four panels of Mollaret's Figure 1."""
    panels = (
        ("particles", "rmse"),
        ("dimension", "rmse"),
        ("noise", "rmse"),
        ("particles", "effective"),
    )
    for axes, (swept, key) in zip(figure.subplots(2, 2).flat, panels, strict=True):
        for name, curves in results.items():
            points = curves[swept]
            heights = [figures.get(key, np.nan) for figures in points.values()]
            bars = [figures.get(f"{key}_se", 0.0) for figures in points.values()]
            style = "k--" if name == OPTIMUM else "o-"
            axes.errorbar(list(points), heights, bars, fmt=style, markersize=3, label=name)
        axes.set(
            xlabel=swept, ylabel="RMSE per dimension" if key == "rmse" else "effective particles"
        )
        axes.grid(alpha=0.3)
    figure.axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
