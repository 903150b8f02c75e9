import cv2
import numpy as np
import pytest
from moving_target import BACKGROUND, frame, glide

from swarm_tracker import SwarmTrackerError
from swarm_tracker.bench.regions.metrics import score_boxes
from swarm_tracker.filters import FILTER_NAMES
from swarm_tracker.regions import ForegroundFinder, RegionSettings, RegionTracker

APPEARANCES = ["correlation", "mixture", "histogram"]
START = (30, 40, 36, 30)


def follow(boxes, convert=lambda image: image, seed=0, **settings):
    """Whether the target was found, and where, in each frame after the first."""
    tracker = RegionTracker(RegionSettings(**settings), seed)
    tracker.init(convert(frame(boxes[0])), boxes[0])
    found, tracked = zip(*(tracker.update(convert(frame(box))) for box in boxes[1:]), strict=True)
    return np.array(found), np.array(tracked)


@pytest.mark.parametrize("name", FILTER_NAMES)
@pytest.mark.parametrize("appearance", APPEARANCES)
def test_every_appearance_runs_with_every_filter(appearance, name):
    boxes = glide(START, (50, 50, 36, 30), 9)
    found, tracked = follow(boxes, appearance=appearance, filter=name)
    assert found.all()
    assert score_boxes(tracked, boxes[1:])["center_error_px"] < 3


@pytest.mark.parametrize("appearance", ["correlation", "mixture"])
@pytest.mark.parametrize("conversion", [cv2.COLOR_BGR2GRAY, cv2.COLOR_BGR2BGRA])
def test_a_growing_target_is_followed_in_grey_and_colour(appearance, conversion):
    boxes = glide(START, (110, 70, 54, 45), 40)
    _, tracked = follow(boxes, lambda image: cv2.cvtColor(image, conversion), appearance=appearance)
    assert tracked[-1] == pytest.approx(boxes[-1], abs=3)


def test_the_box_of_a_still_target_does_not_creep(recordings):
    image = cv2.imread(str(min((recordings / "otb" / "Dog1" / "img").iterdir())))
    tracker = RegionTracker()
    tracker.init(image, (138, 111, 51, 36))
    boxes = [tracker.update(image)[1] for _ in range(150)]
    assert boxes[-1].w == pytest.approx(51, rel=0.032)


def test_the_affine_model_measures_a_turn():
    tracker = RegionTracker(RegionSettings(appearance="mixture"))
    tracker.init(frame(START), START)
    for angle_deg in range(1, 31):
        tracker.update(frame(START, angle_deg))
    assert tracker.angle_deg == pytest.approx(30, abs=3)


def test_constant_velocity_keeps_up_with_a_target_that_outruns_a_random_walk():
    boxes = [(2 + 1.5 * n * n, 60, 16, 16) for n in range(11)]
    errors = {
        motion: score_boxes(
            follow(boxes, appearance="mixture", motion=motion, lost_below=0)[1], np.array(boxes[1:])
        )
        for motion in ("constant_velocity", "random_walk")
    }
    assert errors["constant_velocity"]["center_error_px"] < 1
    assert errors["random_walk"]["center_error_px"] > 5


@pytest.mark.parametrize("appearance", APPEARANCES)
def test_a_target_that_leaves_is_lost_and_found_where_it_returns(appearance):
    leaving, back = glide(START, (-45, 40, 36, 30), 20), (150, 100, 36, 30)
    found, tracked = follow([*leaving, *[None] * 15, *[back] * 20], appearance=appearance)
    assert found[:8].all()
    assert not found[18:34].any()
    assert found[-1]
    assert tracked[-1] == pytest.approx(back, abs=6)


def test_confidence_falls_when_the_target_is_hidden():
    tracker = RegionTracker()
    tracker.init(frame(START), START)
    assert tracker.update(frame(START))[0]
    assert tracker.confidence > 0.9
    assert not tracker.update(BACKGROUND)[0]
    assert tracker.confidence < 0.3


@pytest.mark.parametrize("appearance", APPEARANCES)
def test_a_box_may_start_partly_outside(appearance):
    boxes = glide((-8, -5, 36, 30), (30, 20, 36, 30), 20)
    found, tracked = follow(boxes, appearance=appearance)
    assert found.all()
    assert score_boxes(tracked, boxes[1:])["center_error_px"] < 4


@pytest.mark.parametrize("appearance", APPEARANCES)
@pytest.mark.parametrize(
    "box", [(5, 5, 1, 1), (0, 0, 200, 150), (0, 70, 200, 1), (199, 149, 700, 700)]
)
def test_extreme_boxes_and_blank_frames_give_finite_answers(appearance, box):
    for first in (BACKGROUND, 0 * BACKGROUND):
        tracker = RegionTracker(RegionSettings(appearance=appearance))
        tracker.init(first, box)
        for image in (first, 0 * BACKGROUND, BACKGROUND[:2, :2]):
            assert np.isfinite(tracker.update(image)[1]).all()
            assert 0 <= tracker.confidence <= 1


def test_the_seed_decides_the_result():
    boxes = glide(START, (50, 50, 36, 30), 5)
    first, again, other = (follow(boxes, seed=seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("image", "box", "cause"),
    [
        (BACKGROUND, (10, 10, 0, 20), "is empty"),
        (BACKGROUND, (10, 10, 20, -20), "is empty"),
        (BACKGROUND, (200, 10, 20, 20), "outside the 200x150 image"),
        (BACKGROUND, (-20, 10, 20, 20), "outside"),
        (BACKGROUND, (0, 0, 1e9, 1e9), "far larger"),
        (BACKGROUND, (10, 10, np.nan, 20), "not a box"),
        (BACKGROUND, (10, 10, 20), "not a box"),
        (None, START, "8-bit"),
        (BACKGROUND / 255, START, "float64"),
    ],
)
def test_bad_input_names_its_cause(image, box, cause):
    with pytest.raises(SwarmTrackerError, match=cause):
        RegionTracker().init(image, box)


def test_update_needs_init():
    with pytest.raises(SwarmTrackerError, match="call init"):
        RegionTracker().update(BACKGROUND)


def test_the_foreground_finder_ignores_the_gap_that_something_left():
    finder = ForegroundFinder()
    assert not any(finder.update(frame(box)) for box in [START] * 8 + [None] * 8)


def test_the_foreground_finder_waits_until_a_mover_is_wholly_in_view():
    finder = ForegroundFinder()
    assert not any(finder.update(BACKGROUND) for _ in range(10))
    entering = glide((-36, 40, 36, 30), (60, 40, 36, 30), 33)
    box, truth = next((box, truth) for truth in entering if (box := finder.update(frame(truth))))
    assert box == pytest.approx(truth, abs=3)
