import json
import os
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from pose_tables import write_csv
from pytest import approx

from swarm_tracker import __version__
from swarm_tracker.cli.main import main
from swarm_tracker.io.bags.writer import bag_writer
from swarm_tracker.io.messages.builders import Encoder
from swarm_tracker.people import Camera, Transform

TIMES = 100 + np.arange(10) / 10
FACING_CAMERA = np.array([[0.0, 1, 0], [0, 0, -1], [-1, 0, 0]])
FACING_CAMERA_XYZW = "0.5 0.5 -0.5 0.5"


@pytest.fixture
def estimate(tmp_path):
    """50 mm and 10 degrees from someone who faces the camera at 1 m."""
    values = {"x_m": 0.03, "y_m": 0.04, "z_m": 1, "yaw_deg": 10, "pitch_deg": 0, "roll_deg": 0}
    return write_csv(tmp_path / "poses.csv", TIMES, **values)


@pytest.fixture
def evaluate(capsys):
    def run(*words):
        status = main(["eval", *map(str, words), "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else err

    return run


def main_errors(result):
    return [result["coverage"], *(result["errors"][n]["rmse"] for n in ("position_mm", "head_deg"))]


@pytest.mark.parametrize(("name", "encoding"), [("a.tum", "utf-8"), ("groundtruth.txt", "utf-16")])
def test_truth_from_a_tum_file(evaluate, estimate, tmp_path, name, encoding):
    lines = ["# time x y z qx qy qz qw", *(f"{t} 0 0 1 {FACING_CAMERA_XYZW}" for t in TIMES), ""]
    (tmp_path / name).write_text("\r\n".join(lines), encoding)
    assert main_errors(evaluate(estimate, "--truth", tmp_path / name)) == approx([1, 50, 10])


def test_a_bad_tum_line_is_named(evaluate, estimate, tmp_path):
    (tmp_path / "a.tum").write_text(f"# a\n100 0 0 1 {FACING_CAMERA_XYZW}\n100.1 0 0 1\n")
    assert "a.tum, line 3" in evaluate(estimate, "--truth", tmp_path / "a.tum")


@pytest.fixture
def mocap(tmp_path):
    """A head 1 m before a camera that slides through `world`, as a topic and as a TF frame."""
    with bag_writer(tmp_path / "bag") as bag:
        encoder = Encoder(bag.types)
        for time_s in TIMES:
            ns = round(time_s * 1e9)
            world = encoder.header(ns, "world")
            camera = Transform(FACING_CAMERA.T, np.array([2.0, time_s, 1.5]))
            head = Transform(np.eye(3), np.array([1.0, time_s, 1.5]))
            pose = encoder.make("geometry_msgs/PoseStamped", header=world, pose=encoder.pose(head))
            frames = [encoder.transform(world, *link) for link in (("cam", camera), ("hat", head))]
            info = encoder.camera_info(encoder.header(ns, "cam"), Camera.from_focal(64, 48, 50))
            bag.write("/mocap/head", ns, pose)
            bag.write("/tf", ns + 5_000_000, encoder.make("tf2_msgs/TFMessage", transforms=frames))
            bag.write("/camera_info", ns, info)
    return tmp_path / "bag"


@pytest.mark.parametrize("flags", [[], ["--truth-topic", "mocap/head"], ["--truth-frame", "/hat"]])
def test_truth_from_a_bag_is_brought_into_the_cameras_frame(evaluate, estimate, mocap, flags):
    assert main_errors(evaluate(estimate, "--truth", mocap, *flags)) == approx([1, 50, 10])


def test_truth_from_a_bag_in_a_fixed_frame(evaluate, mocap, tmp_path):
    values = {"x_m": 1, "y_m": TIMES, "z_m": 1.52, "yaw_deg": 0, "pitch_deg": 3, "roll_deg": 0}
    estimate = write_csv(tmp_path / "fixed.csv", TIMES, **values)
    result = evaluate(estimate, "--truth", mocap, "--tracking-frame", "world")
    assert main_errors(result) == approx([1, 20, 3])


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--truth-topic", "/head"], "pose topics (/mocap/head)"),
        (["--truth-frame", "head"], "(cam, hat, world)"),
        (["--tracking-frame", "map"], "TF does not lead"),
        (["--person", "nobody"], "no id 'nobody'"),
        (["--offset", "50"], "100.000 to 100.900 s) and the truth (150.000 to 150.900 s"),
        (["--tolerance", "nan"], "expected a number"),
    ],
)
def test_a_wrong_flag_gets_one_line_of_advice(evaluate, estimate, mocap, flags, advice):
    (line,) = evaluate(estimate, "--truth", mocap, *flags).splitlines()
    assert advice in line


@pytest.mark.parametrize("flags", [[], ["--truth-frame", "hat"]])
def test_dropouts_in_a_bag_are_counted_and_left_out(estimate, tmp_path, capsys, flags):
    """The origin is that of `world`, which is not the camera's."""
    with bag_writer(tmp_path / "bag") as bag:
        encoder = Encoder(bag.types)
        for number, ns in enumerate(np.rint(TIMES * 1e9).astype(int).tolist()):
            world = encoder.header(ns, "world")
            camera = Transform(FACING_CAMERA.T, np.array([2.0, 0, 0]))
            head = Transform(translation_m=np.array([float(number not in (3, 4, 7)), 0, 0]))
            pose = encoder.make("geometry_msgs/PoseStamped", header=world, pose=encoder.pose(head))
            frames = [encoder.transform(world, *link) for link in (("cam", camera), ("hat", head))]
            if number == 7:
                pose.pose.orientation.w = frames[1].transform.rotation.w = 0.0
            bag.write("/head", ns, pose)
            bag.write("/tf", ns, encoder.make("tf2_msgs/TFMessage", transforms=frames))
            info = encoder.camera_info(encoder.header(ns, "cam"), Camera.from_focal(64, 48, 50))
            bag.write("/camera_info", ns, info)
    assert main(["eval", str(estimate), "--truth", str(tmp_path / "bag"), "--json", *flags]) == 0
    out, err = capsys.readouterr()
    assert main_errors(json.loads(out)) == approx([1, 50, 10])
    assert "3 of 10 poses are at the origin" in err


def test_align_prints_the_offset(estimate, mocap, capsys):
    assert main(["eval", str(estimate), "--truth", str(mocap), "--align"]) == 0
    out = capsys.readouterr().out
    assert "-30.0, -40.0, 0.00" in out
    assert "-10.0, 0.00, 0.00" in out


def test_no_truth_gives_what_needs_none(evaluate, estimate):
    result = evaluate(estimate)
    assert set(result) == {"estimate", "jitter"}
    assert result["jitter"] == {"position_mm": 0, "head_deg": 0, "shoulder_deg": None}


def test_one_stamp_has_no_rate(evaluate, tmp_path):
    still = write_csv(tmp_path / "still.csv", TIMES[:1], yaw_deg=0)
    assert evaluate(still)["estimate"]["rate_hz"] is None


def test_a_bag_with_no_poses_is_no_truth(evaluate, estimate, tmp_path):
    with bag_writer(tmp_path / "bag") as bag:
        bag.write("/beat", 1, Encoder(bag.types).header(1, ""))
    assert "has no pose topic" in evaluate(estimate, "--truth", tmp_path / "bag")


def test_a_path_that_the_system_refuses_gets_one_line(evaluate, estimate, tmp_path):
    (line,) = evaluate(estimate, "--report", tmp_path / ("x" * 300)).splitlines()
    assert "File name too long" in line


def test_a_table_may_come_through_a_pipe(evaluate, estimate):
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(estimate.read_bytes())
    with os.fdopen(reading, "rb"):
        assert evaluate(f"/dev/fd/{reading}") == evaluate(estimate)


def test_the_report_never_replaces_an_input(evaluate, estimate):
    before = estimate.read_bytes()
    assert "choose another name" in evaluate(estimate, "--report", estimate)
    assert estimate.read_bytes() == before


def test_the_report_never_replaces_a_file_of_the_truths_bag(evaluate, estimate, mocap):
    report = mocap / "metadata.yaml"
    assert "choose another name" in evaluate(estimate, "--truth", mocap, "--report", report)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_and_names_stay_text(evaluate, tmp_path):
    name = "<script>$\\x$&amp;é"
    yaw = np.arange(10.0)
    truth = write_csv(tmp_path / "<b>.csv", TIMES, id=name, yaw_deg=yaw)
    estimate = write_csv(tmp_path / "e.csv", TIMES[:7], yaw_deg=2 * yaw[:7], cov_yaw_yaw=0.01)
    evaluate(estimate, "--truth", truth, "--report", tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert not page.tags & {"script", "b", "link"}
    assert [link[:18] for link in page.links] == ["data:image/svg+xml"] * 2
    for text in (f"Over time: {name}", "<b>.csv", __version__, "70.0% of 10", "time tolerance"):
        assert text in page.text
    assert re.search(r"yaw, deg6.000.60.*lost, frames30.70", page.text, re.DOTALL)


def test_position_and_angle_agree_with_evo(evaluate, tmp_path):
    """The figures are what `evo_ape tum` of evo 1.38.1 prints for these two files."""
    paths = tmp_path / "truth.tum", tmp_path / "estimate.tum"
    for path, rate_hz, start_s, wobble in zip(
        paths, (100, 30), (0, 0.0021), (0, 0.03), strict=True
    ):
        t = start_s + np.arange(4 * rate_hz) / rate_hz
        error = wobble * np.sin(np.outer(t, [7, 11, 13, 17, 19, 23, 29]))
        pose = np.column_stack([np.sin(t), np.cos(t), t, 0.2 * t, np.cos(t), 0 * t, 1 + 0 * t])
        pose += error
        pose[:, 3:] /= np.linalg.norm(pose[:, 3:], axis=1, keepdims=True)
        np.savetxt(path, np.column_stack([t, pose]), "%.9f")
    errors = evaluate(paths[1], "--truth", paths[0])["errors"]
    figures = [errors[n][k] for n in ("position_mm", "head_deg") for k in ("rmse", "median", "max")]
    assert figures == approx([36.985, 36.055, 51.582, 3.328033, 3.240908, 5.466321], abs=1e-3)
