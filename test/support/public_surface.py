"""What the package offers to programs, as plain data.

At a release, `./run exec python test/support/public_surface.py` prints the file that
`test/released/` keeps.
"""

import argparse
import dataclasses
import enum
import importlib
import inspect
import json
import re
from pathlib import Path

import swarm_tracker
from swarm_tracker.cli.bench import BENCHMARKS
from swarm_tracker.cli.main import COMMANDS

ROOT = Path(swarm_tracker.__file__).resolve().parents[1]
PACKAGES = [
    "",
    ".filters",
    ".people",
    ".perception",
    ".regions",
    ".evaluation",
    ".evaluation.scene",
]


def python_names():
    """`module:name` for each `__all__`, and for what the manual's examples import."""
    modules = [importlib.import_module(f"swarm_tracker{name}") for name in PACKAGES]
    names = {f"{module.__name__}:{name}" for module in modules for name in module.__all__}
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    for module, imported in re.findall(r"from (swarm_tracker[\w.]*) import ([\w, ]+)", manual):
        if module != "swarm_tracker.msg":
            names.update(f"{module}:{name}" for name in imported.split(", "))
    return sorted(names)


def calls_of(name):
    """The arguments of a function, or of a class and its members. Plain values have none."""
    module, _, leaf = name.partition(":")
    thing = getattr(importlib.import_module(module), leaf)
    if not inspect.isclass(thing):
        return {"": _arguments(thing)}
    if issubclass(thing, enum.Enum):
        return {f"{member.name}={member.value}": [] for member in thing}
    if issubclass(thing, Exception):
        return {}
    members = {member for member in dir(thing) if not member.startswith("_")}
    calls = {member: _arguments(getattr(thing, member)) for member in sorted(members)}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return {"": _arguments(thing)} | calls | {field.name: [] for field in fields}


def _arguments(thing):
    """Each as `name`, with `*` before it if it is keyword-only and `=` after it if optional."""
    if not (inspect.isclass(thing) or inspect.isfunction(thing) or inspect.ismethod(thing)):
        return []
    return [
        "*" * (one.kind is one.KEYWORD_ONLY)
        + one.name
        + "=" * (one.default is not one.empty or one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD))
        for one in inspect.signature(thing).parameters.values()
    ]


def commands():
    """Each command's flags, and the choices of each flag."""
    every = COMMANDS | {f"bench {name}": entry for name, entry in BENCHMARKS.items()}
    found = {}
    for name, (module_name, _) in every.items():
        module = importlib.import_module(f"swarm_tracker.cli.{module_name}")
        parser = argparse.ArgumentParser(prog=name, add_help=False)
        getattr(module, "add_arguments", lambda parser: None)(parser)
        found[name] = sorted(
            f"{flag} {choice}".strip()
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
            for choice in ["", *(action.choices or ())]
        )
    return found


def parameters():
    """The type, limits and choices of each node's parameters."""
    from swarm_tracker.ros.region_node import RegionNodeSettings
    from swarm_tracker.ros.settings import NodeConfig

    return {
        f"{node} {name}": [type(value).__name__, list(spec.limits or ()), list(spec.choices)]
        for node, settings in (("tracker", NodeConfig()), ("region", RegionNodeSettings()))
        for name, value, spec in settings.entries()
    }


def messages():
    """The fields and constants of each message, in order."""
    return {
        path.stem: [
            " ".join(words)
            for line in path.read_text("utf-8").splitlines()
            if (words := line.partition("#")[0].split())
        ]
        for path in sorted((ROOT / "msg").glob("*.msg"))
    }


if __name__ == "__main__":
    surface = {
        "python": {name: calls_of(name) for name in python_names()},
        "commands": commands(),
        "parameters": parameters(),
        "messages": messages(),
    }
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in surface.items()
    )
    print("{" + ",\n".join(sections) + "}")
