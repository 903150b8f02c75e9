"""Truth from a table, or from a pose topic or TF frame in a bag."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.messages import basics
from swarm_tracker.io.messages.tf_buffer import TransformBuffer
from swarm_tracker.io.sources import bag_files
from swarm_tracker.io.tables import PoseTable, read_poses
from swarm_tracker.io.tables.dropouts import dropouts, say_dropouts
from swarm_tracker.io.tables.poses import about
from swarm_tracker.io.tables.reading import angles_of
from swarm_tracker.people.state import HEAD, POSITION, SPACE
from swarm_tracker.people.transform import Transform

if TYPE_CHECKING:
    from swarm_tracker.io.bags.reader import Bag

_POSE_TYPES = ("PoseStamped", "PoseWithCovarianceStamped", "Odometry", "TransformStamped")
_TF_WAIT_NS = 2 * basics.SECOND_NS
_MAX_LISTED = 12


@dataclass(frozen=True)
class BagTruth:
    """Where a bag keeps the head's true pose.

    topic, frame: a pose topic or a TF frame; with neither, the bag's only pose topic.
    parent: the frame to express it in; by default the camera's, or else the one it comes in.
    """

    topic: str | None = None
    frame: str | None = None
    parent: str | None = None


@dataclass(frozen=True)
class _Sample:
    """sent_m: the position as it was published; NaN if the pose was not valid."""

    stamp_ns: int
    parent: str
    pose: Transform
    sent_m: Array


def read_truth(path: Path, axes: Array, where: BagTruth, warn: basics.Warn) -> PoseTable:
    """The true poses in a table or a bag."""
    if not bag_files(path):
        if where.topic or where.frame:
            raise SwarmTrackerError(
                f"{path} is not a bag; leave out --truth-topic and --truth-frame"
            )
        return read_poses(path, axes, warn)
    from swarm_tracker.io.bags.reader import Bag

    with Bag(path, warn) as bag:
        samples = sorted(_bag_samples(bag, path, where, warn), key=lambda one: one.stamp_ns)
    # The origin is that of the frame in which a pose came, before TF moved it.
    sent_m = np.array([one.sent_m for one in samples])
    lost = dropouts(sent_m, np.zeros(len(samples), dtype=int)) | np.isnan(sent_m[:, 0])
    say_dropouts(int(lost.sum()), len(lost), about(path, warn))
    kept = list(compress(samples, ~lost))
    states = np.full((len(kept), SPACE.size), np.nan)
    states[:, POSITION] = np.reshape([one.pose.translation_m for one in kept], (-1, 3))
    states[:, HEAD] = angles_of(np.reshape([one.pose.rotation for one in kept], (-1, 3, 3)), axes)
    if not states[:, POSITION].any():
        states[:, POSITION] = np.nan
    stamps_ns = np.array([one.stamp_ns for one in kept], dtype=np.int64)
    return PoseTable(stamps_ns, np.full(len(kept), ""), states, np.full(len(kept), np.nan))


def _topics(bag: "Bag", *kinds: str) -> list[str]:
    return [name for name, topic in bag.topics.items() if topic.type.split("/")[-1] in kinds]


def _listed(names: Iterable[str]) -> str:
    names = sorted(names)
    return ", ".join(names[:_MAX_LISTED] + ["..."] * (len(names) > _MAX_LISTED)) or "none"


def _bag_samples(bag: "Bag", path: Path, where: BagTruth, warn: basics.Warn) -> Iterator[_Sample]:
    topic = None if where.frame else _pose_topic(bag, path, where.topic)
    target = where.parent or _camera_frame(bag)
    tree, frames = TransformBuffer(), set[str]()
    placed, unplaced = 0, []
    for sample in _delayed(_samples(bag, topic, where.frame, tree, frames)):
        if np.isnan(sample.sent_m[0]):
            yield sample
            continue
        link = tree.lookup(target or sample.parent, sample.parent, sample.stamp_ns)
        if link:
            placed += 1
            yield replace(sample, parent=target or sample.parent, pose=link @ sample.pose)
        else:
            unplaced.append(sample)
    if not placed and not unplaced:
        raise SwarmTrackerError(
            f"{path} has no valid pose for {topic or where.frame}; pass --truth-frame one of its "
            f"TF frames ({_listed(frames)}), or --truth-topic"
        )
    if unplaced:
        problem = f"TF does not lead from the truth's frame {unplaced[0].parent} to {target}"
        if placed:
            warn("truth-tf", f"{problem} for {len(unplaced)} poses, which are left out")
        elif where.parent:
            raise SwarmTrackerError(f"{problem}; its frames are {_listed(frames)}")
        else:
            warn("truth-tf", f"{problem}, so it is taken as it is; --align can fit the link")
            yield from unplaced


def _pose_topic(bag: "Bag", path: Path, wanted: str | None) -> str:
    candidates = _topics(bag, *_POSE_TYPES)
    if not candidates:
        raise SwarmTrackerError(
            f"{path} has no pose topic; give --truth a pose table, or pass --truth-frame a TF "
            f"frame; it holds {bag.contents()}"
        )
    chosen = [name for name in candidates if not wanted or name.strip("/") == wanted.strip("/")]
    if len(chosen) != 1:
        raise SwarmTrackerError(
            f"{path}: pass --truth-topic one of its pose topics ({_listed(candidates)}) or "
            f"--truth-frame a TF frame; it holds {bag.contents()}"
        )
    return chosen[0]


def _camera_frame(bag: "Bag") -> str | None:
    topics = sorted(_topics(bag, "CameraInfo"), key=lambda name: "depth" in name)
    return next((basics.frame_of(info.header) for _, _, info in bag.read(topics[:1])), None)


def _samples(
    bag: "Bag", topic: str | None, frame: str | None, tree: TransformBuffer, frames: set[str]
) -> Iterator[_Sample]:
    """The poses of `topic` or `frame`. All TF goes into `tree`, and its names into `frames`."""
    wanted = _topics(bag, "TFMessage", "tfMessage") + ([topic] if topic else [])
    for name, log_ns, message in bag.read(wanted):
        for stamped in [message] if name == topic else message.transforms:
            when_ns, parent = (
                basics.stamp_ns(stamped.header) or log_ns,
                basics.frame_of(stamped.header),
            )
            child = "" if name == topic else stamped.child_frame_id.lstrip("/")
            try:
                pose = basics.transform_of(_pose(stamped))
            except SwarmTrackerError:  # how motion capture says that it lost the markers
                sample = _Sample(when_ns, parent, Transform(), np.full(3, np.nan))
            else:
                sample = _Sample(when_ns, parent, pose, pose.translation_m)
                if name != topic:
                    frames.update((parent, child))
                    tree.add(parent, child, when_ns, pose, name.endswith("_static"))
            if name == topic or child == frame:
                yield sample


def _pose(message: Any) -> Any:
    while hasattr(message, "pose"):
        message = message.pose
    return getattr(message, "transform", message)


def _delayed(samples: Iterable[_Sample]) -> Iterator[_Sample]:
    """The same samples, each after the TF that follows it has been read."""
    waiting: deque[_Sample] = deque()
    for sample in samples:
        waiting.append(sample)
        while abs(sample.stamp_ns - waiting[0].stamp_ns) > _TF_WAIT_NS:
            yield waiting.popleft()
    yield from waiting
