"""Which of the cameras' tracks are the same person.

Tracks are assigned by position and heading, helped by each camera's own ids. One that a camera only
predicts starts nobody, and a newcomer beside another camera's person waits a third of a second.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.fusion.agreement import Agreement
from swarm_tracker.fusion.estimate import log_odds
from swarm_tracker.fusion.track import FRESH_S, Track
from swarm_tracker.fusion.view import View
from swarm_tracker.people.person import Person
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.tracks.association import best_pairs

# What a camera's own id is worth: while it sees them, and when it has just found them again.
_HELD_LOG_ODDS, _REFOUND_LOG_ODDS = 4.0, 1.0
_BARELY_LOG_ODDS, _SAME_LOG_ODDS = 0.1, 5.0
_SIMULTANEOUS_S = 0.06
_SUSPECT_M = 0.6


class Roster:
    """tracks: oldest first. Each camera gives a track at most one view."""

    def __init__(self, cameras: Sequence[str], ids: Iterator[str]) -> None:
        self.tracks: list[Track] = []
        self.agreement = Agreement(cameras)
        self._ids = ids
        self._views: dict[str, dict[str, View]] = {name: {} for name in cameras}

    def take(self, camera: str, time_s: float, people: Sequence[Person], period_s: float) -> None:
        """Take in everyone whom a camera lists at `time_s`."""
        before = self._views[camera]
        listed = {each.id: View.after(before.get(each.id), camera, time_s, each) for each in people}
        self._views[camera] = listed
        # A track that its camera only predicts stays where it is, and starts nobody.
        seen = [view for view in listed.values() if view.seen_s == time_s]
        pairs = best_pairs(self._scores(seen)) if seen and self.tracks else []
        homes = {column: self.tracks[row] for row, column in pairs}
        for track in self.tracks:
            if (held := track.views.get(camera)) and held.is_listed:
                view = listed.get(held.person.id)
                is_predicted = view and view.seen_s < time_s
                track.views[camera] = (
                    view if view and is_predicted else replace(held, is_listed=False)
                )
        for column, view in enumerate(seen):
            if column not in homes:
                homes[column] = Track(next(self._ids), time_s, self.agreement)
                self.tracks.append(homes[column])
            self._place(view, homes[column], period_s)
        self._merge(time_s)

    def report(self, time_s: float, coast_s: float) -> dict[str, Person]:
        """Everyone by id, but for a newcomer who may yet prove to be another camera's person."""
        shown: dict[Track, Person] = {}
        for track in self.tracks:
            person = track.report(time_s, coast_s)
            if person and not (
                time_s - track.born_s < FRESH_S
                and any(
                    np.linalg.norm((person.state - other.state)[POSITION]) < _SUSPECT_M
                    and track.may_be(elder, time_s)
                    for elder, other in shown.items()
                )
            ):
                shown[track] = person
        return {person.id: person for person in shown.values()}

    def forget(self, before_s: float) -> None:
        """End the tracks that no camera has seen or listed since `before_s`."""
        for track in self.tracks:
            track.views = {
                name: view
                for name, view in track.views.items()
                if (view.latest.time_s if view.is_listed else view.seen_s) >= before_s
            }
        self.tracks = [track for track in self.tracks if track.views]

    def _scores(self, views: Sequence[View]) -> Array:
        """(tracks, views): the log odds that a view is of that track, and not of a newcomer."""
        scores = np.empty((len(self.tracks), len(views)))
        estimates = [self.agreement.corrected(view.camera, view.latest) for view in views]
        for row, track in enumerate(self.tracks):
            forecast = track.forecast(views[0].seen_s)
            for column, (view, estimate) in enumerate(zip(views, estimates, strict=True)):
                scores[row, column] = _score(log_odds(forecast, estimate), view, track)
        return np.where(scores > 0, scores, -np.inf)

    def _place(self, view: View, home: Track, period_s: float) -> None:
        time_s, span_s = view.seen_s, min(period_s, FRESH_S)
        view = view.following(home.views.get(view.camera))
        home.views[view.camera] = self._views[view.camera][view.person.id] = view
        for name, other in home.views.items():
            near = other.sighting(time_s)
            if other is not view and abs(near.time_s - time_s) <= _SIMULTANEOUS_S:
                self.agreement.compare((view.camera, name), view.latest, near.at(time_s), span_s)

    def _merge(self, time_s: float) -> None:
        """Two heads cannot share a place, so tracks of different cameras that do are one."""
        for elder, younger in itertools.combinations(self.tracks, 2):
            if (
                younger.may_be(elder, time_s)
                and log_odds(elder.forecast(time_s), younger.forecast(time_s)) > _SAME_LOG_ODDS
            ):
                views = map(younger.views.__getitem__, younger.watchers(time_s))
                elder.views |= {view.camera: view for view in views if view.is_listed}
                self.tracks.remove(younger)
                return


def _score(fit: float, view: View, track: Track) -> float:
    """`fit`, with what the camera's own ids say. Unless another camera or a better fit
    speaks against them, they hold.
    """
    held, watchers = track.views.get(view.camera), track.watchers(view.seen_s)
    has_witness = bool(watchers - {view.camera})
    if held is None or not held.is_listed:
        return fit
    if held.person.id != view.person.id:
        return fit if has_witness or view.camera not in watchers else -np.inf
    trust = _HELD_LOG_ODDS if view.camera in watchers else _REFOUND_LOG_ODDS
    return fit + trust if has_witness else max(fit + trust, _BARELY_LOG_ODDS)
