"""Colour only, and shoulders behind an occluder."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import scene

from swarm_tracker.people import Detection
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.painted.face import FaceDetection
from swarm_tracker.people.cues.painted.paint import Paint
from swarm_tracker.people.cues.painted.views import Views
from swarm_tracker.people.cues.steady import Course

STEP_NS = 66_666_667
PAINT = Paint(np.zeros(3), np.ones(3, dtype=bool))


def side(angle_rad):
    return np.array([np.cos(angle_rad), np.sin(angle_rad), 0.0])


def played(turn, order, detections):
    """The states for the scene's colour frames in this order; `detections` are by step."""
    frames = turn.keeping(depth=False)
    observations = [
        replace(frames[n], stamp_ns=step * STEP_NS, detections=detections.get(step, ()))
        for step, n in enumerate(order)
    ]
    return np.array([snapshot.main.state for snapshot in turn.track(observations)])


def exact(state, std_rad):
    return (Detection(state, std=np.array([0.005] * 3 + [std_rad] * 4)),)


def test_each_side_keeps_its_surest_view():
    views = Views()
    for angle_rad, variance in ((0.0, 2.0), (0.1, 1.0), (0.05, 3.0), (0.6, 5.0)):
        views.offer(PAINT, side(angle_rad), variance)
    assert [views.nearest(side(one)).variance for one in (0.0, 0.5)] == [1.0, 5.0]
    assert views.nearest(side(1.0)) is None


def test_returning_to_a_sure_view_removes_the_drift(monkeypatch):
    turn = scene("head_turn")
    truth = turn.truths[0][0].state
    order = [*range(18), *range(18, 0, -1), *[0] * 8]

    def error_deg():
        state = played(turn, order, {0: exact(truth, 0.01)})[-1]
        return np.degrees(np.linalg.norm((state - truth)[3:6]))

    with_views = error_deg()
    monkeypatch.setattr(Views, "nearest", lambda *_: None)
    assert with_views < min(2.0, error_deg() / 2)


def test_a_correction_outlasts_its_detection():
    turn = scene("head_turn")
    truth = turn.truths[0][0].state
    wrong = truth + np.radians([0, 0, 0, 0, 8, 0, 0])
    states = played(turn, [0] * 15, {0: exact(wrong, 0.15), 4: exact(truth, 0.01)})
    pitch_deg = np.degrees(states[:, 4] - truth[4])
    assert pitch_deg[3] > 7 and np.abs(pitch_deg[4:]).max() < 1.5


def test_still_shoulders_do_not_follow_a_turning_head():
    turn = scene("head_turn")
    truth = turn.truths[0][0].state
    states = played(turn, range(20), {0: exact(truth, 0.01)})
    assert np.degrees(np.ptp(states[:, 3])) > 45
    assert np.degrees(abs(states[-1, 6] - turn.truths[19][0].state[6])) < 4


def yaws(head_rad, shoulders_rad):
    return np.array([0, 0, 1, head_rad, 0, 0, shoulders_rad])


def course_at(head_rad_s, shoulders_rad_s):
    """Three seconds of turning, which end at zero yaws at time zero."""
    course = Course()
    for time_s in np.linspace(-3, 0, 31):
        course.note(time_s, yaws(head_rad_s * time_s, shoulders_rad_s * time_s))
    return course


def test_hidden_shoulders_go_on_as_they_were_for_a_while():
    course = course_at(0.0, 0.5)
    course.shift(yaws(0.0, 0.1))
    (cue,) = course.cues(0.4, yaws(1.0, 0.0))
    assert cue.yaw_rad == pytest.approx(0.5 * 0.4 + 0.1, abs=1e-3)
    assert not course.cues(2.0, yaws(0.0, 0.0))


@pytest.mark.parametrize(
    ("head_rad", "shoulders_rad"), [(0.1, 0.1), (0.7, 0.7), (-0.6, 0.0), (1.5, 1.0)]
)
def test_hidden_shoulders_keep_the_pace_of_a_head_that_they_turned_with(head_rad, shoulders_rad):
    (cue,) = course_at(0.5, 0.5).cues(1.0, yaws(head_rad, 0.0))
    assert cue.yaw_rad == pytest.approx(shoulders_rad, abs=1e-3)


def test_unmeasured_shoulders_start_under_the_head_and_do_not_turn_it():
    turn = scene("head_turn")
    truth = turn.truths[17][0].state
    head_only = np.append(truth[:6], np.nan)
    states = played(turn, range(17, -1, -1), {0: exact(head_only, 0.3)})
    assert np.degrees(abs(truth[3])) > 50 and np.degrees(abs(states[1, 6] - truth[3])) < 5
    assert np.degrees(abs(states[-1, 3] - turn.truths[0][0].state[3])) < 15


def test_a_face_that_points_far_off_still_places_the_head():
    turn = scene("head_turn")
    truth = turn.truths[0][0].state
    wrong = truth + np.radians([0, 0, 0, -100, 0, 0, 0])
    std = np.array([0.005] * 3 + [0.05] * 4)
    face = FaceDetection(truth, std=std, skin=lambda: None, is_frontal=False)
    states = played(turn, [0] * 6, {0: (Detection(wrong, std=np.full(7, 0.05)),), 5: (face,)})
    assert np.linalg.norm(states[-1, :3] - truth[:3]) < 0.02


def test_a_board_before_the_chest_does_not_turn_the_shoulders():
    turn = scene("head_turn")
    observations = turn.keeping(color=False, detections_s=0.2)[:28]
    for step in range(8, 26):
        depth_m = observations[step].frame.depth_m.copy()
        depth_m[250:, 30 * (step - 8) : 30 * (step - 8) + 170] = 0.5
        frame = replace(observations[step].frame, depth_m=depth_m)
        observations[step] = replace(observations[step], frame=frame)
    errors = [
        snapshot.main.state[6] - truth.state[6]
        for snapshot, (truth,) in zip(turn.track(observations), turn.truths, strict=False)
    ]
    assert np.degrees(np.abs(np.array(errors[8:]) - errors[7])).max() < 4


@pytest.mark.parametrize(
    ("point_m", "shown"),
    [((0.1, 0.0, 1.1), True), ((0.3, 0.0, 1.0), False), ((0, -3, 1), False), ((0, 0, -1), False)],
)
def test_a_closeup_knows_what_lies_outside_it(point_m, shown):
    frame = scene("head_turn").observations[0].frame
    closeup = Closeup.of(frame, np.array([0.0, 0.0, 1.0]), 0.42)
    assert closeup.shows(np.array(point_m)) == shown
