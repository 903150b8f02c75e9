"""Who is being tracked: which reading is whose, who joins, and who leaves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.estimation.noise import SourceNoise
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.tracks.association import Forecast, match
from swarm_tracker.people.tracks.source_link import SourceLink
from swarm_tracker.people.tracks.track import Track
from swarm_tracker.people.transform import Transform

_SPARE_CANDIDATES = 2
_CANDIDATE_MISSES = 2
_SAME_HEAD_M = 0.12
_SAME_HEAD_S = 0.5
_RESUME_S = 5.0
_MOST_SOURCES = 64


@dataclass
class _Record:
    """A track's standing.

    displaced: the people who went missing as this candidate appeared; it may be one of them.
    distinct_s: when it last stood apart from every older track.
    """

    displaced: list[Track]
    distinct_s: float
    links: dict[str, SourceLink] = field(default_factory=dict)


class Roster:
    """The tracks. A newcomer is a hidden candidate until confirmed, unless nobody else is there."""

    def __init__(self, config: TrackerConfig, ids: Iterator[str]) -> None:
        self._config = config
        self._ids = ids
        self._rng = np.random.default_rng(config.seed)
        self._noise: dict[str, SourceNoise] = {}
        self._records: dict[Track, _Record] = {}

    @property
    def tracks(self) -> list[Track]:
        """Every track, candidates included, oldest first."""
        return list(self._records)

    @property
    def reported(self) -> list[Track]:
        """The tracks that have an id."""
        return [track for track in self._records if track.id]

    def configure(self, config: TrackerConfig) -> None:
        """Go on under new settings; if there is now too little room, the newest leave."""
        if config.seed != self._config.seed:
            self._rng.bit_generator.state = np.random.default_rng(config.seed).bit_generator.state
        self._config = config
        for track in self.reported[config.max_people :]:
            del self._records[track]
        for track in self._records:
            track.configure(config)

    def assign(
        self, time_s: float, detections: Sequence[Detection], camera_pose: Transform
    ) -> tuple[dict[Track, list[Reading]], int]:
        """Each track's readings, and how many detections were turned away.

        Tracks are started as needed, and have had their first reading already.
        """
        # After total silence a track may resume, since nobody has been told that it ended.
        for track in self.tracks:
            if time_s - track.lifetime.seen_s > max(_RESUME_S, self._config.tracks.coast_s):
                del self._records[track]
        found: dict[Track, list[Reading]] = {}
        refused = 0
        for source in dict.fromkeys(detection.source for detection in detections):
            noise = self._noise_of(source)
            readings = [noise.read(one, camera_pose) for one in detections if one.source == source]
            pairs, left = self._match(time_s, source, readings)
            for track, reading in pairs.items():
                found.setdefault(track, []).extend(self._take(time_s, track, reading))
            missed = self._note_misses(time_s, source, {one.detection.id for one in readings})
            left.sort(key=lambda one: _squared_range(one, camera_pose))
            refused += self._start(time_s, left, missed)
        return found, refused

    def review(self, time_s: float) -> int:
        """Drop the departed and confirm candidates. Returns how many came to nothing."""
        settings, false_starts = self._config.tracks, 0
        doubles = self._doubles(time_s)
        for track, record in list(self._records.items()):
            misses = min((link.misses for link in record.links.values()), default=0)
            failed = not track.id and misses >= _CANDIDATE_MISSES
            if failed or track in doubles or track.lifetime.is_over(time_s, settings):
                false_starts += not track.id and not record.displaced
                del self._records[track]
        alone = not self.reported
        for track in [track for track in self._records if not track.id]:
            if track.lifetime.is_consistent:
                self._inherit(time_s, track)
            wanted = not track.id and (alone or track.lifetime.is_confirmed(settings))
            if wanted and len(self.reported) < self._config.max_people:
                track.id = next(self._ids)
                self._records[track].displaced = []
        return false_starts

    def _noise_of(self, source: str) -> SourceNoise:
        """The source's noise. Only the most recently heard sources are remembered."""
        self._noise[source] = self._noise.pop(source) if source in self._noise else SourceNoise()
        if len(self._noise) > _MOST_SOURCES:
            oldest = next(iter(self._noise))
            del self._noise[oldest]
            for record in self._records.values():
                record.links.pop(oldest, None)
        return self._noise[source]

    def _match(
        self, time_s: float, source: str, readings: list[Reading]
    ) -> tuple[dict[Track, Reading], list[Reading]]:
        """The readings that belong to tracks, and the rest."""
        tracks, expected = self.tracks, []
        for track, record in self._records.items():
            name = record.links[source].id if source in record.links else ""
            pose, observed = track.predict(time_s), track.observed(time_s)
            expected.append(Forecast(pose, observed, name, is_candidate=not track.id))
        owners = {column: tracks[row] for row, column in match(expected, readings)}
        left = [reading for column, reading in enumerate(readings) if column not in owners]
        return {track: readings[column] for column, track in owners.items()}, left

    def _take(self, time_s: float, track: Track, reading: Reading) -> list[Reading]:
        """Learn from `reading`. Returns it as the track should use it; nothing for a repeat."""
        source, links = reading.detection.source, self._records[track].links
        link = links[source] = links.get(source) or SourceLink()
        if link.repeats(time_s, reading):
            return []
        self._noise[source].learn(link.trail, time_s, reading)
        return [link.take(time_s, reading, track.predict(time_s).mean, links.values())]

    def _note_misses(self, time_s: float, source: str, ids: set[str]) -> list[Track]:
        """Returns the reported tracks that this source has only just lost."""
        missed = []
        for track, record in self._records.items():
            if link := record.links.get(source):
                link.miss(time_s, ids)
                lost = 0 < link.misses <= _CANDIDATE_MISSES
                if track.id and lost and track.lifetime.ended_before(time_s):
                    missed.append(track)
        return missed

    def _start(self, time_s: float, readings: list[Reading], missed: list[Track]) -> int:
        """Start candidates while there is room. Returns how many readings count as rejected.

        Those are the ones left out, and the ones that came in place of a known person's.
        """
        room = self._config.max_people + _SPARE_CANDIDATES * bool(missed) - len(self._records)
        admitted = readings[: max(room, 0)]
        refused = len(readings) - len(admitted)
        for reading in admitted:
            source, name = reading.detection.source, reading.detection.id
            displaced = [old for old in missed if self._records[old].links[source].id == name]
            refused += bool(displaced)
            track = Track(time_s, self._config, self._rng)
            self._records[track] = _Record(displaced, time_s)
            # At once, so that the next source can be matched to it.
            track.update(time_s, self._take(time_s, track, reading))
        return refused

    def _inherit(self, time_s: float, track: Track) -> None:
        """If someone vanished just as this candidate appeared, they jumped: it takes their id."""
        record, born_s = self._records[track], track.lifetime.born_s
        vanished = [
            old
            for old in record.displaced
            if old in self._records and old.lifetime.ended_before(born_s)
        ]
        if vanished:
            here = track.predict(time_s).mean[POSITION]
            old = min(vanished, key=lambda one: math.dist(one.predict(time_s).mean[POSITION], here))
            track.id, track.engager, record.displaced = old.id, old.engager, []
            del self._records[old]

    def _doubles(self, time_s: float) -> list[Track]:
        """The tracks that have been following the same head as an older one."""
        places: list[list[float]] = []
        doubles = []
        for track, record in self._records.items():
            crowded = False
            in_view = time_s - track.lifetime.seen_s < _SAME_HEAD_S / 2
            if len(self._records) > 1 and in_view and track.observed(time_s)[POSITION].all():
                here = track.predict(time_s).mean[POSITION].tolist()
                crowded = any(math.dist(here, there) < _SAME_HEAD_M for there in places)
                places.append(here)
            if not crowded:
                record.distinct_s = time_s
            elif not track.id or time_s - record.distinct_s >= _SAME_HEAD_S:
                doubles.append(track)
        return doubles


def _squared_range(reading: Reading, camera_pose: Transform) -> float:
    return float(np.nansum((reading.values[POSITION] - camera_pose.translation_m) ** 2))
