import numpy as np
import pytest
from pose_tables import table
from pytest import approx

from swarm_tracker import SwarmTrackerError
from swarm_tracker.evaluation import Rules, score

CAMERA = np.arange(60) / 30
PAIRS = np.repeat([0.0, 0.1, 0.2, 0.3], 2)


def summary(estimate, truth, **rules):
    return score(estimate, truth, Rules(**rules)).summary()


def ramp(times, **columns):
    return table(times, x=times, **columns)


def test_fast_motion_capture_is_scored_once_per_camera_frame():
    result = summary(ramp(CAMERA), ramp(np.arange(237) / 120))
    assert (result["frames"], result["coverage"]) == (60, 1)
    assert result["errors"]["x_mm"]["max"] == approx(0, abs=1e-6)


def test_a_gap_against_fast_motion_capture_is_counted_in_camera_frames():
    result = summary(ramp(np.delete(CAMERA, range(20, 35))), ramp(np.arange(237) / 120))
    assert result["lost"] == approx(15, abs=1)
    singles = summary(ramp(np.delete(CAMERA, range(5, 55, 5))), ramp(np.arange(197) / 100))
    assert singles["lost"] == approx(10, abs=1)


def test_losing_every_other_frame_does_not_pass_for_a_slower_camera():
    assert summary(ramp(CAMERA[::2]), ramp(CAMERA))["coverage"] == 0.5
    assert summary(ramp(CAMERA[::2]), ramp(CAMERA[:-1]), tolerance_s=0.04)["coverage"] == 1


def test_unsteady_stamps_half_a_frame_off_lose_only_what_is_missing():
    stamps = CAMERA + 0.016 + np.random.default_rng(0).uniform(-0.002, 0.002, 60)
    assert summary(ramp(np.delete(stamps, [10, 40])), ramp(CAMERA))["lost"] == 2


def test_sparse_truth_is_fully_covered():
    result = summary(ramp(CAMERA), ramp(CAMERA[::10]))
    assert (result["frames"], result["coverage"], result["extra_rows"]) == (6, 1, 0)


def test_stamps_further_apart_than_the_tolerance_do_not_pair():
    estimate, truth = table([0.0, 0.12, 0.2], x=0), table([0.0, 0.1, 0.2], x=0)
    assert [summary(estimate, truth, tolerance_s=s)["lost"] for s in (0.01, 0.03)] == [1, 0]


@pytest.mark.parametrize("offset_s", [1.7e9, None])
def test_an_offset_joins_two_clocks(offset_s):
    estimate = table(1.7e9 + CAMERA, x=CAMERA)
    assert summary(estimate, ramp(CAMERA), offset_s=offset_s)["errors"]["x_mm"]["max"] == 0


def test_clocks_that_never_meet_give_both_ranges():
    with pytest.raises(
        SwarmTrackerError, match=r"100.000 to 101.967 s.*0.000 to 1.967 s.*--offset"
    ):
        score(ramp(100 + CAMERA), ramp(CAMERA))


def test_people_are_paired_by_place_whatever_their_ids():
    truth = table(PAIRS, ["a", "b"] * 4, x=[0, 1] * 4)
    result = summary(table(PAIRS, ["a", "b"] * 4, x=[1.01, 0.01] * 4), truth)
    assert (result["errors"]["x_mm"]["max"], result["id_switches"]) == (approx(10), 0)


def test_a_swap_is_two_id_switches():
    estimate = table(PAIRS, ["p", "q", "p", "q", "q", "p", "q", "p"], x=[0, 1] * 4)
    assert summary(estimate, table(PAIRS, ["a", "b"] * 4, x=[0, 1] * 4))["id_switches"] == 2


def test_a_close_pass_is_no_switch():
    truth = table(PAIRS, ["a", "b"] * 4, x=[0, 1, 0.48, 0.52, 0.8, 0.2, 1, 0])
    estimate = table(PAIRS, ["p", "q"] * 4, x=[0, 1, 0.53, 0.47, 0.8, 0.2, 1, 0])
    assert summary(estimate, truth)["id_switches"] == 0


def test_a_new_id_after_a_gap_is_a_switch():
    result = summary(table([0, 0.2], ["p", "q"], x=0), table([0, 0.1, 0.2], x=0))
    assert (result["id_switches"], result["lost"]) == (1, 1)


def test_a_bystander_does_not_stand_in_for_a_lost_person():
    estimate = table([0, 0, 0.1, 0.2, 0.2], ["p", "q", "q", "p", "q"], x=[0, 2, 2, 0, 2])
    result = summary(estimate, table([0, 0.1, 0.2], x=0))
    assert (result["lost"], result["extra_rows"], result["id_switches"]) == (1, 3, 0)


def test_a_lone_track_is_scored_however_far_off():
    assert summary(table([0], x=3), table([0], x=0))["errors"]["x_mm"]["mean"] == 3000


@pytest.mark.parametrize(("ids", "error_deg"), [(["a", "b"], 90), (["p", "q"], 0)])
def test_without_positions_shared_ids_decide_and_then_angles(ids, error_deg):
    truth = table(PAIRS, ["a", "b"] * 4, yaw=[0, 90] * 4)
    result = summary(table(PAIRS, ids * 4, yaw=[90, 0] * 4), truth)
    assert result["errors"]["yaw_deg"]["mean"] == approx(error_deg)


def test_a_gap_is_never_filled_from_another_person():
    truth = table(PAIRS, ["a", "b"] * 4, x=[0, 1] * 4)
    result = summary(table(PAIRS[::2], "p", x=0), truth)
    assert (result["coverage"], result["errors"]["x_mm"]["rmse_held"]) == (0.5, 0)


def test_several_true_people_need_ids():
    with pytest.raises(SwarmTrackerError, match="give each person an id"):
        score(table(PAIRS, x=0), table(PAIRS, x=[0, 1] * 4))


def test_frames_inside_a_dropout_of_motion_capture_are_not_scored():
    fast, slow = np.delete(np.arange(120), np.s_[40:80]) / 120, np.arange(30) / 30
    summary = score(table(slow, x=slow), table(fast, x=fast)).summary()
    assert (summary["frames"], summary["lost"]) == (20, 0)
    assert summary["errors"]["x_mm"]["max"] < 1e-6
