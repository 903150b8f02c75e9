"""Message types for bags: ROS's, ours and those of other detectors."""

import array
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from swarm_tracker.io.bags.optional_types import OPTIONAL_TYPES

_IDL_SEPARATOR = "=" * 80 + "\nIDL: "
_ALIASES = {"byte": "uint8", "char": "uint8", "octet": "uint8"}


@cache
def known_types(distribution: Stores = Stores.ROS2_JAZZY) -> Typestore:
    """The types for writing, and for reading a bag that does not define its own."""
    here = Path(__file__).resolve().parents[1]
    files = list(here.glob("definitions/*.msg")) or list(here.parents[1].glob("msg/*.msg"))
    texts = {f"swarm_tracker/msg/{file.stem}": file.read_text("utf-8") for file in files}
    store = get_typestore(distribution)
    for name, text in (OPTIONAL_TYPES | texts).items():
        store.register(get_types_from_msg(text, name))
    return store


def defined_types(name: str, definition: str) -> Typestore:
    """The types in one definition from a bag, in .msg or IDL form."""
    store = get_typestore(Stores.EMPTY)
    if definition.startswith(_IDL_SEPARATOR):
        for part in definition.split(_IDL_SEPARATOR)[1:]:
            store.register(get_types_from_idl(part.partition("\n")[2]))
    else:
        store.register(get_types_from_msg(definition, name))
    store.get_msgdef(name)
    return store


@cache
def builder(name: str) -> Callable[..., Any]:
    """Builds a rosbags message as rclpy would: from any of its fields, with lists for arrays."""
    store = known_types()
    kind, fields = store.types[name], store.fielddefs[name][1]
    defaults = {field: _default(node) for field, node in fields}
    arrays = {field: value.dtype for field, value in defaults.items() if hasattr(value, "dtype")}

    def build(**values: Any) -> Any:
        for field in arrays.keys() & values.keys():
            is_buffer = isinstance(values[field], array.array | bytes)
            values[field] = (np.frombuffer if is_buffer else np.array)(values[field], arrays[field])
        return kind(**(defaults | values))

    return build


def _default(node: Any) -> Any:
    kind, detail = node
    if kind == Nodetype.NAME:
        return builder(detail)(**({"w": 1.0} if detail.endswith("/Quaternion") else {}))
    if kind == Nodetype.BASE:
        return "" if detail[0] == "string" else np.zeros((), _dtype(detail[0])).item()
    inner, count = detail[0], detail[1] if kind == Nodetype.ARRAY else 0
    if inner[0] == Nodetype.BASE and inner[1][0] != "string":
        return np.zeros(count, _dtype(inner[1][0]))
    return [_default(inner) for _ in range(count)]


def _dtype(name: str) -> str:
    return _ALIASES.get(name, name)
