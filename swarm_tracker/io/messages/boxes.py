"""People out of vision_msgs' `Detection2DArray` and yolo_ros's `DetectionArray`."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from swarm_tracker.people.observation import PersonBox


def people_in(message: Any, person_class: str) -> list[Any]:
    """The detections whose class is in the comma-separated `person_class`, or that have none."""
    wanted = {"", *(name.strip().lower() for name in person_class.split(","))}
    return [each for each in message.detections if _label(each)[0].lower() in wanted]


def boxes_of(people: list[Any], reject: Callable[[str], None]) -> Iterator[PersonBox]:
    """The box of each detection. `reject` is told of those that are left out."""
    for each in people:
        box, score = each.bbox, _label(each)[1]
        centre = getattr(box.center, "position", box.center)
        size = (box.size.x, box.size.y) if hasattr(box, "size") else (box.size_x, box.size_y)
        if not all(map(math.isfinite, (centre.x, centre.y, *size, score))):
            reject("a box holds NaN or infinity; check its publisher")
        elif min(size) <= 1:
            reject("a box is no larger than a pixel; publish boxes in pixels of the colour image")
        else:
            left, top = centre.x - size[0] / 2, centre.y - size[1] / 2
            yield PersonBox(left, top, *size, min(max(score, 0.0), 1.0), id_of(each))


def id_of(detection: Any) -> str:
    """The detector's own name for this person, or ""."""
    return str(getattr(detection, "id", getattr(detection, "tracking_id", "")))


def _label(detection: Any) -> tuple[str, float]:
    """The likeliest class, and its score."""
    if hasattr(detection, "class_name"):
        return detection.class_name or str(detection.class_id), detection.score
    # Before Galactic a result held its class as `id`, with no `hypothesis` in between.
    results = [getattr(each, "hypothesis", each) for each in detection.results]
    if (best := max(results, key=lambda each: each.score, default=None)) is None:
        return "", 1.0
    return str(best.class_id if hasattr(best, "class_id") else best.id), best.score
