"""Whatever 0.1.0 offered to programs is still there. More may be added."""

import ast
import json
from pathlib import Path

import public_surface
import pytest

RELEASED = json.loads((Path(__file__).parent / "0.1.0" / "surface.json").read_text("utf-8"))
LAUNCH_ARGUMENTS = {
    "hri": "sensor image depth camera_info depth_camera_info head_pose skeleton detections filter "
    "tracking_frame params_file namespace use_sim_time rviz demo",
    "follow": "image region box appearance filter namespace use_sim_time",
}
SENSORS = "realsense azure_kinect webcam detections"


def accepts(now, released):
    """Whether every call that the `released` arguments allowed still binds in the same way."""
    bare = {one.strip("*="): one for one in now}
    positional = [[one.rstrip("=") for one in each if one[0] != "*"] for each in (now, released)]
    return (
        positional[0][: len(positional[1])] == positional[1]
        and all(one.strip("*=") in bare for one in released)
        and all(one.endswith("=") or one in released or f"*{one}" in released for one in now)
    )


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (["a", "b=", "*c="], True),
        (["a=", "b=", "d=", "*c="], True),
        (["a", "b", "*c="], False),
        (["a", "d=", "b=", "*c="], False),
        (["a", "b="], False),
        (["a", "b=", "*c=", "*d"], False),
    ],
)
def test_the_check_of_arguments_tells_additions_from_breaks(now, fits):
    assert accepts(now, ["a", "b=", "*c="]) is fits


@pytest.mark.parametrize("name", RELEASED["python"])
def test_python_names_keep_their_members_and_arguments(name):
    calls = public_surface.calls_of(name)
    for member, arguments in RELEASED["python"][name].items():
        assert member in calls
        assert accepts(calls[member], arguments), member


def test_commands_keep_their_flags_and_choices():
    commands = public_surface.commands()
    for name, flags in RELEASED["commands"].items():
        assert set(flags) <= set(commands[name]), name


def test_parameters_keep_their_types_and_take_the_same_values():
    import live  # noqa: F401

    parameters = public_surface.parameters()
    for name, (kind, limits, choices) in RELEASED["parameters"].items():
        kind_now, limits_now, choices_now = parameters[name]
        assert kind_now == kind, name
        assert not limits_now or limits_now[0] <= limits[0] <= limits[1] <= limits_now[1], name
        assert not choices_now or set() < set(choices) <= set(choices_now), name


def test_messages_keep_exactly_their_fields():
    messages = public_surface.messages()
    assert {name: messages[name] for name in RELEASED["messages"]} == RELEASED["messages"]


@pytest.mark.parametrize("name", LAUNCH_ARGUMENTS)
def test_launch_files_keep_their_arguments(name):
    """Read from the source, since `launch` comes only with a whole ROS."""
    path = public_surface.ROOT / "launch" / f"{name}.launch.py"
    declared = []
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Dict):
            declared += node.value.keys
        elif isinstance(node, ast.Call):
            declared += node.args[:1]
    names = {one.value for one in declared if isinstance(one, ast.Constant)}
    assert set(LAUNCH_ARGUMENTS[name].split() + SENSORS.split() * (name == "hri")) <= names
