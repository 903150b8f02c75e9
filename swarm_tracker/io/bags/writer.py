"""Writes ROS 2 bags in MCAP, with no ROS."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.atomic_write import staged
from swarm_tracker.io.bags.message_types import builder, known_types

_NO_TIME = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST,
    100,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _NO_TIME,
    _NO_TIME,
    interfaces.QosLiveliness.AUTOMATIC,
    _NO_TIME,
    avoid_ros_namespace_conventions=False,
)


class BagWriter:
    """Writes the messages that `types` builds."""

    types = staticmethod(builder)

    def __init__(self, folder: Path) -> None:
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        self._connections: dict[str, interfaces.Connection] = {}

    def write(self, topic: str, log_ns: int, message: Any) -> None:
        """Add a message, recorded at `log_ns`."""
        store, kind = known_types(), message.__msgtype__
        if not 0 <= log_ns < 2**31 * 10**9:
            raise SwarmTrackerError("a bag holds only times from 0 to 2^31 s; shift the input's")
        if topic not in self._connections:
            qos = [_LATCHED] if topic.endswith("/tf_static") else []
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=store, offered_qos_profiles=qos
            )
        self._writer.write(self._connections[topic], log_ns, store.serialize_cdr(message, kind))

    def close(self) -> None:
        """Finish the bag."""
        if self._writer.storage:
            self._writer.close()

    def release(self) -> None:
        """Let go of the bag, finished or not."""
        if self._writer.storage:
            with suppress(OSError):
                self._writer.storage.abort()


@contextmanager
def bag_writer(path: Path) -> Iterator[BagWriter]:
    """A writer whose bag appears when the block ends without error.

    `path` is a folder, or one file if it ends in `.mcap`. Only a bag of ours is replaced.
    """
    bare = path.suffix == ".mcap"
    if path.suffix in (".bag", ".db3"):
        raise SwarmTrackerError(f"cannot write {path}; name a folder, or a file ending in .mcap")
    if path.exists() and not (path.is_file() if bare else _is_replaceable(path)):
        raise SwarmTrackerError(f"{path} exists and holds something else; choose another name")
    with staged(path) as scratch:
        folder = scratch.with_name("bag") if bare else scratch
        writer = BagWriter(folder)
        try:
            yield writer
            writer.close()
        finally:
            writer.release()
        if bare:
            (folder / "bag.mcap").replace(scratch)


def _is_replaceable(path: Path) -> bool:
    ours = {"metadata.yaml", f"{path.name}.mcap"}
    return path.is_dir() and {each.name for each in path.iterdir()} <= ours
