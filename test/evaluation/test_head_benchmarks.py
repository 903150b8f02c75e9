import json
from pathlib import Path

from swarm_tracker.bench.speed import frames
from swarm_tracker.cli.main import main


def test_the_ablation_shows_what_depth_adds_to_noisy_detections(tmp_path, capsys):
    bag, config = str(tmp_path / "scene"), tmp_path / "outside_only.yaml"
    config.write_text("detectors: {face: false, body: false}\n")
    assert main(["simulate", bag, "--duration", "1", "--rate", "15", "--size", "320x240"]) == 0
    capsys.readouterr()
    assert (
        main(
            ["bench", "ablation", bag, "--runs", "1", "--align", "--json", "--config", str(config)]
        )
        == 0
    )
    rows = json.loads(capsys.readouterr().out)
    assert rows["default"]["lost"] == 0
    assert rows["swarm_depth"]["position_mm"] < rows["swarm_no_cues"]["position_mm"] / 2


def test_the_speed_benchmark_times_frames_in_which_everyone_is_tracked():
    row = frames.summary([frames.tracker_cost(frames.scene(3, people=2))])
    assert row["people"] == 2 and row["mean_ms"] > 0


def test_the_peer_is_given_its_pose_model(tmp_path):
    python = tmp_path / "python"
    answer = json.dumps({"clock_s": list(range(21)), "found": 10})
    python.write_text(f"#!/bin/sh\ntest \"$5\" = pose.task && echo '{answer}'\n")
    python.chmod(0o755)
    assert frames.peer_cost(tmp_path, frames.Peer(python, Path("pose.task"))).people == 0.5


def test_a_python_without_mediapipe_is_named(tmp_path, capsys):
    assert main(["bench", "speed", "--frames", "1", "--mediapipe", str(tmp_path / "python")]) == 1
    assert "pip install mediapipe==0.10.21" in capsys.readouterr().err
