"""One recording with its truth, and one run of the tracker on it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from swarm_tracker.evaluation.baselines import detected, linked
from swarm_tracker.evaluation.matching import NoMatchError, no_common_time
from swarm_tracker.evaluation.ranking import Blocks, Outcome
from swarm_tracker.evaluation.scoring import Rules, score, true_tracks
from swarm_tracker.evaluation.tracks import Tracks
from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import Warn
from swarm_tracker.io.replay import Recording, ReplayOptions
from swarm_tracker.io.tables import PoseTable
from swarm_tracker.people import Snapshot

_WARM_UP_SHARE = 0.02
_EDGE_NS = 20_000_000


@dataclass(frozen=True)
class Trial:
    """What every contender is run on.

    truth: the part that is scored, on the recording's clock. Replay stops where it ends.
    detections: what the baselines are given.
    """

    source: Path
    options: ReplayOptions
    truth: PoseTable
    rules: Rules
    detections: Tracks

    @classmethod
    def prepare(
        cls,
        source: Path,
        options: ReplayOptions,
        truth: PoseTable,
        rules: Rules,
        config: Config,
        warn: Warn,
    ) -> "Trial":
        """Keep the truth that falls within the recording, and its detections or else our own."""
        recording = Recording(source, config, options, warn)
        frames = [(seen.stamp_ns, seen.detections) for seen in recording.observations()]
        stamps_ns = np.array([stamp_ns for stamp_ns, _ in frames])
        whole = Recording(source, config, replace(options, start_s=0.0))
        start_ns = next(whole.observations()).stamp_ns
        try:
            truth = true_tracks(truth, rules.offset_s, start_ns).to_table()
            inside = truth.stamps_ns >= stamps_ns.min() - _EDGE_NS
            inside &= truth.stamps_ns <= stamps_ns.max() + _EDGE_NS
            if not inside.any():
                raise no_common_time(stamps_ns, truth.stamps_ns)
        except NoMatchError as error:
            raise NoMatchError(f"{source}: {error}") from error
        if not any(detections for _, detections in frames):
            frames = list(detected(recording.observations(), config))
        return cls(
            source, options, truth.rows(inside), replace(rules, offset_s=0.0), linked(frames)
        )

    def run(self, config: Config) -> Outcome:
        """Track the recording, and score the result."""
        costs_s: list[float] = []

        def snapshots() -> Iterator[Snapshot]:
            started_s = time.thread_time()
            for result in Recording(self.source, config, self.options).results():
                if result.is_new:
                    costs_s.append(time.thread_time() - started_s)
                    yield result.snapshot
                    started_s = time.thread_time()
                if result.snapshot.stamp_ns >= self.truth.stamps_ns[-1]:
                    return

        estimate = PoseTable.from_snapshots(snapshots())
        # The slowest frames open files and load kernels, which only a process's first run pays for.
        steady_s = sorted(costs_s)[: int(len(costs_s) * (1 - _WARM_UP_SHARE))] or costs_s
        return self.outcome(estimate, 1000 * float(np.mean(steady_s)))

    def outcome(self, estimate: PoseTable, cpu_ms: float = 0.0) -> Outcome:
        """How `estimate` fares. Finding nobody is a result, not an error."""
        blocks = Blocks.over(self.truth.stamps_ns)
        try:
            return Outcome.of(score(estimate, self.truth, self.rules), blocks, cpu_ms)
        except NoMatchError as error:
            return Outcome.missed(len(self.truth), blocks, cpu_ms, f"{self.source}: {error}")
