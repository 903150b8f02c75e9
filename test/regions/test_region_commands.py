import csv
import json

import cv2
import numpy as np
import pytest
from moving_target import glide, write_pictures

from swarm_tracker.bench.regions.metrics import score_boxes
from swarm_tracker.cli.main import main
from swarm_tracker.io.video.streams import open_frames

BOXES = glide((-4, 40, 36, 30), (40, 62, 36, 30), 12)


@pytest.fixture
def pictures(tmp_path):
    return write_pictures(tmp_path / "Glide" / "img", BOXES)


def follow(source, box, out, *more):
    return main(["follow", str(source), "--box", box, "--out", str(out), *map(str, more)])


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_follow_writes_a_row_and_a_picture_for_each_frame(pictures, tmp_path):
    out, video = tmp_path / "boxes.csv", tmp_path / "boxes.avi"
    assert follow(pictures, "-4,40,36,30", out, "--video", video) == 0
    table = np.loadtxt(out, delimiter=",", skiprows=1)
    assert out.read_text().startswith("frame,x,y,w,h,confidence,lost,")
    assert table[:, 0].tolist() == list(range(12))
    assert table[0, 1:5].tolist() == [-4, 40, 36, 30]
    assert table[:, 1:5] == pytest.approx(BOXES, abs=2.5)
    assert len(list(open_frames(video))) == 12


def test_follow_can_start_from_what_moves(tmp_path):
    boxes = [*[None] * 8, *glide((20, 40, 36, 30), (80, 40, 36, 30), 15)]
    assert follow(write_pictures(tmp_path / "in", boxes), "auto", tmp_path / "out.csv") == 0
    first, *_, last = rows_of(tmp_path / "out.csv")
    assert (first["x"], first["lost"], last["lost"]) == ("", "1", "0")
    assert float(last["x"]) == pytest.approx(80, abs=3)


@pytest.mark.parametrize(
    ("box", "more", "cause"),
    [
        ("5,5,0,0", [], "is empty"),
        ("500,5,9,9", [], "outside"),
        ("5,5", [], "not a box"),
        ("auto", [], "nothing moves"),
        ("5,5,9,9", ["--filter", "kalman"], "qpso"),
        ("5,5,9,9", ["--seed", "-1"], "seed"),
    ],
)
def test_a_failed_follow_says_why_and_keeps_the_old_table(tmp_path, capsys, box, more, cause):
    out = tmp_path / "out.csv"
    out.write_text("old")
    assert follow(write_pictures(tmp_path / "in", [None] * 8), box, out, *more) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert out.read_text() == "old"


def test_follow_does_not_write_over_its_input(pictures):
    before = (pictures / "1.png").read_bytes()
    assert follow(pictures, "5,5,9,9", pictures / "1.png") == 1
    assert (pictures / "1.png").read_bytes() == before


def test_scores_worked_out_on_paper():
    truth = np.array([[0, 0, 10, 10]] * 3 + [[np.nan] * 4])
    # Overlaps of 1, 1/3 and 0 exceed 20, 7 and 0 of the 21 thresholds.
    scores = score_boxes(np.array([[0, 0, 10, 10], [5, 0, 10, 10], *[[30, 40, 10, 10]] * 2]), truth)
    assert scores["auc"] == pytest.approx(27 / 63)
    assert scores["f_measure"] == pytest.approx(0.5)
    assert scores["center_error_px"] == pytest.approx(55 / 3)
    assert scores["tracked_error_px"] == pytest.approx(2.5)
    assert (scores["frames_tracked"], scores["frames"]) == (2, 3)


def test_bench_reads_one_based_truth_and_runs_without_contrib(pictures, capsys, monkeypatch):
    monkeypatch.delattr(cv2, "TrackerCSRT_create", raising=False)
    np.savetxt(
        pictures.parent / "groundtruth_rect.txt", np.add(BOXES, (1, 1, 0, 0)), delimiter="\t"
    )
    assert main(["bench", "regions", str(pictures.parents[1]), "--runs", "2", "--json"]) == 0
    output = capsys.readouterr()
    (scores,) = json.loads(output.out).values()
    assert scores["sequences"]["Glide"]["center_error_px"] < 1
    assert scores["frames_tracked"] == 12
    assert "opencv-contrib" in output.err


@pytest.mark.skipif(not hasattr(cv2, "TrackerCSRT_create"), reason="needs OpenCV's contrib build")
def test_bench_runs_opencv_beside_ours(tmp_path, capsys):
    boxes = np.add(BOXES, (30, 0, 0, 0))
    write_pictures(tmp_path / "img", boxes)
    np.savetxt(tmp_path / "groundtruth_rect.txt", np.add(boxes, (1, 1, 0, 0)), delimiter=",")
    plot = tmp_path / "curves.svg"
    assert main(["bench", "regions", str(tmp_path), "--json", "--plot", str(plot)]) == 0
    results = json.loads(capsys.readouterr().out)
    assert [scores["precision"] for scores in results.values()] == [1, 1, 1]
    assert "csrt" in plot.read_text()


@pytest.mark.parametrize(
    ("truth", "cause"), [("", "no sequence"), ("1,2,x", "not a list of boxes")]
)
def test_bench_refuses_bad_truth(pictures, capsys, truth, cause):
    (pictures.parent / "groundtruth_rect.txt").write_text(truth)
    assert main(["bench", "regions", str(pictures.parent)]) == 1
    assert cause in capsys.readouterr().err


def test_a_real_pedestrian_is_followed(recordings, capsys):
    folder = str(recordings / "otb" / "Crossing")
    assert main(["bench", "regions", folder, "--runs", "1", "--no-opencv", "--json"]) == 0
    (scores,) = json.loads(capsys.readouterr().out).values()
    assert scores["auc"] > 0.7
