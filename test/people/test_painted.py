"""Colour only, and shoulders behind an occluder."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import scene

from swarm_tracker.people import Detection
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


def test_hidden_shoulders_go_on_as_they_were_for_a_while():
    course = Course()
    for step in range(30):
        course.note(step / 10, 0.05 * step)
    course.shift(0.1)
    (cue,) = course.cues(3.3)
    assert cue.yaw_rad == pytest.approx(0.5 * 3.3 + 0.1, abs=1e-3)
    assert not course.cues(5.0)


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
