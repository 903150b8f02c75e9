import itertools

import numpy as np
import pytest
from pytest import approx

from swarm_tracker import SwarmTrackerError
from swarm_tracker.evaluation.scene import Simulation
from swarm_tracker.people.state import SELLION_M, head_rotation

SMALL = (80, 60)


def states(simulation):
    return np.array([truths[0].state for _, truths in simulation])


def depth_at(observation, point_m):
    in_camera = observation.camera_pose.inverse().apply(point_m)
    x, y = np.rint(observation.frame.camera.project(in_camera)).astype(int)
    return np.median(observation.frame.depth_m[y - 1 : y + 2, x - 1 : x + 2]), in_camera[2]


@pytest.mark.parametrize("scene", ["head_turn", "pan"])
def test_the_rendered_sellion_is_where_the_truth_puts_it(scene):
    simulation = Simulation(scene, seed=1, duration_s=0.5, rate_hz=10)
    for observation, (truth,) in simulation:
        sellion_m = truth.state[:3] + head_rotation(truth.state[3:6], simulation.axes) @ SELLION_M
        measured_m, expected_m = depth_at(observation, sellion_m)
        assert measured_m == approx(expected_m, abs=0.008)


def test_positive_shoulder_yaw_takes_the_shoulder_on_image_right_away():
    frames = Simulation("spin", rate_hz=1, duration_s=3, size=(320, 240))
    observation, (truth,) = list(frames)[-1]
    right_m, left_m = (
        depth_at(observation, truth.state[:3] + np.array([x, 0.3, 0]))[0] for x in (0.08, -0.08)
    )
    assert 0.5 < abs(truth.state[6]) < 1.0
    assert np.sign(right_m - left_m) == np.sign(truth.state[6])


def test_depth_has_millimetre_steps_holes_and_more_noise_far_away():
    first, second = (seen.frame.depth_m for seen, _ in Simulation(duration_s=0.002, rate_hz=1000))
    assert first.dtype == np.float32
    assert np.allclose(1000 * first, np.rint(1000 * first), atol=1e-3)
    assert 0.001 < np.mean(first == 0) < 0.05
    change = np.where((first > 0) & (second > 0), second - first, np.nan)
    assert np.nanstd(change[first > 3]) > 3 * np.nanstd(change[first < 1.5]) > 0.003


def test_detections_have_the_stated_noise_and_no_ids():
    frames = list(Simulation(duration_s=8, size=(32, 24)))
    errors = [seen.detections[0].values - truths[0].state for seen, truths in frames]
    assert np.std(errors, axis=0) == approx([0.015] * 3 + [*np.radians([4, 4, 4, 6])], rel=0.15)
    assert {seen.detections[0].id for seen, _ in frames} == {""}


def test_the_head_turns_60_degrees_against_the_shoulders():
    turns = states(Simulation(rate_hz=10, size=SMALL))
    assert np.degrees(np.abs(turns[:, 3] - turns[:, 6]).max()) == approx(60, abs=0.5)


def test_the_board_hides_the_person_for_about_a_second():
    frames = list(Simulation("occluder", rate_hz=10, size=SMALL))
    assert all(truths for _, truths in frames)
    assert 9 <= sum(not seen.detections for seen, _ in frames) <= 12


def test_the_camera_pans_at_60_degrees_a_second_past_a_still_person():
    frames = list(Simulation("pan", rate_hz=20, duration_s=1.5, size=SMALL))
    assert np.ptp([truths[0].state for _, truths in frames], axis=0).max() == 0
    ahead = [seen.camera_pose.rotation[:, 2] for seen, _ in frames]
    rates = [20 * np.degrees(np.arccos(a @ b)) for a, b in itertools.pairwise(ahead)]
    assert np.median(rates) == approx(60, abs=3)


def test_two_people_change_sides_and_one_leaves():
    first, *_, last = (truths for _, truths in Simulation("crossing", rate_hz=2, size=SMALL))
    assert (first[0].state[0] - first[1].state[0]) * (last[0].state[0] - last[1].state[0]) < 0
    *_, (seen, truths) = Simulation("leave", rate_hz=2, size=SMALL)
    assert (seen.detections, truths) == ((), ())


def test_eight_people_all_show_their_faces():
    ((seen, truths),) = Simulation("group", people=8, duration_s=0.01, ids=True)
    assert {one.id for one in seen.detections} == {one.id for one in truths}
    assert [one.visible for one in truths] == [1.0] * 8


def test_decoys_are_drawn_but_are_neither_detected_nor_true():
    frames = list(Simulation("decoys", rate_hz=1, size=(320, 240), ids=True))
    for seen, truths in frames:
        assert {one.id for one in (*seen.detections, *truths)} == {"actor1", "actor2"}
    seen, (stander, walker) = frames[0]
    assert abs(walker.state[6]) > np.radians(160)
    side = np.sign(stander.state[0])
    ball, carton, poster = [side, -0.08, 1.9], [-1.15 * side, 0.4, 2.47], [-1.6 * side, 0, 3.79]
    for point_m in (ball, carton, poster):
        measured_m, expected_m = depth_at(seen, np.array(point_m))
        assert measured_m == approx(expected_m, abs=0.05)


def test_a_seed_fixes_every_pixel():
    first, again, other = (next(iter(Simulation(seed=n, size=SMALL)))[0].frame for n in (3, 3, 4))
    assert np.array_equal(first.color, again.color)
    assert np.array_equal(first.depth_m, again.depth_m)
    assert not np.array_equal(first.color, other.color)


@pytest.mark.parametrize(
    "arguments",
    [{"size": (8193, 480)}, {"rate_hz": 0}, {"duration_s": np.nan}, {"people": 2}, {"seed": -1}],
)
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(SwarmTrackerError):
        Simulation(**arguments)
