"""The code in docs/integration.md works against a real node."""

import re
from pathlib import Path

import live  # noqa: F401
from live_tracker import NO_IMAGES, running

from swarm_tracker.ros.playback.processes import Child, ros_arguments

PAGE = Path(__file__).resolve().parents[2] / "docs" / "integration.md"


def test_the_sample_subscriber_greets_the_sample_detectors_person(probe, tmp_path, monkeypatch):
    samples = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    for name, code in zip(["greeter", "detector"], samples, strict=True):
        (tmp_path / f"{name}.py").write_text(code)
    monkeypatch.chdir(tmp_path)
    with running(probe, NO_IMAGES) as tracker:
        place = ros_arguments({}, [f"__ns:={tracker.namespace}"])
        with Child(*place, module="greeter") as greeter, Child(*place, module="detector"):
            tracker.wait(lambda: "p1 faces us from 0.10" in greeter.output)
