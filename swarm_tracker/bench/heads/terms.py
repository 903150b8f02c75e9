"""The figures by which head pose on real people is compared."""

import math

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.matching import NoMatchError
from swarm_tracker.evaluation.metrics import consistency
from swarm_tracker.evaluation.scoring import Rules, score
from swarm_tracker.evaluation.tracks import held
from swarm_tracker.filters.space import wrap_angle
from swarm_tracker.io.tables import PoseTable
from swarm_tracker.people.state import PITCH, SHOULDER_YAW, YAW

Row = dict[str, float]

_FAR_RAD = math.radians(45.0)


def head_terms(estimate: PoseTable, truth: PoseTable, axes: Array) -> Row:
    """Means over the true frames, with the last pose held through gaps; docs/results.md has each.

    An estimate that never meets its truth has only `posed_pct` and `ids`.
    """
    try:
        plain, aligned = (
            score(estimate, truth, Rules(align=kind, axes=axes)) for kind in (None, "head")
        )
    except NoMatchError:
        return {"posed_pct": 0.0, "ids": len(set(estimate.ids.tolist()))}
    errors, left, true = plain.held_errors, aligned.held_errors, plain.truth.states
    far = (np.abs(wrap_angle(true[:, [YAW, PITCH]])) > _FAR_RAD).any(axis=1)
    honesty = consistency(plain.states, true, plain.std).get("head", {})
    shoulders = held(plain.states, plain.truth.person)[:, SHOULDER_YAW]
    return {
        "posed_pct": 100 * float(plain.found.mean()),
        "ids": len(plain.estimate.names),
        "euler_deg": mean(np.array([errors[f"{one}_deg"] for one in ("yaw", "pitch", "roll")])),
        "geodesic_deg": mean(errors["head_deg"]),
        "aligned_deg": mean(left["head_deg"]),
        "beyond_45_deg": mean(left["head_deg"][far]),
        "position_mm": mean(left["position_mm"]),
        "shoulder_deg": mean(left["shoulder_deg"]),
        "sway_deg": _sway_deg(shoulders[np.isfinite(shoulders)]),
        "within_95_pct": 100 * honesty.get("within_95", math.nan),
    }


def mean(values: Array) -> float:
    """The mean of the values that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else math.nan


def _sway_deg(yaws_rad: Array) -> float:
    if not yaws_rad.size:
        return math.nan
    yaws_rad = np.unwrap(yaws_rad)
    return math.degrees(np.abs(yaws_rad - np.median(yaws_rad)).mean())
