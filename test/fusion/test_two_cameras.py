"""The scene `two_cameras`, through real trackers: from a bag, and in the benchmark."""

import json
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from input_messages import NO_DETECTORS

from swarm_tracker.cli.bench import cameras
from swarm_tracker.cli.main import main
from swarm_tracker.evaluation.scene.rig import CAMERAS, RigCamera
from swarm_tracker.io.tables import read_poses
from swarm_tracker.io.video.streams import open_frames

IN_ROOM = ["--tracking-frame", "odom"]


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    path = tmp_path_factory.mktemp("rig") / "sim"
    short = ["--size", "64x48", "--duration", "0.6", "--rate", "10"]
    assert main(["simulate", str(path), "--scene", "two_cameras", *short]) == 0
    return path


@pytest.fixture
def track(bag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plain.yaml").write_text(
        str(NO_DETECTORS | {"cues.depth": False, "cues.appearance": False})
    )
    return lambda *flags: main(["track", str(bag), "--config=plain.yaml", "--out=out.csv", *flags])


def test_track_finds_both_cameras_and_writes_one_set_of_people(bag, track, capsys):
    assert track(*IN_ROOM, "--video", "out.mp4") == 0
    said = capsys.readouterr().out
    assert "depth: /left/depth" in said and "depth: /right/depth" in said
    table, truth = read_poses("out.csv"), read_poses(f"{bag}.truth.csv")
    found, real = (
        each.values[each.stamps_ns == truth.stamps_ns[-1], :3] for each in (table, truth)
    )
    assert len(set(table.ids)) == len(found) == 3
    assert np.linalg.norm(found[:, None] - real, axis=2).min(axis=0).max() < 0.08
    _, picture = next(iter(open_frames("out.mp4")))
    assert picture.shape[1] / picture.shape[0] == pytest.approx(2 * 64 / 48)


def test_cameras_and_their_topics_can_be_named(track, capsys):
    assert track(*IN_ROOM, "--cameras", "right", "--image", "image", "--depth", "none") == 0
    said = capsys.readouterr().out
    assert "image: /right/image" in said and "/left" not in said and "depth" not in said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "to fuse left and right instead, pass --tracking-frame"),
        ([*IN_ROOM, "--cameras", "left,rear"], "no topic under /rear/"),
        ([*IN_ROOM, "--start", "5"], "no usable input in that time range"),
    ],
)
def test_what_cannot_be_fused_is_said(track, capsys, flags, words):
    assert track(*flags) == 1
    assert words in capsys.readouterr().err
    assert not Path("out.csv").exists()


def test_the_outer_walker_is_out_of_both_views_for_a_second():
    rig = [RigCamera(name) for name in CAMERAS]
    seen = np.array([[each.truths(t / 10)[0].visible for each in rig] for t in range(105)])
    longest = max(map(len, "".join(" x"[int(not row.any())] for row in seen).split()))
    assert 9 <= longest <= 12
    assert seen.all(axis=1).sum() > 5


def test_the_benchmark_keeps_every_id_under_every_fault(capsys):
    cameras.run(Namespace(runs=1, rate=8.0, images=None, json=True))
    rows = json.loads(capsys.readouterr().out)
    alone = [rows.pop(f"{name} alone") for name in CAMERAS]
    assert rows["fused"]["inside_95_%"] > max(row["inside_95_%"] for row in alone)
    assert rows["fused"]["gaps"] >= 2
    assert [(row["id_changes"], row["doubles"]) for row in rows.values()] == [(0, 0)] * 4
