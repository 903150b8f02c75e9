"""Who is being tracked: track initiation, confirmation and deletion."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from swarm_tracker.people.config import TrackerConfig
from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.detector import BUILT_IN, Finding
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.tracks import existence, identity
from swarm_tracker.people.tracks.attention import Engager
from swarm_tracker.people.tracks.sources import Sources, associate
from swarm_tracker.people.tracks.track import Track
from swarm_tracker.people.transform import Transform

_SPARE_CANDIDATES = 2
_JUST_LOST = 2  # how many of a source's messages may have passed over someone who jumped
_SAME_HEAD_M = 0.12
_SAME_HEAD_S = 0.5
_RESUME_S = 10.0

Readings = dict[Track, list[Reading]]


@dataclass
class _Record:
    """A track's standing.

    displaced: the people who went missing as this candidate appeared; it may be one of them.
    distinct_s: when it last stood apart from every older track.
    """

    displaced: list[Track]
    distinct_s: float
    is_hidden: bool = False


class Roster:
    """The tracks. A newcomer is a hidden candidate until the evidence makes them a person."""

    def __init__(self, config: TrackerConfig, ids: Iterator[str]) -> None:
        self._config = config
        self._ids = ids
        self._rng = np.random.default_rng(config.seed)
        self._sources = Sources()
        self._records: dict[Track, _Record] = {}
        self._departed: list[identity.Missing] = []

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
    ) -> tuple[Readings, int]:
        """Each track's readings of outside detections, and how many were turned away.

        Tracks are started as needed, and have had their first reading already.
        """
        # After total silence a track may resume, since nobody has been told that it ended.
        for track in self.tracks:
            if time_s - track.existence.seen_s > max(_RESUME_S, self._config.tracks.coast_s):
                del self._records[track]
        found: Readings = {}
        refused = 0
        for source in dict.fromkeys(detection.source for detection in detections):
            own = [
                self._sources.read(one, camera_pose) for one in detections if one.source == source
            ]
            owners = associate(time_s, self.tracks, own)
            for index, track in owners.items():
                found.setdefault(track, []).extend(self._take(time_s, track, own[index]))
            missed = self._note_misses(time_s, source, {one.detection.id for one in own})
            left = [one for index, one in enumerate(own) if index not in owners]
            left.sort(key=lambda one: _squared_range(one, camera_pose))
            refused += self._start(time_s, left, missed)
        self._sources.prune(self.tracks)
        return found, refused

    def witness(
        self, time_s: float, findings: Sequence[Finding], camera_pose: Transform, found: Readings
    ) -> None:
        """Weigh what the built-in detectors saw, and add its readings to `found`."""
        known = {track.key: track for track in self._records}
        for finding in findings:
            readings = [self._sources.read(one, camera_pose) for one in finding.detections]
            track = known.get(finding.key) or self._welcome(time_s, finding, readings)
            if track is None or track not in self._records:
                continue
            self._records[track].is_hidden = finding.is_hidden
            for evidence in finding.evidence:
                track.weigh(time_s, evidence)
            for reading in readings:
                found.setdefault(track, []).extend(self._sources.take(time_s, track, reading))

    def excuse(self, since_s: float, span_s: float) -> None:
        """The camera was silent from `since_s`. That is nothing against those whom only it saw."""
        for track in self._records:
            if track.existence.seen_s <= since_s and not _is_outside(track):
                track.existence.excuse(span_s)

    def review(self, time_s: float) -> int:
        """Drop the departed and confirm candidates. Returns the outside ones that failed."""
        settings, false_starts = self._config.tracks, 0
        self._departed = [
            one for one in self._departed if time_s - one.memory.time_s <= identity.MEMORY_S
        ]
        doubles = self._doubles(time_s)
        for track, record in list(self._records.items()):
            if track in doubles or track.existence.is_over(time_s, settings):
                false_starts += not (track.id or record.displaced) and _is_outside(track)
                del self._records[track]
                if track.id and track.memory and track not in doubles:
                    self._departed.append(identity.Missing(track.id, track.engager, track.memory))
        alone = not self.reported
        for track in [one for one in self._records if not one.id and one.existence.is_believed]:
            self._inherit(time_s, track)
            age_s = track.existence.seen_s - track.existence.born_s
            if not track.id and (alone or age_s >= settings.confirm_s - 1e-3):
                self._confirm(track)
        return false_starts

    def _take(self, time_s: float, track: Track, reading: Reading) -> list[Reading]:
        readings = self._sources.take(time_s, track, reading)
        if readings:
            track.weigh(time_s, existence.detected(reading.detection.confidence))
            if not self.reported:
                track.weigh(time_s, existence.FIRST_COMER)
        return readings

    def _note_misses(self, time_s: float, source: str, ids: set[str]) -> list[Track]:
        """Returns the reported tracks that this source has only just lost."""
        missed = []
        for track in self._records:
            link = track.links.get(source)
            if link and link.miss(time_s, ids) and not track.id:
                track.weigh(time_s, existence.PASSED_OVER)
            lost = link and 0 < link.misses <= _JUST_LOST
            if track.id and lost and track.existence.ended_before(time_s):
                missed.append(track)
        return missed

    def _start(self, time_s: float, readings: list[Reading], missed: list[Track]) -> int:
        """Start candidates while there is room. Returns how many readings count as rejected.

        Those are the ones left out, and the ones that came in place of a known person's.
        """
        taken = sum(bool(track.id) or _is_outside(track) for track in self._records)
        room = self._config.max_people + _SPARE_CANDIDATES * bool(missed) - taken
        admitted = readings[: max(room, 0)]
        refused = len(readings) - len(admitted)
        for reading in admitted:
            source, name = reading.detection.source, reading.detection.id
            displaced = [old for old in missed if old.links[source].id == name]
            refused += bool(displaced)
            track = Track(time_s, self._config, self._rng)
            self._records[track] = _Record(displaced, time_s)
            # At once, so that the next source can be matched to it.
            track.update(time_s, self._take(time_s, track, reading))
        return refused

    def _welcome(self, time_s: float, finding: Finding, readings: list[Reading]) -> Track | None:
        """The track of someone new to the camera: one that only others have seen, or a new one."""
        if not readings:
            return None
        unseen = [one for one in self._records if not any(map(_is_built_in, one.links))]
        track = associate(time_s, unseen, readings[:1]).get(0)
        if track is None and self._make_room(finding):
            track = Track(time_s, self._config, self._rng)
            self._records[track] = _Record([], time_s)
        if track:
            track.key = finding.key
        return track

    def _make_room(self, finding: Finding) -> bool:
        """Whether a newcomer fits in. Furniture must not keep out someone who is plainly there."""
        if len(self._records) < self._config.max_people + _SPARE_CANDIDATES:
            return True
        weak = [one for one in self._records if not (one.id or one.existence.is_believed)]
        if weak and finding.is_convincing:
            del self._records[weak[0]]
            return True
        return False

    def _inherit(self, time_s: float, track: Track) -> None:
        """Give a candidate the id of someone who jumped here, or who was hidden until now."""
        record, born_s = self._records[track], track.existence.born_s
        jumped = [
            old
            for old in record.displaced
            if old in self._records and old.existence.ended_before(born_s)
        ]
        if jumped:
            here = track.predict(time_s).mean[POSITION]
            old = min(jumped, key=lambda one: math.dist(one.predict(time_s).mean[POSITION], here))
            self._hand_over(old.id, old.engager, track)
        elif track.memory:
            missing = self._departed * (len(self.reported) < self._config.max_people) + [
                identity.Missing(old.id, old.engager, old.memory, self._records[old].is_hidden)
                for old in self.reported
                if old.memory and old.detected_s < born_s and old.existence.is_in_doubt(time_s)
            ]
            missing = [one for one in missing if one.memory.time_s < born_s]
            if known := identity.recognise(track.memory, missing, self._config.axes[:, 2]):
                self._hand_over(known.id, known.engager, track)

    def _hand_over(self, name: str, engager: Engager, track: Track) -> None:
        self._departed = [one for one in self._departed if one.id != name]
        self._records = {one: record for one, record in self._records.items() if one.id != name}
        track.id, track.engager, self._records[track].displaced = name, engager, []

    def _confirm(self, track: Track) -> None:
        if len(self.reported) < self._config.max_people:
            track.id = next(self._ids)
            self._records[track].displaced = []

    def _doubles(self, time_s: float) -> list[Track]:
        """The tracks that have been following the same head as an older one."""
        places: list[list[float]] = []
        doubles = []
        for track, record in sorted(self._records.items(), key=lambda item: not item[0].id):
            crowded = False
            in_view = time_s - track.existence.seen_s < _SAME_HEAD_S / 2
            if len(self._records) > 1 and in_view and track.observed(time_s)[POSITION].all():
                here = track.predict(time_s).mean[POSITION].tolist()
                crowded = any(math.dist(here, there) < _SAME_HEAD_M for there in places)
                places.append(here)
            if not crowded:
                record.distinct_s = time_s
            elif not track.id or time_s - record.distinct_s >= _SAME_HEAD_S:
                doubles.append(track)
        return doubles


def _is_built_in(source: str) -> bool:
    return source.startswith(BUILT_IN)


def _is_outside(track: Track) -> bool:
    return not all(map(_is_built_in, track.links))


def _squared_range(reading: Reading, camera_pose: Transform) -> float:
    return float(np.nansum((reading.values[POSITION] - camera_pose.translation_m) ** 2))
