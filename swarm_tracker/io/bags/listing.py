"""Topics with their types: what the choice of inputs needs of a bag or of a running graph."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple, Protocol

_LISTED_TOPICS = 40


class Topic(NamedTuple):
    """A topic's message type, as `package/msg/Name`, and how many messages it has."""

    type: str
    count: int  # type: ignore[assignment]


class TopicSource(Protocol):
    """A `Bag` or a `Listing`. `name` is what an error calls it."""

    name: str
    topics: dict[str, Topic]

    def read(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Topic, time of arrival and message."""


class Listing:
    """Plain topic names, each with its type as `package/msg/Name`.

    samples: a message of any of them. Its encoding and frame then count, and not just its name.
    """

    def __init__(
        self,
        types: Mapping[str, str],
        samples: Mapping[str, Any] | None = None,
        name: str = "the graph",
    ) -> None:
        self.name, self._samples = name, samples or {}
        self.topics = {topic: Topic(types[topic], 1) for topic in sorted(types)}

    def read(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """The samples of these topics."""
        return ((topic, 0, self._samples[topic]) for topic in topics if topic in self._samples)


def contents(source: TopicSource) -> str:
    """What a bag or a listing holds, on one line."""
    counted = not isinstance(source, Listing)
    entries = [
        f"{name} ({kind.replace('/msg/', '/')}{f', {count}' if counted else ''})"
        for name, (kind, count) in source.topics.items()
    ]
    if len(entries) > _LISTED_TOPICS:
        entries[_LISTED_TOPICS:] = [f"and {len(entries) - _LISTED_TOPICS} more"]
    return ", ".join(entries) or "no topics"
