"""Decides which search and which model runs where, and when.

Effort goes to people whom nothing precise is following, and to parts of the image that have changed
and that no track explains.
"""

import math

import numpy as np

from swarm_tracker.arrays import Array, Image, Mask
from swarm_tracker.perception.proposals import change, torso
from swarm_tracker.perception.subject import LONG_AGO_S, Subject
from swarm_tracker.perception.sweep import Sweep

_HELD_FACE_PERIOD_S, _TEXTURED_FACE_PERIOD_S, _RETRY_PERIOD_S = 0.25, 0.1, 0.066
_FACE_LOST_S = 1.0
_HELD_BODY_FACTOR = 10
_URGENT_PERIOD_S = 0.1  # for a person with neither face nor depth
_NEWS_FACTOR, _QUIET_FACTOR, _BOXES_FACTOR = 0.5, 4, 2  # times the search period
_SLACK_S = 0.005  # stamps jitter, which must not stretch a period by a whole frame
_BOXES_S = 1.0
_NEWS_PX = 12  # of a thumbnail: about a third of a person at 6 m
_MOVING_CAMERA_SHARE = 0.15
_CROWD = 3  # for this many, one search of the whole image is cheaper than a look at each
_MOST_LOOKS = 3
_BODY_RANGE_M, _FACE_RANGE_M = 3.5, 5.0  # beyond these the landmark models add little


class Schedule:
    """is_camera_still: whether the background stayed in place between the last two searches."""

    def __init__(self) -> None:
        self.is_camera_still = True
        self._faces_s = self._bodies_s = self._shapes_s = self._boxes_s = LONG_AGO_S
        self._searched: Image | None = None

    def note_boxes(self, time_s: float) -> None:
        """An outside detector is searching too."""
        self._boxes_s = time_s

    def run(self, sweep: Sweep, picture: Image) -> None:
        """Do this frame's work. `picture` is its thumbnail."""
        settings, frame = sweep.settings, sweep.frame
        news = self._news(sweep, picture)
        is_quiet = news.sum() < _NEWS_PX
        period_s = settings.search_period_s * (_QUIET_FACTOR if is_quiet else _NEWS_FACTOR)
        if sweep.time_s - self._boxes_s < _BOXES_S:
            period_s *= _BOXES_FACTOR
        colour = frame.color is not None
        searching = _is_due(sweep, self._bodies_s, period_s)
        if colour and settings.face:
            self._measure_faces(sweep)
        lost = [
            one for one in sweep.subjects if not (one.is_followed or one.still) or not one.is_sure
        ]
        if frame.depth_m is not None and settings.depth:
            self._search_shapes(sweep, news, searching)
        due = [one for one in lost if _is_due(sweep, one.look_s, _URGENT_PERIOD_S)]
        if colour and settings.face and self._faces_are_due(sweep, lost, period_s, searching):
            self._faces_s = sweep.time_s
            sweep.search_faces()
        if searching or (len(due) >= _CROWD and _is_due(sweep, self._bodies_s, _URGENT_PERIOD_S)):
            if self._searched is not None:
                self.is_camera_still = news.mean() < _MOVING_CAMERA_SHARE
            self._bodies_s, self._searched = sweep.time_s, picture
            if colour and settings.body:
                sweep.search_bodies()
        if colour and settings.body:
            self._look_closely(sweep, due)
            self._measure_a_body(sweep)

    def _news(self, sweep: Sweep, picture: Image) -> Mask:
        """What has changed since the last search, away from everyone who is known."""
        news = change.changed(picture, self._searched)
        for one in sweep.subjects:
            if one.is_person:
                chest_m = one.centre_m + np.array([0.0, 0.45, 0.0])
                news[change.window(sweep.frame.camera, one.centre_m, 0.16, 0.2)] = False
                news[change.window(sweep.frame.camera, chest_m, 0.32, 1.25)] = False
        return news

    def _measure_faces(self, sweep: Sweep) -> None:
        for one in sweep.subjects:
            shows = one.faces_camera and not one.covered and one.centre_m[2] < _FACE_RANGE_M
            if shows and one.head is not None and _is_due(sweep, one.face_s, _face_period_s(one)):
                sweep.measure_face(one, one.centre_m / one.face_scale.value, one.head)

    def _search_shapes(self, sweep: Sweep, news: Mask, searching: bool) -> None:
        def is_news(centre_m: Array) -> bool:
            return searching or bool(
                news[change.window(sweep.frame.camera, centre_m, 0.1, 0.3)].any()
            )

        moving = any(not one.held or math.hypot(*one.velocity_m_s) > 0.3 for one in sweep.subjects)
        wanted = moving or news.sum() >= _NEWS_PX
        if searching or (wanted and _is_due(sweep, self._shapes_s, _URGENT_PERIOD_S)):
            self._shapes_s = sweep.time_s
            sweep.search_shapes(is_news)

    def _faces_are_due(
        self, sweep: Sweep, lost: list[Subject], period_s: float, searching: bool
    ) -> bool:
        """Sooner for someone who has just lost their face. It avoids the other search's frame."""
        if any(sweep.time_s - one.faced_s < _FACE_LOST_S for one in lost):
            period_s = min(period_s, _URGENT_PERIOD_S)
        late = _is_due(sweep, self._faces_s, period_s + _URGENT_PERIOD_S)
        return late or (not searching and _is_due(sweep, self._faces_s, period_s))

    def _look_closely(self, sweep: Sweep, due: list[Subject]) -> None:
        """Check newcomers, then those whom the search did not find well, the longest lost first."""
        if not sweep.has_keypoints:
            return
        waiting = []
        for one in sweep.subjects:
            seen = [each for each in one.proposals if each.source == torso.SOURCE]
            if one.face or (one.is_person and any(each.evidence.log_odds > 0 for each in seen)):
                one.look_s = sweep.time_s
            elif one.is_new or one in due:
                waiting.append(one)
        waiting.sort(key=lambda one: (one.look_s, one.centre_m[2]))
        for one in waiting[:_MOST_LOOKS]:
            sweep.look_closely(one)

    def _measure_a_body(self, sweep: Sweep) -> None:
        """The body model is the costliest, so people take turns."""
        overdue_s = [
            sweep.time_s - one.body_s - _body_period_s(sweep, one) for one in sweep.subjects
        ]
        if max(overdue_s, default=-math.inf) >= -_SLACK_S:
            sweep.measure_body(sweep.subjects[int(np.argmax(overdue_s))])


def _face_period_s(one: Subject) -> float:
    """The pixels carry a head between measurements, for as long as they hold it."""
    if one.time_s - one.faced_s > _FACE_LOST_S:
        return _HELD_FACE_PERIOD_S
    if one.face_disputed or one.face_s > one.faced_s or not (one.held or one.textured):
        return 0.0 if one.face_s == one.faced_s else _RETRY_PERIOD_S
    return _HELD_FACE_PERIOD_S if one.held else _TEXTURED_FACE_PERIOD_S


def _body_period_s(sweep: Sweep, one: Subject) -> float:
    # The model would invent a body on a bottle, or on whatever is in front.
    if one.covered or not (one.is_person or one.face) or one.centre_m[2] > _BODY_RANGE_M:
        return math.inf
    period_s = sweep.settings.body_period_s
    if one.body_disputed or one.is_twisted or not (one.is_followed or one.still):
        return min(period_s, _URGENT_PERIOD_S)
    return period_s * _HELD_BODY_FACTOR if one.held else period_s


def _is_due(sweep: Sweep, last_s: float, period_s: float) -> bool:
    return sweep.time_s - last_s >= period_s - _SLACK_S
