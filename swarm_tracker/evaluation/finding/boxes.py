"""Heads in 3-D, scored against boxes round whole people in the image."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array, Indices, Mask
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.evaluation.finding.figures import Pairing, id_switches
from swarm_tracker.evaluation.matching import nearest, no_common_time
from swarm_tracker.evaluation.tracks import Tracks
from swarm_tracker.io.tables.boxes import Boxes
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.state import POSITION
from swarm_tracker.people.transform import Transform

MIN_HEIGHT_PX = 150.0
_HEAD_AT, _HEAD_WITHIN = np.array([0.5, 0.12]), np.array([0.6, 0.21])
"""Where a head is in a box, and how far from there it may be, in the box's widths and heights."""


@dataclass(frozen=True)
class Shot:
    """When an image was taken, by which camera, and its pose in the tracking frame."""

    stamp_ns: int
    camera: Camera
    camera_pose: Transform


@dataclass(frozen=True)
class BoxScore:
    """true_frames, frames: for each box and each estimated row, an index into `stamps_ns`."""

    pairing: Pairing
    stamps_ns: Indices
    true_frames: Indices
    frames: Indices

    def summary(self) -> dict[str, Any]:
        """Every figure, as plain values."""
        own = self.pairing
        person, rows = own.person[own.counts], own.rows[own.counts]
        return {
            "frames": len(person),
            "people": len(np.unique(person)),
            **own.figures(),
            "id_switches": id_switches(person, rows, own.track),
        }

    def per_image(self) -> tuple[Indices, ...]:
        """In each image, how many people count, how many of them are found, and the false rows."""
        own = self.pairing
        chosen = (
            self.true_frames[own.counts],
            self.true_frames[own.counts & (own.rows >= 0)],
            self.frames[own.false],
        )
        return tuple(np.bincount(frames, minlength=len(self.stamps_ns)) for frames in chosen)


def score_boxes(
    estimate: Tracks, boxes: Boxes, shots: Sequence[Shot], min_height_px: float = MIN_HEIGHT_PX
) -> BoxScore:
    """Pair heads with boxes, image by image. Frame 1 of the boxes is the first of `shots`."""
    if boxes.frames.max(initial=0) > len(shots):
        raise SwarmTrackerError(
            f"the boxes go up to frame {boxes.frames.max()}, but the recording has {len(shots)} "
            "images; pass the --recording that they were drawn on"
        )
    if len(estimate) and not estimate.known_columns[POSITION].all():
        raise SwarmTrackerError("boxes can only score positions; give the estimate x_m, y_m, z_m")
    stamps_ns = np.array([shot.stamp_ns for shot in shots])
    frames, true_frames = _frames(estimate.stamps_ns, stamps_ns), boxes.frames - 1
    judged, counts = np.zeros(len(estimate), dtype=bool), boxes.flagged.copy()
    counts &= boxes.sizes_px[:, 1] >= min_height_px
    rows, near = np.full(len(counts), -1), []
    last_track = np.full(boxes.person.max(initial=0) + 1, -1)
    for frame, shot in enumerate(shots):
        ours, theirs = np.flatnonzero(frames == frame), np.flatnonzero(true_frames == frame)
        corners, sizes = boxes.corners_px[theirs], boxes.sizes_px[theirs]
        counts[theirs] &= _inside(corners + sizes * (0.5, 0.0), shot.camera)
        heads_m = shot.camera_pose.inverse().apply(estimate.states[ours, POSITION])
        pixels = shot.camera.project(heads_m)
        judged[ours] = seen = _inside(pixels, shot.camera) & (heads_m[:, 2] > 0)
        ours, pixels = ours[seen], pixels[seen]
        off = np.abs((pixels - corners[:, None]) / sizes[:, None] - _HEAD_AT) / _HEAD_WITHIN
        apart = off.max(axis=2)
        close = np.argwhere(apart <= 1)
        near.append([theirs[close[:, 0]], ours[close[:, 1]]])
        box, head = _paired(apart, last_track[boxes.person[theirs], None] == estimate.person[ours])
        rows[theirs[box]] = ours[head]
        last_track[boxes.person[theirs[box]]] = estimate.person[ours[head]]
    pairing = Pairing(boxes.person, counts, rows, estimate.person, judged, np.hstack(near))
    return BoxScore(pairing, stamps_ns, true_frames, frames)


def _frames(stamps_ns: Indices, shots_ns: Indices) -> Indices:
    """The image of each stamp, or -1. A row made between two images belongs to neither."""
    order = np.argsort(shots_ns, kind="stable")
    frames = order[nearest(shots_ns[order], stamps_ns)]
    frames[np.abs(shots_ns[frames] - stamps_ns) > 1e6] = -1
    if len(frames) and frames.max() < 0:
        raise no_common_time(stamps_ns, shots_ns, "pass the --recording that was tracked")
    if 2 * np.sum(frames < 0) > len(frames):
        raise SwarmTrackerError(
            "most stamps of the estimate are not those of the recording's images; "
            "pass the --recording and --fps that were tracked"
        )
    return frames


def _inside(pixels: Array, camera: Camera) -> Mask:
    return np.asarray(((pixels >= 0) & (pixels < (camera.width, camera.height))).all(axis=1))


def _paired(apart: Array, lasting: Mask) -> tuple[Indices, Indices]:
    """As many pairs as can be; then those that held before; then the nearest."""
    from scipy.optimize import linear_sum_assignment  # slow to load

    step = len(apart) + 1
    gains = np.where(apart <= 1, 2 * step**2 + step * lasting - apart, 0.0)
    box, head = linear_sum_assignment(gains, maximize=True)
    kept = gains[box, head] > 0
    return box[kept], head[kept]
