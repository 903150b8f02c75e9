"""A few looks at a head, kept from when its pose was sure."""

import math
from dataclasses import dataclass

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people.cues.painted.paint import Paint

_REACH_RAD = 0.2  # a view serves this far from the side that it was taken from
_VARIANCE_PER_RADIAN = 0.025  # of a fit to a view from another side
_MOST_VIEWS = 32
_CLEARLY_SURER = 0.9


@dataclass(frozen=True)
class KeptView:
    """side: the unit vector to the camera, in head axes. variance: of its three angles, summed."""

    side: Array
    paint: Paint
    variance: float

    def variance_from(self, side: Array) -> float:
        """The variance of a pose that is fitted to this view from another side."""
        return self.variance + _VARIANCE_PER_RADIAN * math.dist(side, self.side)


class Views:
    """The surest view from each side, the one most lately of use last."""

    def __init__(self) -> None:
        self._views: list[KeptView] = []

    def nearest(self, side: Array) -> KeptView | None:
        """The view that serves this side, if there is one."""
        if not self._views:
            return None
        cosines = np.array([view.side for view in self._views]) @ side
        if cosines.max() < math.cos(_REACH_RAD):
            return None
        self._views.append(self._views.pop(int(cosines.argmax())))
        return self._views[-1]

    def offer(self, paint: Paint, side: Array, variance: float) -> None:
        """Keep this look, unless one as sure serves its side."""
        if rival := self.nearest(side):
            if variance > _CLEARLY_SURER * rival.variance:
                return
            self._views.pop()
        self._views = [*self._views[1 - _MOST_VIEWS :], KeptView(side, paint, variance)]

    def discard(self, view: KeptView) -> None:
        """Forget a view that the person no longer looks like."""
        self._views = [one for one in self._views if one is not view]
