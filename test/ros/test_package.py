"""The files round the code agree with it. None of this needs ROS."""

import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest

import swarm_tracker
from swarm_tracker.io.config import Config, load_config
from swarm_tracker.ros.presets import PRESETS

ROOT = Path(__file__).resolve().parents[2]


def test_the_parameter_file_and_page_are_current():
    files = runpy.run_path(str(ROOT / "tools" / "update_parameters.py"))["files"]()
    stale = [path.name for path, text in files.items() if path.read_text("utf-8") != text]
    assert not stale, "run ./run exec python tools/update_parameters.py"
    assert load_config(ROOT / "config" / "hri.yaml") == Config()


@pytest.mark.parametrize("sensor", sorted(PRESETS.keys() - {"orbbec"}))
def test_each_ready_configuration_loads_and_changes_something(sensor):
    assert load_config(ROOT / "config" / f"{sensor}.yaml") != Config()


def test_the_ros_package_has_the_python_version():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == swarm_tracker.__version__
