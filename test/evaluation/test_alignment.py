"""The offsets are put in with SciPy's rotations, which the alignment does not use."""

import json

import numpy as np
import pytest
from pose_tables import COLUMNS, table
from pytest import approx
from scipy.spatial.transform import Rotation

from swarm_tracker import SwarmTrackerError
from swarm_tracker.cli.main import main
from swarm_tracker.evaluation import Rules, score
from swarm_tracker.io.tables.poses import pose_writer

TIMES = np.arange(100) / 10
ANGLES = np.column_stack([3.6 * np.arange(100) - 179, 20 * np.sin(TIMES), 10 * np.cos(3 * TIMES)])
HEADS = Rotation.from_euler("ZYX", ANGLES, degrees=True)
PLACES = np.column_stack([0.2 * np.sin(TIMES), 0.1 * np.cos(TIMES), 1 + 0.05 * TIMES])
TURN = Rotation.from_euler("ZYX", [12, -7, 4], degrees=True)
FACING_CAMERA = Rotation.from_matrix([[0, 1, 0], [0, 0, -1], [-1, 0, 0]])


def poses(places, heads, shoulders=np.nan):
    columns = [*places.T, *heads.as_euler("ZYX", degrees=True).T, shoulders]
    return table(TIMES, **dict(zip(COLUMNS, columns, strict=True)))


def aligned(truth, kind="auto", estimate=None):
    estimate = estimate or poses(PLACES, HEADS, ANGLES[:, 0])
    result = score(estimate, truth, Rules(align=kind)).summary()
    return result["offset"], max(own["max"] for own in result["errors"].values())


def test_another_head_origin_and_zero_are_found_through_a_full_turn():
    lever = (FACING_CAMERA * HEADS).apply([0.08, 0.0, 0.02])
    truth = poses(PLACES + lever, HEADS * TURN, ANGLES[:, 0] + 179)
    offset, worst = aligned(truth)
    assert worst < 1e-4
    assert (offset["position_kind"], offset["head_kind"]) == ("head", "head")
    assert offset["position_mm"] == approx([80, 0, 20], abs=1e-6)
    assert [*offset["head_deg"], offset["shoulder_deg"]] == approx([12, -7, 4, 179])
    assert aligned(truth, "values")[1] > 50


def test_a_bias_in_each_column_is_found():
    biased = Rotation.from_euler("ZYX", ANGLES + np.array([5, 3, -2]), degrees=True)
    offset, worst = aligned(poses(PLACES + np.array([0.01, -0.02, 0.03]), biased))
    assert worst < 1e-4
    assert (offset["position_kind"], offset["head_kind"]) == ("values", "values")
    assert [*offset["position_mm"], *offset["head_deg"]] == approx([10, -20, 30, 5, 3, -2])


def test_another_frame_is_found():
    in_camera = FACING_CAMERA * TURN * FACING_CAMERA.inv()
    offset, worst = aligned(poses(in_camera.apply(PLACES) + np.array([1, 2, 3]), TURN * HEADS))
    assert worst < 1e-4
    assert (offset["position_kind"], offset["head_kind"]) == ("frame", "frame")
    assert offset["position_mm"] == approx([1000, 2000, 3000])


@pytest.mark.parametrize("relative", [HEADS * HEADS[0].inv(), HEADS[0].inv() * HEADS])
def test_angles_counted_from_the_first_frame_align_with_absolute_ones(relative):
    assert aligned(poses(PLACES * np.nan, relative))[1] < 1e-4


def test_only_the_constant_part_of_an_error_goes():
    estimate = table(TIMES, yaw=10 + 2 * (-1.0) ** np.arange(100))
    offset, worst = aligned(table(TIMES, yaw=0), "head", estimate)
    assert (offset["head_deg"][0], worst) == approx((-10, 2))


ROOM = Rotation.from_euler("ZYX", [140, -35, 100], degrees=True)
CAP = Rotation.from_euler("ZYX", [-110, 20, 60], degrees=True)


def captured(heads, places=PLACES):
    """Markers 11 cm from the head's centre, as seen from a room in which the camera is turned."""
    markers = FACING_CAMERA * heads
    in_room = ROOM.apply(places + markers.apply([0.02, -0.04, 0.1])) + np.array([1, 2, 3])
    return poses(in_room, FACING_CAMERA.inv() * ROOM * markers * CAP)


def test_markers_and_an_uncalibrated_camera_are_found_together():
    offset, worst = aligned(captured(HEADS))
    assert worst < 1e-2
    assert (offset["position_kind"], offset["separable"]) == ("both", True)
    assert offset["position_mm"] + offset["head_deg"] == approx([20, -40, 100, -110, 20, 60], 1e-4)
    frame_deg = (FACING_CAMERA.inv() * ROOM * FACING_CAMERA).as_euler("ZYX", degrees=True)
    assert offset["frame_mm"] + offset["frame_deg"] == approx([1e3, 2e3, 3e3, *frame_deg], 1e-4)
    assert min(aligned(captured(HEADS), kind)[1] for kind in ("head", "frame")) > 50


def test_noise_is_left_after_both_and_is_told_about_the_heads_own_axes():
    noise = np.random.default_rng(0).normal(size=(100, 4)) * [0.005, 0.005, 0.005, 3]
    yawed = Rotation.from_euler("Z", noise[:, 3:], degrees=True) * HEADS
    estimate = poses(PLACES + noise[:, :3], yawed)
    result = score(estimate, captured(HEADS), Rules(align="auto")).summary()
    rmse = [result["errors"][name]["rmse"] for name in ("position_mm", "yaw_deg", "pitch_deg")]
    assert rmse == approx([5 * 3**0.5, 3, 0], abs=0.7)
    assert result["offset"]["position_mm"] == approx([20, -40, 100], abs=6)
    assert aligned(poses(PLACES, HEADS * TURN), estimate=estimate)[0]["head_kind"] == "head"


def test_both_works_on_angles_alone_and_on_positions_alone():
    truth = captured(HEADS)
    for blank in (np.s_[:3], np.s_[3:]):
        estimate = poses(PLACES, HEADS)
        estimate.values[:, blank] = np.nan
        errors = score(estimate, truth, Rules(align="auto")).errors
        assert np.nanmax([errors["position_mm"], errors["head_deg"]]) < 1e-2


def test_one_angle_is_too_little_for_both_and_is_still_scored():
    truth = poses(PLACES + 1, HEADS)
    truth.values[:, 4:6] = np.nan
    result = score(poses(PLACES, HEADS), truth, Rules(align="both")).summary()
    assert (result["offset"]["head_kind"], result["errors"]["yaw_deg"]["frames"]) == ("values", 100)


@pytest.mark.parametrize("places", [PLACES, PLACES * 0 + 1])
def test_a_head_that_only_turns_cannot_tell_the_two_apart(places, tmp_path, capsys):
    heads = Rotation.from_euler("Z", ANGLES[:, :1] / 3, degrees=True)
    for name, rows in (("e.csv", poses(places, heads)), ("t.csv", captured(heads, places))):
        with pose_writer(tmp_path / name) as writer:
            writer.write_table(rows)
    words = ["eval", str(tmp_path / "e.csv"), "--truth", str(tmp_path / "t.csv"), "--json"]
    assert main([*words, "--align"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert "too poor to tell" in err
    assert result["offset"]["separable"] is False
    assert np.linalg.norm(result["offset"]["position_mm"]) < 110
    assert max(result["errors"][name]["max"] for name in ("position_mm", "head_deg")) < 0.1


def test_a_misspelt_kind_is_refused():
    with pytest.raises(SwarmTrackerError, match="one of auto, values, head, frame"):
        Rules(align="Head")
