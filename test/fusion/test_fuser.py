"""The fusion of made-up cameras' estimates, whose errors and truth are known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from swarm_tracker import SwarmTrackerError
from swarm_tracker.fusion.fuser import Fuser, check_rig
from swarm_tracker.people import Engagement, Person, Snapshot
from swarm_tracker.people.config import TrackSettings
from swarm_tracker.people.state import FIXED_AXES

STD = np.array([0.02] * 3 + [0.07] * 4)


def person(name, x=0.0, y=0.0, yaw=0.0, speed=0.0, std=STD, **fields):
    """Someone who walks along y."""
    state, velocity = np.array([x, y, 1.6, yaw, 0, 0, yaw]), speed * np.eye(7)[1]
    numbers = (state, velocity, np.diag(std**2), np.ones(7, bool), 1.0)
    return replace(Person(name, *numbers, 0.0, Engagement.DISENGAGED, np.empty((0, 7))), **fields)


def walker(name, y, speed, x=0.0):
    return person(name, x, y, np.sign(speed) * np.pi / 2, speed)


class Rig:
    def __init__(self, cameras="ab"):
        self.warnings, self.answers = {}, []
        self.fuser = Fuser(cameras, TrackSettings(), self.warnings.__setitem__)

    def say(self, camera, time_s, *people):
        stamp_ns = round((100 + time_s) * 1000) * 10**6
        snapshot = Snapshot(stamp_ns, people, people[0] if people else None, FIXED_AXES)
        self.answers += self.fuser.update(camera, snapshot)

    @property
    def people(self):
        return self.answers[-1].people

    @property
    def ids(self):
        return {each.id for answer in self.answers for each in answer.people}


def times(end_s, start_s=0.0):
    return np.arange(round(10 * start_s), round(10 * end_s)) / 10


def test_each_camera_counts_along_the_axis_where_it_is_sharp():
    rig, long = Rig(), np.array([0.3, 0.01, 0.01, *STD[3:]])
    for t in times(0.3):
        rig.say("a", t, person("a", x=0.2, std=long))
        rig.say("b", t, person("b", y=-0.2, std=long[[1, 0, 2, 3, 4, 5, 6]]))
    (one,) = rig.people
    assert one.state[:2] == approx([0, 0], abs=0.003)
    assert np.sqrt(one.covariance.diagonal()[:2]).max() < 0.02


@pytest.mark.parametrize("stated", [1.0, 0.4])
def test_lasting_errors_shrink_and_stay_inside_the_covariance(stated):
    rng, rig, kept = np.random.default_rng(0), Rig(), 0.85
    errors = rng.standard_normal((2, 7))
    for t in times(30):
        errors = kept * errors + np.sqrt(1 - kept**2) * rng.standard_normal((2, 7))
        for camera, error in zip("ab", errors, strict=True):
            rig.say(camera, t, person("p1", std=stated * STD, state=error * STD))
    people = [answer.people[0] for answer in rig.answers]
    distances = [each.state @ np.linalg.solve(each.covariance, each.state) for each in people]
    assert rig.ids == {"p1"}
    assert np.sqrt(np.mean([(each.state / STD) ** 2 for each in people])) < 0.85
    assert np.mean(np.less(distances, chi2.ppf(0.95, 7))) > 0.9
    assert np.mean(distances) > 7 / 3


def test_two_people_who_pass_in_a_blind_gap_keep_their_ids():
    rig = Rig()
    for t in times(3):
        both = [walker(f"x{t > 1.5}", t - 1.5, 1.0), walker(f"y{t > 1.5}", 1.5 - t, -1.0, x=0.4)]
        rig.say("a", t, *(each for each in both if each.state[1] < -0.55))
        rig.say("b", t, *(each for each in both if each.state[1] > 0.55))
    assert {each.id: each.state[1] for each in rig.people} == approx({"p1": 1.4, "p2": -1.4})
    assert not rig.answers[15].people


@pytest.mark.parametrize(("x", "after_s"), [(3.0, 1.0), (0.0, 3.0)])
def test_a_stranger_elsewhere_or_much_later_gets_a_new_id(x, after_s):
    rig = Rig()
    rig.say("a", 0, person("p1"))
    rig.say("a", 0.1)
    rig.say("b", after_s, person("p1", x))
    assert [each.id for each in rig.people] == ["p2"]


def test_a_track_that_a_camera_only_predicts_neither_drags_nor_doubles():
    rig = Rig()
    for t in times(1.5):
        lost = person("a", y=-t, std=STD + t / 100, confidence=1 - t / 2)
        rig.say("a", t, lost)
        rig.say("b", t, person("b"))
    assert rig.ids == {"p1"}
    assert rig.people[0].state[1] == approx(0, abs=0.02)


def test_a_lagging_camera_is_not_matched_against_whom_an_id_used_to_mean():
    rig = Rig()
    for t in times(1):
        rig.say("a", t, person("a", x=float(t > 0.45)))
        rig.say("b", t - 0.2, person("near"), person("far", x=1))
    assert rig.ids == {"p1", "p2"}
    assert {each.id: each.state[0] for each in rig.people} == approx({"p1": 0, "p2": 1})


def test_an_id_that_a_camera_moves_to_someone_else_takes_nobody_along():
    rig = Rig()
    for t in times(0.4):
        moved = person("a", x=2, std=1.1 * STD, confidence=0.8)
        rig.say("a", t, moved if t > 0.25 else person("a"))
        rig.say("b", t, person("b"))
    assert {each.id: each.state[0] for each in rig.people} == approx({"p1": 0, "p2": 2})


def test_a_camera_that_lags_delays_nothing_and_one_that_dies_costs_no_id():
    rig = Rig()
    for t in times(5):
        rig.say("a", t, walker("a", t, 1.0))
        if t < 2:
            rig.say("b", t - 0.15, walker("b", t - 0.15, 1.0))
        assert rig.answers[-1].stamp_ns == approx((100 + t) * 1e9, abs=1)
        assert [each.state[1] for each in rig.people] == approx([t], abs=0.002)
    assert rig.ids == {"p1"}


def test_those_whom_only_a_dead_camera_saw_fade_and_end():
    rig = Rig()
    rig.say("b", 0, person("b"))
    for t in times(2):
        rig.say("a", t)
    assert 0 < rig.answers[10].people[0].confidence < 0.7
    assert not rig.people


def test_synchronised_cameras_share_an_answer_and_others_add_none():
    rig = Rig("abc")
    for t in times(1):
        rig.say("a", t, person("a"))
        rig.say("b", t, person("b"), person("new", x=2 + t))
        rig.say("c", t + 0.04)
    assert np.diff([each.stamp_ns for each in rig.answers[2:]]).tolist() == [10**8] * 8
    assert rig.people[1].state[0] == approx(2.9)


@pytest.mark.parametrize(("off_m", "warned"), [(0.05, False), (0.15, True)])
def test_a_calibration_error_makes_no_double_and_no_jump_and_shows_in_the_covariance(off_m, warned):
    rig, sharp = Rig(), STD / 5
    for t in times(10):
        rig.say("a", t, person("a", std=sharp))
        rig.say("b", t, *[person("b", off_m, std=sharp)] * bool(t < 9.5))
    (before,), (after,) = rig.answers[90].people, rig.people
    assert rig.ids == {"p1"}
    assert after.state[0] == approx(before.state[0], abs=off_m / 5)
    assert after.state[0] ** 2 < 2 * after.covariance[0, 0]
    assert any("check their poses" in text for text in rig.warnings.values()) == warned


def test_people_shoulder_to_shoulder_stay_two():
    rig = Rig()
    for t in times(1):
        rig.say("a", t, person("p1"))
        rig.say("b", t, person("p1", y=0.4))
    assert [each.state[1] for each in rig.people] == approx([0, 0.4])


def test_a_double_from_a_bad_first_range_is_merged_into_the_elder():
    rig = Rig()
    for t in times(2):
        rig.say("a", t, person("a"))
        rig.say("b", t, person("b", x=max(1 - t, 0)))
    assert len(rig.answers[2].people) == 2
    assert [each.id for each in rig.people] == ["p1"]


def test_a_first_word_that_is_a_little_off_is_never_published():
    rig = Rig()
    for t in times(1):
        rig.say("a", t, person("a"))
        rig.say("b", t, person("b", x=0.5 * (t < 0.15)))
    assert rig.ids == {"p1"}


def test_a_camera_that_swaps_two_ids_is_overruled():
    rig = Rig()
    for t in times(1):
        rig.say("a", t, person("x"), person("y", y=1))
        rig.say("b", t, person("xy"[int(t > 0.5)]), person("yx"[int(t > 0.5)], y=1))
    assert {each.id: each.state[1] for each in rig.people} == approx({"p1": 0, "p2": 1})


def test_angles_meet_across_the_wrap_and_a_back_taken_for_a_front_is_left_out():
    rig = Rig("abc")
    unturned = np.arange(7) < 3
    for t in times(0.3):
        rig.say("a", t, person("a", yaw=3.1), person("far", x=3, observed=unturned))
        rig.say("b", t, person("b", yaw=-3.1), person("far", x=3, observed=unturned))
        rig.say("c", t, person("c", std=2 * STD))
    near, far = rig.people
    assert abs(near.state[3]) == approx(np.pi, abs=0.01)
    assert far.observed.tolist() == unturned.tolist()


def test_whoever_engages_any_camera_becomes_the_main_person():
    rig = Rig()
    keen = person("y", x=3, attention=0.9, engagement=Engagement.ENGAGED)
    for t in times(2):
        rig.say("a", t, person("x"), person("y", x=3))
        rig.say("b", t, keen)
    main = rig.answers[-1].main
    assert (main.id, main.attention, main.engagement) == ("p2", 0.9, Engagement.ENGAGED)


def test_a_slow_clock_and_invalid_people_are_named_and_a_looped_bag_starts_again():
    rig = Rig()
    bad = [
        {"state": np.full(7, np.nan)},
        {"covariance": np.zeros((7, 7))},
        {"observed": STD > 0.05},
    ]
    rig.say("a", 10, person("a"), *(person(str(n), **each) for n, each in enumerate(bad)))
    rig.say("b", 5, person("b", x=2))
    assert (rig.ids, rig.fuser.rejected) == ({"p1"}, 4)
    assert "b is 5.0 s behind" in rig.warnings["late:b"]
    assert "no position or with invalid numbers" in rig.warnings["unplaced:a"]
    rig.say("a", 0, person("a"))
    assert (rig.answers[-1].stamp_ns, rig.people[0].id) == (100 * 10**9, "p2")


@pytest.mark.parametrize(
    ("cameras", "frame", "words"),
    [
        ([], "odom", "no camera"),
        (["a", "/a"], "odom", "twice"),
        (["a", "a/b"], "odom", "holds another"),
        (["a-1"], "odom", "not a namespace"),
        (["a", "b"], "", "set tracking_frame"),
    ],
)
def test_a_wrong_rig_is_refused(cameras, frame, words):
    with pytest.raises(SwarmTrackerError, match=words):
        check_rig(cameras, frame)
