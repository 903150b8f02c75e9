"""A region tracker for a stream, which starts itself from a box or from whatever moves."""

from dataclasses import dataclass

import cv2

from swarm_tracker.arrays import Image
from swarm_tracker.regions.config import RegionSettings
from swarm_tracker.regions.foreground import ForegroundFinder
from swarm_tracker.regions.geometry import Box, parse_box
from swarm_tracker.regions.tracker import RegionTracker

AUTO = "auto"
_FOUND, _LOST = (80, 220, 60), (60, 60, 240)


@dataclass(frozen=True)
class RegionEstimate:
    """One frame's answer. `box` is None until there is a target."""

    box: Box | None = None
    found: bool = False
    confidence: float = 0.0
    angle_deg: float = 0.0

    def drawn_on(self, image: Image) -> Image:
        """A copy of a BGR frame with the box in green and its confidence, or in red when lost."""
        picture, box = image.copy(), self.box
        if box is None:
            return picture
        color, text = (_FOUND, f"{self.confidence:.2f}") if self.found else (_LOST, "lost")
        height, width = picture.shape[:2]
        weight = max(round(max(width, height) / 500), 1)
        left, top, right, bottom = map(round, (box.x, box.y, box.x + box.w - 1, box.y + box.h - 1))
        cv2.rectangle(picture, (left, top), (right, bottom), color, weight)
        font, size = cv2.FONT_HERSHEY_SIMPLEX, weight / 2
        (across, up), _ = cv2.getTextSize(text, font, size, weight)
        x, y = max(min(left, width - across), 0), min(max(top - 3 * weight, up), height - 2)
        cv2.rectangle(picture, (x, y - up), (x + across, y + 2 * weight), color, cv2.FILLED)
        cv2.putText(picture, text, (x, y), font, size, (0, 0, 0), weight, cv2.LINE_AA)
        return picture


class RegionFollower:
    """Starts from `start`: the text `x,y,w,h` for the first frame, or `auto`."""

    def __init__(self, start: str, settings: RegionSettings, seed: int) -> None:
        self._first = None if start == AUTO else parse_box(start)
        self._finder = ForegroundFinder()
        self._tracker = RegionTracker(settings, seed)
        self._started = False

    def see(self, image: Image) -> RegionEstimate:
        """Take the next frame."""
        if self._started:
            found, box = self._tracker.update(image)
            return RegionEstimate(box, found, self._tracker.confidence, self._tracker.angle_deg)
        first = self._first or self._finder.update(image)
        if first is None:
            return RegionEstimate()
        self._tracker.init(image, first)
        self._started = True
        return RegionEstimate(first, found=True, confidence=1.0)
