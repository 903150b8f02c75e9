"""The node and `track` give the same estimates, and the demo works end to end."""

import live
import numpy as np
import pytest
from live_tracker import STEADY, running

from swarm_tracker.cli.main import main
from swarm_tracker.evaluation.scene import Simulation
from swarm_tracker.evaluation.scene.recording import record
from swarm_tracker.io.config import Config
from swarm_tracker.io.replay import Recording
from swarm_tracker.io.tables import PoseTable, read_poses
from swarm_tracker.io.video.streams import open_frames
from swarm_tracker.ros.playback.demo import snapshot_of
from swarm_tracker.ros.playback.processes import Child, ros_arguments

SETTINGS = STEADY | {"seed": 7, "tracking_frame": "odom"}


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    """Colour, depth, detections and a moving camera."""
    path = tmp_path_factory.mktemp("bag") / "pan"
    record(Simulation("pan", duration_s=1.0, size=(320, 240)), path)
    return path


@pytest.fixture(scope="module")
def replayed(bag):
    results = Recording(bag, Config().updated(SETTINGS)).results()
    return PoseTable.from_snapshots(result.snapshot for result in results if result.is_new)


@pytest.mark.parametrize("rate", ["0.5", "2"])
def test_live_estimates_equal_those_of_replay_at_any_speed(probe, bag, replayed, rate):
    parameters = SETTINGS | {"use_sim_time": True, "node.reliability": "reliable"}
    with running(probe, parameters) as tracker:
        pace = ["--rate", rate, "--clock", "--wait-for", f"{tracker.name}/people"]
        place = ros_arguments({}, [f"__ns:={tracker.namespace}"])
        with Child("play", str(bag), *pace, *place) as player:
            tracker.wait(lambda: not player.is_running())
        tracker.wait(lambda: tracker.answered_ns == replayed.stamps_ns[-1])
    table = PoseTable.from_snapshots(map(snapshot_of, tracker.answers))
    assert len(replayed) == 30
    assert table.stamps_ns.tolist() == replayed.stamps_ns.tolist()
    assert table.ids.tolist() == replayed.ids.tolist()
    np.testing.assert_allclose(table.values, replayed.values, atol=1e-6)
    np.testing.assert_allclose(table.covariance, replayed.covariance, atol=1e-6)


def test_the_demo_tracks_the_sample_clip_through_dds(tmp_path):
    with Child("demo", "--out", str(tmp_path)) as demo:
        assert demo.process.wait(3 * live.PATIENCE_S) == 0, demo.output
        assert "over DDS" in demo.output
        assert str(tmp_path / "annotated.mp4") in demo.output
    table = read_poses(tmp_path / "poses.csv")
    posed = table.stamps_ns[np.isfinite(table.values[:, :6]).all(axis=1)]
    assert len(set(posed)) >= 0.95 * 120
    assert table.stamps_ns.min() >= 0 and table.stamps_ns.max() < 4e9
    assert sum(1 for _ in open_frames(tmp_path / "annotated.mp4")) >= 0.95 * 120


def test_playing_a_missing_file_gives_one_line(capsys):
    assert main(["play", "absent.mp4"]) == 1
    assert capsys.readouterr().err == "swarm-tracker: absent.mp4 does not exist; check the path\n"
