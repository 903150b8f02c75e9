"""What each part of the image tracker adds: the same recording, with parts left out."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from swarm_tracker.evaluation.baselines import BASELINES, smoothed
from swarm_tracker.evaluation.comparison import in_parallel
from swarm_tracker.evaluation.scoring import Rules, score
from swarm_tracker.evaluation.trial import Trial
from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import ignore
from swarm_tracker.io.replay import Recording, ReplayOptions
from swarm_tracker.io.tables import PoseTable
from swarm_tracker.people.state import YAW

Row = dict[str, float]

VARIANTS: dict[str, dict[str, object]] = {
    "swarm_no_cues": {"cues.depth": False, "cues.appearance": False},
    "swarm_appearance": {"cues.depth": False},
    "swarm_depth": {"cues.appearance": False},
    "default": {},
    "polish_only": {"swarm.particles": 1, "swarm.iterations": 1},
    "swarm_only": {"motion.polish_steps": 0, "swarm.refinements": 0},
}
_FRONTAL_RAD = np.radians(60.0)


def ablate(
    source: Path, options: ReplayOptions, truth: PoseTable, rules: Rules, config: Config, runs: int
) -> dict[str, Row]:
    """Mean errors of each variant over `runs` seeds, and the default's worst over those seeds."""
    found = Trial.prepare(source, options, truth, rules, config, ignore).detections
    rows, seeds = {}, [(config.seed + number) % 2**32 for number in range(runs)]
    if len(found):
        rows["detectors"] = _row(found.to_table(), truth, rules)
        filtered = [smoothed(found, one).to_table() for one in BASELINES["one_euro"].values()]
        rows["one_euro_best"] = _reduced([_row(one, truth, rules) for one in filtered], np.min)
    for name, changes in VARIANTS.items():
        configs = [config.updated({**changes, "seed": seed}) for seed in seeds]
        scored = in_parallel(
            _run, [(source, options, truth, rules, one) for one in configs], 1, name
        )
        rows[name] = _reduced(scored, np.mean)
        if name == "default":
            rows["default_worst"] = _reduced(scored, np.max)
    return rows


def _run(
    source: Path, options: ReplayOptions, truth: PoseTable, rules: Rules, config: Config
) -> Row:
    results = Recording(source, config, options).results()
    return _row(
        PoseTable.from_snapshots(one.snapshot for one in results if one.is_new), truth, rules
    )


def _row(estimate: PoseTable, truth: PoseTable, rules: Rules) -> Row:
    """The last value is held through gaps, so that losing the hard frames gains nothing."""
    scored = score(estimate, truth, rules)
    errors, frontal = scored.held_errors, np.abs(scored.truth.states[:, YAW]) <= _FRONTAL_RAD
    columns = {
        "head_deg": errors["head_deg"],
        "frontal_deg": errors["head_deg"][frontal],
        "shoulder_deg": errors["shoulder_deg"],
        "position_mm": errors["position_mm"],
    }
    means = {
        name: np.nanmean(one) if np.isfinite(one).any() else np.nan for name, one in columns.items()
    }
    return {
        "lost": np.isnan(scored.errors["head_deg"]).sum(),
        "ids": len(scored.estimate.names),
        **means,
    }


def _reduced(rows: Sequence[Row], reduce: Callable[[list[float]], float]) -> Row:
    return {name: float(reduce([row[name] for row in rows])) for name in rows[0]}
