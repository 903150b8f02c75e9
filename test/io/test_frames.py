from dataclasses import replace

import numpy as np
import pytest
from input_messages import CAMERA, OPTICAL, color, depth, info, observe, pose, settings, tf

from swarm_tracker.io.messages.basics import Role
from swarm_tracker.people.camera import Camera


def frame_of(*messages, config=None):
    (observation,), warnings = observe(messages, config)
    return observation.frame, warnings


@pytest.mark.parametrize("infos", [[], [info(Camera(64, 48, 0, 0, 0, 0))]])
def test_missing_or_zero_calibration_assumes_the_stated_view(infos):
    frame, warnings = frame_of(*infos, color(0))
    assert frame.camera.fx == pytest.approx(32 * np.sqrt(3))
    assert "60 degrees" in warnings["uncalibrated"]


def test_distortion_is_kept_unless_the_images_are_rectified():
    lens = info(replace(CAMERA, distortion=(0.1, -0.2, 0.0, 0.0, 0.0)))
    assert frame_of(lens, color(0))[0].camera.distortion == (0.1, -0.2, 0.0, 0.0, 0.0)
    assert frame_of(lens, color(0), config=settings(inputs__rectified=True))[0].camera == CAMERA


def test_a_change_of_resolution_or_calibration_takes_effect_at_once():
    messages = [info(), color(0), color(33), color(66, (128, 96))]
    messages += [info(Camera.from_focal(80, 40, 70.0)), color(99, (80, 40))]
    observations, warnings = observe(messages)
    assert [each.frame.camera.fx for each in observations] == [50, 50, 100, 70]
    assert not warnings


def test_smaller_depth_is_rescaled_without_inventing_distances():
    small = np.full((24, 32), 3000, np.uint16)
    small[:, 16:] = 1000
    frame, _ = frame_of(info(), color(0), depth(0, small))
    np.testing.assert_allclose(frame.depth_m[20], [3.0] * 32 + [1.0] * 32, rtol=1e-6)


def test_unregistered_depth_is_moved_into_the_colour_view():
    scene = np.full((96, 128), 4000, np.uint16)
    scene[:, 60:68] = 1000
    frame, warnings = frame_of(
        info(),
        info(Camera.from_focal(128, 96, 80.0), Role.DEPTH_INFO, "ir"),
        tf(0, OPTICAL, {"ir": pose(position=(0.2, 0, 0))}, static=True),
        color(0),
        depth(0, scene, "ir"),
    )
    # A post 0.2 m right of the colour camera at 1 m is 50 * 0.2 px right of its centre.
    assert np.flatnonzero(np.isclose(frame.depth_m[24], 1.0)).mean() == pytest.approx(41.5, abs=0.6)
    assert not warnings


@pytest.mark.parametrize(
    ("extra", "cause"),
    [([], "not registered"), ([info(CAMERA, Role.DEPTH_INFO, "ir")], "'ir' to 'optical'")],
)
def test_depth_that_cannot_be_registered_is_left_out(extra, cause):
    frame, warnings = frame_of(info(), *extra, color(0), depth(0, frame="ir"))
    assert frame.color is not None
    assert frame.depth_m is None
    assert cause in warnings["unregistered"]


def test_a_corrupt_image_costs_only_itself():
    bad_color, bad_depth = color(33), depth(66)
    bad_color.data.data = bad_color.data.data[:10]
    bad_depth.data.encoding = "8UC1"
    messages = [info(), color(0), depth(0), bad_color, depth(33), color(66), bad_depth]
    observations, warnings = observe([*messages, color(99), depth(99)])
    assert [each.frame.depth_m is not None for each in observations] == [True, False, True]
    assert set(warnings) == {"rejected:/image", "rejected:/depth"}
