"""Several cameras in one bag, each under its own namespace."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import takewhile
from typing import Any

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.bags.listing import TopicSource, contents
from swarm_tracker.io.bags.topics import INPUT_TYPES, NONE, TopicChoice
from swarm_tracker.io.messages.basics import Role


class Namespace:
    """The topics of `source` that are under `name`, and TF."""

    def __init__(self, source: TopicSource, name: str) -> None:
        self.name, self.read = f"{name} in {source.name}", source.read
        self._prefix = f"{name.strip('/')}/"
        own = {topic for topic in source.topics if topic.lstrip("/").startswith(self._prefix)}
        if not own:
            raise SwarmTrackerError(
                f"{source.name} has no topic under /{self._prefix}; name a camera by how its "
                f"topics start; it holds {contents(source)}"
            )
        self.topics = {
            topic: entry
            for topic, entry in source.topics.items()
            if topic in own or entry.type in INPUT_TYPES[Role.TF]
        }

    def resolved(self, choice: TopicChoice) -> TopicChoice:
        """`choice`, with its relative names put under this namespace."""

        def resolve(name: Any) -> Any:
            if not isinstance(name, str):
                return [*map(resolve, name)]
            return name if name in ("", NONE) or name[0] == "/" else self._prefix + name

        return TopicChoice(**{f.name: resolve(getattr(choice, f.name)) for f in fields(choice)})


def namespaces_of(topics: Sequence[str]) -> list[str]:
    """The shortest namespaces that tell these topics apart; none if a topic would have none."""
    parts = [topic.strip("/").split("/") for topic in topics]
    depth = 1 + len([*takewhile(lambda level: len(set(level)) == 1, zip(*parts, strict=False))])
    if any(len(each) <= depth for each in parts):
        return []
    return sorted({"/".join(each[:depth]) for each in parts})
