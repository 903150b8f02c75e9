"""What each source has said about each track, and so which of its readings is whose."""

from collections.abc import Sequence

from swarm_tracker.people.cues.reading import Reading
from swarm_tracker.people.estimation.noise import SourceNoise
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.tracks.association import Forecast, match
from swarm_tracker.people.tracks.source_link import SourceLink
from swarm_tracker.people.tracks.track import Track
from swarm_tracker.people.transform import Transform

_MOST_SOURCES = 64


class Sources:
    """The noise of each source. Only the most recently heard are remembered."""

    def __init__(self) -> None:
        self._noise: dict[str, SourceNoise] = {}

    def read(self, detection: Detection, camera_pose: Transform) -> Reading:
        """The detection with its noise."""
        noise = self._noise.pop(detection.source, None) or SourceNoise()
        self._noise[detection.source] = noise
        return noise.read(detection, camera_pose)

    def prune(self, tracks: Sequence[Track]) -> None:
        """Forget the sources that are too many."""
        for oldest in list(self._noise)[:-_MOST_SOURCES]:
            del self._noise[oldest]
            for track in tracks:
                track.links.pop(oldest, None)

    def take(self, time_s: float, track: Track, reading: Reading) -> list[Reading]:
        """Learn from `reading`. Returns it as the track should use it; nothing for a repeat."""
        source = reading.detection.source
        link = track.links[source] = track.links.get(source) or SourceLink()
        if link.repeats(time_s, reading):
            return []
        stated = reading.detection.std
        if stated is None or not (stated > 0)[reading.measured].all():
            self._noise[source].learn(link.trail, time_s, reading)
        else:
            link.trail.append((time_s, reading.values))
        return [link.take(time_s, reading, track.predict(time_s).mean, track.links.values())]


def associate(time_s: float, tracks: Sequence[Track], readings: list[Reading]) -> dict[int, Track]:
    """The track of each of one source's `readings` that has one, by the reading's index."""
    source, expected = readings[0].detection.source, []
    for track in tracks:
        name = track.links[source].id if source in track.links else ""
        pose, observed = track.predict(time_s), track.observed(time_s)
        expected.append(Forecast(pose, observed, name, is_candidate=not track.id))
    return {column: tracks[row] for row, column in match(expected, readings)}
