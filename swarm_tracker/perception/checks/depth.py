"""Checks depth against what colour sees: that it is aligned, and in the right unit."""

import cv2
import numpy as np

from swarm_tracker.arrays import Image
from swarm_tracker.people.observation import Frame
from swarm_tracker.perception.checks.backoff import Backoff
from swarm_tracker.perception.checks.faces import Faces
from swarm_tracker.perception.checks.outlines import Edges
from swarm_tracker.perception.checks.scale import depth_over_size

_SCALE_PERIODS_S = (0.3, 2.0)
_LEAST_CONFIDENCE = 0.4
_PLAUSIBLE = (0.45, 2.0)  # any person, even through a lens whose field of view is a guess

_ALIGNMENT_PERIODS_S = (1.0, 8.0)
_RECENT_S = 0.5
_GLIMPSE_PX = (40, 30)
_JUMP = 0.01  # the share of the image where depth changes and colour does not
# In the units of `Edges.fit`: a fit that needs no search, and how much better another must be.
_GOOD_FIT, _BEATEN_BY_LAST, _BEATEN_BY_SEARCH = 0.15, 0.03, 0.07
_BEATEN_TIMES = 1.6


class ScaleCheck:
    """`ratio` is how many times too far depth puts heads, or None while it is believed.

    It looks for faces now and then, until one agrees with depth.
    """

    def __init__(self, faces: Faces) -> None:
        self._faces = faces
        self.ratio: float | None = None
        self._confirmed = False
        self.looks = Backoff(*_SCALE_PERIODS_S)

    def see(self, time_s: float, frame: Frame) -> None:
        """Look at an upright frame with colour and depth, if that is due."""
        if self._confirmed or not self.looks.take(time_s):
            return
        faces = [face for face in self._faces.of(frame) if face.confidence >= _LEAST_CONFIDENCE]
        if ratios := [ratio for face in faces if (ratio := depth_over_size(frame, face))]:
            self._confirmed = any(_PLAUSIBLE[0] < ratio < _PLAUSIBLE[1] for ratio in ratios)
            self.ratio = None if self._confirmed else ratios[0]


class AlignmentCheck:
    """Compares outlines now and then, and whenever depth jumps while colour stays.

    Depth is refused only if something else fits colour far better: the last good depth, or this
    one moved. A dark or cluttered scene, where nothing fits well, therefore keeps its depth.
    """

    def __init__(self) -> None:
        self._good: tuple[float, Image, tuple[Image, Image]] | None = None
        self._searches = Backoff(*_ALIGNMENT_PERIODS_S)
        self._attainable = 0.0
        self._refused = False

    def passes(self, time_s: float, color: Image, depth_m: Image) -> bool:
        """Whether this depth may be used."""
        glimpse = _glimpse(color), _glimpse(depth_m)
        due = self._searches.take(time_s)
        if due or self._refused or (self._good and _jumped(self._good[2], glimpse)):
            self._refused = self._is_beaten(time_s, Edges(color), depth_m, due)
        if not self._refused:
            self._good = time_s, depth_m, glimpse
        return not self._refused

    def _is_beaten(self, time_s: float, edges: Edges, depth_m: Image, due: bool) -> bool:
        fit = edges.fit(depth_m)
        dropped = fit is not None and _BEATEN_TIMES * fit < self._attainable
        recent = self._good if self._good and abs(time_s - self._good[0]) < _RECENT_S else None
        lasting = self._refused and recent is None
        if lasting and dropped and not due:
            return True
        if fit is None:
            return False
        rivals = []
        if dropped and recent:
            rivals.append((edges.fit(recent[1]), _BEATEN_BY_LAST))
        if fit < _GOOD_FIT and (due or dropped or self._refused):
            # It takes less to stay refused, so that depth does not come and go.
            margin = _BEATEN_BY_LAST if lasting else _BEATEN_BY_SEARCH
            rivals.append((edges.fit(depth_m, moved=True), margin))
        for rival, margin in rivals:
            if rival is not None and rival > max(fit + margin, _BEATEN_TIMES * fit):
                self._attainable = rival
                self._searches.hurry(time_s)
                return True
        self._attainable = max(fit, 0.0)
        return False


def _glimpse(image: Image) -> Image:
    return cv2.resize(image, _GLIMPSE_PX, interpolation=cv2.INTER_NEAREST)


def _jumped(before: tuple[Image, Image], now: tuple[Image, Image]) -> bool:
    still = cv2.cvtColor(cv2.absdiff(before[0], now[0]), cv2.COLOR_BGR2GRAY) < 10
    near = np.minimum(before[1], now[1])
    changed = (near > 0) & (np.abs(before[1] - now[1]) > 0.1 * near)
    return bool(np.mean(still & changed) > _JUMP)
