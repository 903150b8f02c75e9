"""`Settings` as ROS parameters: described, range-checked and changeable while a node runs."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.settings import ID_PREFIX
from swarm_tracker.settings import Settings, Spec

_S = TypeVar("_S", bound=Settings)
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


class Parameters(Generic[_S]):
    """Declares a parameter for each setting, and keeps `current` equal to them.

    The node must be made with `automatically_declare_parameters_from_overrides=True`, which is how
    rclpy shows misspelt names. `on_change` may refuse a change by raising a `SwarmTrackerError`.
    """

    def __init__(self, node: Node, defaults: _S, on_change: Callable[[_S], None]) -> None:
        self._on_change = on_change
        self._names = {name for name, _, _ in defaults.entries()}
        self.current = self._overridden(node, defaults)
        for name, value, spec in self.current.entries():
            node.declare_parameter(name, value, _descriptor(spec), ignore_override=True)
        node.add_on_set_parameters_callback(self._set)

    def _overridden(self, node: Node, defaults: _S) -> _S:
        values = {}
        for name in node.get_parameters_by_prefix(""):
            if name.startswith(_ROS_OWN):
                continue
            value = node.get_parameter(name).value
            node.undeclare_parameter(name)
            if name in self._names:
                values[name] = value
                continue
            # A parameter file may be shared with other nodes, so this is no reason to stop.
            try:
                defaults.updated({name: value})
            except SwarmTrackerError as error:
                node.get_logger().warning(f"ignoring the {error}")
        return defaults.updated(values)

    def _set(self, parameters: list[Parameter]) -> SetParametersResult:
        values = {each.name: each.value for each in parameters if each.name in self._names}
        try:
            changed = self.current.updated(values)
            if changed != self.current:
                self._on_change(changed)
        except SwarmTrackerError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.current = changed
        return SetParametersResult(successful=True)


def id_prefix_of(node: Node) -> str:
    """Trackers in different namespaces share /tf, so their frames need different names."""
    return re.sub("[/_]+", "_", f"{ID_PREFIX}{node.get_namespace()}").rstrip("_")


def overrides_of(assignments: Sequence[str], defaults: Settings) -> list[Parameter]:
    """Parameters from words such as `max_people=2`. A wrong name or value is an error."""
    known = {name: value for name, value, _ in defaults.entries()}
    parameters = []
    for name, _, text in (each.partition("=") for each in assignments):
        value: object = text
        if not isinstance(known.get(name), str):
            with suppress(ValueError):
                value = json.loads(text.lower())
        if name == "use_sim_time":
            value = Spec(False, "").checked(name, value)
        else:
            defaults.updated({name: value})
        parameters.append(Parameter(name, value=value))
    return parameters


def _descriptor(spec: Spec) -> ParameterDescriptor:
    # Dynamic typing lets `1` stand for `1.0`; `Settings` checks the type instead.
    descriptor = ParameterDescriptor(description=spec.description, dynamic_typing=True)
    if spec.choices:
        descriptor.additional_constraints = f"One of: {', '.join(spec.choices)}"
    if spec.limits and isinstance(spec.default, int):
        low, high = map(int, spec.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    elif spec.limits:
        least, most = map(float, spec.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
    return descriptor
