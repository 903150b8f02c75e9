"""The ways to run the tracker on a graph, one for each camera, and the commands that do it."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.bags.listing import Listing
from swarm_tracker.io.bags.topics import SeveralCandidates, TopicChoice, choose_topics
from swarm_tracker.io.messages.basics import Role, frame_of
from swarm_tracker.io.settings import InputSettings
from swarm_tracker.ros.inputs import NAMED_INPUTS
from swarm_tracker.ros.presets import PRESETS

_PRESET_TOPICS = {topic for preset in PRESETS.values() for topic in preset.topics.values()}


@dataclass(frozen=True)
class Setup:
    """The inputs of one node.

    topics: of each named input that is used. passed_over: other topics that would do for them.
    parameters: those that the graph calls for.
    """

    topics: dict[Role, str]
    passed_over: dict[Role, list[str]] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)

    @property
    def camera(self) -> str:
        """The topic of its images, or "" if it has none."""
        return self.topics.get(Role.COLOR) or self.topics.get(Role.DEPTH, "")

    @property
    def sensor(self) -> str:
        """The preset all of whose topics are used, or ""."""
        used = {role.value: topic for role, topic in self.topics.items()}.items()
        return next((n for n, p in PRESETS.items() if p.topics and p.topics.items() <= used), "")

    def launch_line(self) -> str:
        """The `ros2 launch` command."""
        ready = PRESETS[self.sensor].topics if self.sensor else {}
        given = {"sensor": self.sensor} if self.sensor else {}
        given |= {r.value: topic for r, topic in self.topics.items() if r.value not in ready}
        words = (f"{name}:={value}" for name, value in (given | self.parameters).items())
        return " ".join(["ros2 launch swarm_tracker hri.launch.py", *words])

    def node_line(self) -> str:
        """The same as a `swarm-tracker` command, for a machine with no `ros2`."""
        words = [f"-r {role.value}:={topic}" for role, topic in self.topics.items()]
        words += [f"--params-file {path}"] if (path := self.parameter_file()) else []
        words += [f"-p {name}:={value}" for name, value in self.parameters.items()]
        return " ".join(["swarm-tracker node --ros-args", *words])

    def parameter_file(self) -> Path | None:
        """The preset's, where colcon has installed one."""
        for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            if (path := Path(prefix, f"share/swarm_tracker/config/{self.sensor}.yaml")).is_file():
                return path
        return None


def setups_of(graph: Listing) -> list[Setup]:
    """One for each camera, or one with no camera; none if there is nothing to track."""
    try:
        return list(_setups(graph, TopicChoice(), {}))
    except SwarmTrackerError:
        return []


def _setups(graph: Listing, choice: TopicChoice, others: dict[Role, list[str]]) -> Iterator[Setup]:
    """Where `track` would ask the user which topic is meant, this takes the likeliest."""
    try:
        roles = choose_topics(graph, InputSettings(), choice)
    except SeveralCandidates as doubt:
        role = doubt.role
        groups = _by_frame(graph, doubt.topics) if role is Role.COLOR else [doubt.topics]
        for topics in groups:
            best = max(topics, key=lambda topic: _likelihood(topic, choice.image))
            rest = {role: [topic for topic in topics if topic != best]} if topics[1:] else {}
            chosen = replace(choice, **{role.value: best})
            yield from _setups(_without_others(graph, best, groups), chosen, others | rest)
        return
    topics_by_role = {role: topic for topic, role in roles.items() if role in NAMED_INPUTS}
    yield Setup(topics_by_role, others)


def _by_frame(graph: Listing, topics: list[str]) -> list[list[str]]:
    """The images of one camera, raw and rectified for instance, share a frame."""
    frames = {topic: frame_of(sample.header) for topic, _, sample in graph.read(topics)}
    groups: dict[str, list[str]] = {}
    for topic in topics:
        groups.setdefault(frames.get(topic) or topic, []).append(topic)
    return list(groups.values())


def _without_others(graph: Listing, image: str, cameras: list[list[str]]) -> Listing:
    """The graph less what is named after another camera, so that none borrows another's depth."""
    rivals = [topic for topics in cameras if image not in topics for topic in topics]
    types = {
        topic: entry.type
        for topic, entry in graph.topics.items()
        if all(_kinship(topic, image) >= _kinship(topic, rival) for rival in rivals)
    }
    return Listing(types, {topic: sample for topic, _, sample in graph.read(types)})


def _likelihood(topic: str, image: str) -> tuple[int, bool, int]:
    return _kinship(topic, image), topic in _PRESET_TOPICS, -len(topic)


def _kinship(one: str, other: str) -> int:
    """How many parts two names share from the start."""
    pairs = zip(one.split("/"), other.split("/"), strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
