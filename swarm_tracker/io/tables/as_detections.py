"""A pose table as a detector's output."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from swarm_tracker.arrays import Mask
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages.basics import SECOND_NS, Warn
from swarm_tracker.io.result import Result
from swarm_tracker.io.tables.columns import VALUES
from swarm_tracker.io.tables.poses import PoseTable
from swarm_tracker.io.tables.reading import MILLIMETRES_ABOVE, SLOWEST_S
from swarm_tracker.people.observation import Detection, Observation


def check_table(table: PoseTable, name: str, max_people: int, warn: Warn) -> None:
    """Refuse a table that measures nothing, and warn of one that is unlikely to be as meant."""
    if not _measured(table).any():
        raise SwarmTrackerError(
            f"{name} has no measurements; give rows that have any of {', '.join(VALUES)}, "
            "and a confidence that is not 0"
        )
    z_m = np.abs(table.values[:, 2])
    if (z_m > MILLIMETRES_ABOVE).sum() > (z_m <= MILLIMETRES_ABOVE).sum():
        warn("table-units", f"{name}: z_m is mostly over {MILLIMETRES_ABOVE:g}; give it in metres")
    if (table.confidence > 1).any():
        warn("table-confidence", f"{name}: confidence over 1 counts as 1; scale it from 0 to 1")
    stamps_ns, counts = np.unique(table.stamps_ns, return_counts=True)
    if len(counts) > 1 and (step_s := np.median(np.diff(stamps_ns)) / SECOND_NS) > SLOWEST_S:
        warn(
            "table-time",
            f"{name} has rows {step_s:g} s apart, too far to track; if its times are not seconds, "
            "name the column time_ms, time_us or time_ns",
        )
    if (most := counts.max()) > max_people:
        warn(
            "table-crowd",
            f"{name} has {most} rows at one time, and {max_people} people are tracked at most; "
            "save the times with all their digits, or raise max_people",
        )


def is_one_person(table: PoseTable) -> bool:
    """Whether the table has no ids and one row per time."""
    return bool(np.diff(table.stamps_ns).all() and (table.ids == "").all())


def table_observations(table: PoseTable) -> Iterator[Observation]:
    """One observation for each time."""
    stamps_ns, starts = np.unique(table.stamps_ns, return_index=True)
    one_person, measured = is_one_person(table), _measured(table)
    confidence = np.nan_to_num(table.confidence, nan=1.0).clip(0.0, 1.0)
    for stamp_ns, start, end in zip(stamps_ns, starts, [*starts[1:], len(table)], strict=False):
        detections = tuple(
            Detection(
                table.values[row].copy(),
                "table",
                "1" if one_person else str(table.ids[row]),
                float(confidence[row]),
            )
            for row in range(start, end)
            if measured[row]
        )
        yield Observation(int(stamp_ns), detections=detections)


def with_one_id(results: Iterable[Result]) -> Iterator[Result]:
    """The results, with the first id also on each track that follows a gap."""
    first_id = None
    for result in results:
        snapshot = result.snapshot
        if len(snapshot.people) == 1:
            first_id = first_id or snapshot.people[0].id
            person = replace(snapshot.people[0], id=first_id)
            snapshot = replace(snapshot, people=(person,), main=snapshot.main and person)
        yield replace(result, snapshot=snapshot)


def _measured(table: PoseTable) -> Mask:
    # A detector that has lost the face may write zeros, or its last pose, with no confidence.
    return np.isfinite(table.values).any(axis=1) & (table.confidence != 0)
