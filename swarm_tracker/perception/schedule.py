"""Decides which search and which model runs where, and when.

Effort goes to people whom nothing precise is following, and to parts of the image that have changed
and that no track explains. The costly jobs take turns, so that no frame is slow.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from swarm_tracker.arrays import Array, Image, Mask
from swarm_tracker.perception.proposals import change, torso
from swarm_tracker.perception.subject import LONG_AGO_S, Subject
from swarm_tracker.perception.sweep import Sweep

_FACE_PERIOD_S, _RARE_FACE_PERIOD_S, _OTHERS_FACE_PERIOD_S = 0.1, 0.3, 0.23
_SETTLED_FACES, _SETTLED_FACE_PERIOD_S = 6, 0.9  # more would tell a head in depth nothing new
_RETRY_PERIOD_S = 0.066
_DRIFT_RAD = math.radians(3.5)
_FACE_LOST_S = 1.0
_STEADY_BODY_FACTOR, _HELD_BODY_FACTOR = 8, 20
_URGENT_PERIOD_S = 0.1  # for a person with neither face nor depth
_BUSY_FACTOR, _NEWS_FACTOR, _QUIET_FACTOR, _BOXES_FACTOR = 0.5, 0.8, 6, 2  # of the search period
_SLACK_S = 0.005  # stamps jitter, which must not stretch a period by a whole frame
_TURN_S = 0.05  # how long a job waits for another's frame to pass
_BOXES_S = 1.0
_NEWS_PX = 10  # of a thumbnail: about a quarter of a person at 6 m
_SEARCHES_KEPT = 6  # so that a shadow, a fan or a curtain is not news again and again
_MOVING_CAMERA_SHARE = 0.15
_CROWD = 3  # for this many, one search of the whole image is cheaper than a look at each
_MOST_LOOKS = 3
_WALKING_M_S = 0.4
_BODY_RANGE_M, _FACE_RANGE_M = 3.5, 5.0  # beyond these the landmark models add little


class Schedule:
    """is_camera_still: whether the background stayed in place between the last two searches.

    overload: how many frames come for each one that is tracked. Searches, and the measuring of
        everyone but the main person, become that much rarer.
    """

    def __init__(self) -> None:
        self.is_camera_still, self.overload = True, 1.0
        self._faces_s = self._bodies_s = self._shapes_s = self._boxes_s = self._last_s = LONG_AGO_S
        self._searched: Image | None = None
        self._in_vain: deque[tuple[Image, Mask]] = deque(maxlen=_SEARCHES_KEPT)
        self._explained: Mask | None = None
        self._people = 0

    def note_boxes(self, time_s: float) -> None:
        """An outside detector is searching too."""
        self._boxes_s = time_s

    def run(self, sweep: Sweep, picture: Image) -> None:
        """Do this frame's work. `picture` is its thumbnail."""
        settings, frame, colour = sweep.settings, sweep.frame, sweep.frame.color is not None
        faces, bodies = colour and settings.face, colour and settings.body
        # A slow camera's next frame is too long to wait for.
        is_quick = sweep.time_s - self._last_s < _TURN_S * self.overload
        wait_s = min(_TURN_S * is_quick, settings.search_period_s)
        changed = change.blobs(change.changed(picture, self._searched))
        self._last_s, unexplained = sweep.time_s, changed & ~self._explain(sweep, picture)
        news = self._news(picture, unexplained)
        period_s = self._search_period_s(sweep, news)
        due = [one for one in sweep.subjects if self._needs_a_look(sweep, one)]
        searching = _is_due(sweep, self._bodies_s, period_s)
        crowded = len(due) >= _CROWD and _is_due(
            sweep, self._bodies_s, _URGENT_PERIOD_S * self.overload
        )
        taking_turns = wait_s * (searching or crowded)
        measuring = bodies and self._body_due(sweep, taking_turns)
        if faces:
            self._measure_faces(sweep, wait_s * bool(searching or crowded or measuring))
        if frame.depth_m is not None and settings.depth:
            self._search_shapes(sweep, changed, unexplained, searching)
        if faces and self._faces_are_due(
            sweep, period_s, news, max(taking_turns, wait_s * bool(measuring))
        ):
            self._faces_s = sweep.time_s
            sweep.search_faces()
        if searching or crowded:
            if self._searched is not None:
                self.is_camera_still = unexplained.mean() < _MOVING_CAMERA_SHARE
            self._bodies_s, self._searched, self._explained = sweep.time_s, picture, None
            if bodies:
                sweep.search_bodies()
            self._in_vain.append((picture, _places(sweep, sweep.subjects, picture)))
        if bodies:
            self._look_closely(sweep, due)
            if one := self._body_due(sweep, taking_turns):
                sweep.measure_body(one)

    def _explain(self, sweep: Sweep, picture: Image) -> Mask:
        """Wherever known people have been since the last search, unless one has been lost."""
        people = [one for one in sweep.subjects if one.is_person]
        if self._explained is None or len(people) < self._people:
            self._explained = np.zeros(picture.shape, bool)
        self._people = len(people)
        self._explained |= _places(sweep, people, picture)
        return self._explained

    def _news(self, picture: Image, unexplained: Mask) -> Mask:
        """Without what looks as it did in a search that found nobody there."""
        if not self.is_camera_still or unexplained.sum() < _NEWS_PX:
            return unexplained
        fresh = np.ones(picture.shape, bool)
        for searched, occupied in self._in_vain:
            fresh &= occupied | change.changed(picture, searched)
        return unexplained & change.blobs(fresh)

    def _search_period_s(self, sweep: Sweep, news: Mask) -> float:
        factor = _NEWS_FACTOR if news.sum() >= _NEWS_PX else _QUIET_FACTOR
        walkers = any(one.is_person and _is_walking(one) for one in sweep.subjects)
        if walkers or (factor == _NEWS_FACTOR and not self.is_camera_still):
            factor = _BUSY_FACTOR
        if sweep.time_s - self._boxes_s < _BOXES_S:
            factor *= _BOXES_FACTOR
        return sweep.settings.search_period_s * factor * self.overload

    def _needs_a_look(self, sweep: Sweep, one: Subject) -> bool:
        lost = not (one.is_followed or one.still) or not one.is_sure
        return lost and _is_due(sweep, one.look_s, _URGENT_PERIOD_S)

    def _patience(self, one: Subject) -> float:
        return 1.0 if one.is_main else self.overload

    def _measure_faces(self, sweep: Sweep, wait_s: float) -> None:
        for one in list(sweep.subjects):
            period_s = _face_period_s(one)
            if self._patience(one) > 1:
                period_s = max(period_s, _RARE_FACE_PERIOD_S) * self.overload
            shows = one.faces_camera and not one.covered and one.centre_m[2] < _FACE_RANGE_M
            if (
                shows
                and one.head is not None
                and _is_due(sweep, one.face_s, period_s + wait_s * (period_s > 0))
            ):
                sweep.measure_face(one, one.centre_m / one.face_scale.value, one.head)

    def _search_shapes(self, sweep: Sweep, changed: Mask, news: Mask, searching: bool) -> None:
        def is_news(centre_m: Array) -> bool:
            return searching or bool(
                changed[change.window(sweep.frame.camera, centre_m, 0.1, 0.3)].any()
            )

        moving = any(not one.held or _is_walking(one) for one in sweep.subjects)
        wanted = moving or news.sum() >= _NEWS_PX
        if searching or (wanted and _is_due(sweep, self._shapes_s, _URGENT_PERIOD_S)):
            self._shapes_s = sweep.time_s
            sweep.search_shapes(is_news)

    def _faces_are_due(self, sweep: Sweep, period_s: float, news: Mask, wait_s: float) -> bool:
        """Sooner if someone may be about to pass in front, or has just lost their face."""
        if sweep.subjects and news.sum() >= _NEWS_PX:
            period_s /= 2
        if any(
            not (one.is_followed or one.still) and sweep.time_s - one.faced_s < _FACE_LOST_S
            for one in sweep.subjects
        ):
            period_s = min(period_s, _URGENT_PERIOD_S * self.overload)
        return _is_due(sweep, self._faces_s, period_s + wait_s)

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
        waiting.sort(key=lambda one: (not one.is_main, one.look_s, one.centre_m[2]))
        for one in waiting[: math.ceil(_MOST_LOOKS / self.overload)]:
            sweep.look_closely(one)

    def _body_due(self, sweep: Sweep, wait_s: float) -> Subject | None:
        """The body model is the costliest, so people take turns."""

        def overdue_s(one: Subject) -> float:
            return sweep.time_s - one.body_s - _body_period_s(sweep, one) * self._patience(one)

        first = max(sweep.subjects, key=overdue_s, default=None)
        return first if first and overdue_s(first) >= wait_s - _SLACK_S else None


def _places(sweep: Sweep, subjects: Sequence[Subject], picture: Image) -> Mask:
    """The parts of a thumbnail that these heads, and the bodies under them, cover."""
    covered = np.zeros(picture.shape, bool)
    for one in subjects:
        chest_m = one.centre_m + np.array([0.0, 0.55, 0.0])
        covered[change.window(sweep.frame.camera, one.centre_m, 0.16, 0.2)] = True
        covered[change.window(sweep.frame.camera, chest_m, 0.42, 1.15)] = True
    return covered


def _face_period_s(one: Subject) -> float:
    """The pixels carry a head between measurements, for as long as they hold it."""
    if one.time_s - one.faced_s > _FACE_LOST_S:
        return _RARE_FACE_PERIOD_S
    if one.face_s > one.faced_s:
        return _RETRY_PERIOD_S
    if not (one.held or one.textured):
        return 0.0
    if one.face_disputed:
        return 0.0 if one.is_main else _FACE_PERIOD_S
    if one.held and one.face_agreements >= _SETTLED_FACES and one.drift_rad < 2 * _DRIFT_RAD:
        return _SETTLED_FACE_PERIOD_S
    # Many looks average out the mesh's noise, which is worth its cost for one person.
    if not one.still and (one.drift_rad > _DRIFT_RAD or (one.is_main and not one.held)):
        return _FACE_PERIOD_S if one.is_main else _OTHERS_FACE_PERIOD_S
    return _RARE_FACE_PERIOD_S


def _body_period_s(sweep: Sweep, one: Subject) -> float:
    # The model would invent a body on a bottle, or on whatever is in front.
    if one.covered or not (one.is_person or one.face) or one.centre_m[2] > _BODY_RANGE_M:
        return math.inf
    period_s = sweep.settings.body_period_s
    if one.body_disputed or one.is_twisted or not (one.is_followed or one.still):
        return min(period_s, _URGENT_PERIOD_S) if one.is_main else period_s
    if one.held:
        return period_s * _HELD_BODY_FACTOR
    return (
        period_s * _STEADY_BODY_FACTOR
        if one.has_steady_shoulders
        else period_s * (1 if one.is_main else 2)
    )


def _is_walking(one: Subject) -> bool:
    return math.hypot(*one.velocity_m_s) > _WALKING_M_S


def _is_due(sweep: Sweep, last_s: float, period_s: float) -> bool:
    return sweep.time_s - last_s >= period_s - _SLACK_S
