import cv2
import numpy as np
import pytest

from swarm_tracker.bench.speed.kernels import kernel_pairs
from swarm_tracker.people import Camera, Frame
from swarm_tracker.people.cues.bust import kernels
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.bust.contrast import local_contrast
from swarm_tracker.people.cues.bust.fit import Fit, Match
from swarm_tracker.people.cues.bust.shape import generic_head, generic_torso
from swarm_tracker.people.cues.bust.surface import Surface
from swarm_tracker.people.state import OPTICAL_AXES, head_rotation
from swarm_tracker.people.view import View

CAMERA = Camera.from_focal(320, 240, 500.0)
AT_ONE_METRE = np.array([0.0, 0.0, 1.0, 0.0, 0.0, 0.0])


@pytest.fixture(scope="module")
def pairs():
    return kernel_pairs(seed=3)


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("depth_scores", 1e-3),
        ("depth_equations", 1e-4),
        ("texture_scores", 0.02),
        ("texture_equations", 1e-4),
    ],
)
def test_a_kernel_agrees_with_plain_numpy(pairs, name, tolerance):
    expected = pairs[name].reference()
    assert np.ptp(expected) > 1
    scale = np.abs(expected).max(axis=-1, keepdims=True)
    np.testing.assert_allclose(pairs[name].kernel() / scale, expected / scale, atol=tolerance)


def test_poses_agree_with_the_state_conventions():
    rng = np.random.default_rng(0)
    placements, turn = rng.normal(size=(5, 6)), head_rotation(rng.normal(size=3), np.eye(3))
    poses = kernels.camera_poses(placements, np.column_stack([turn, [1.0, 2.0, 3.0]]), OPTICAL_AXES)
    np.testing.assert_allclose(
        poses[..., :3], turn @ head_rotation(placements[:, 3:], OPTICAL_AXES), atol=1e-6
    )
    np.testing.assert_allclose(poses[..., 3], placements[:, :3] @ turn.T + [1, 2, 3], atol=1e-5)


@pytest.mark.parametrize("shape", [generic_head(), generic_torso()], ids=["head", "torso"])
def test_generic_normals_point_outwards(shape):
    outwards = shape.points - shape.points.mean(axis=0)
    assert ((shape.normals * outwards).sum(axis=1) > 0).all()
    np.testing.assert_allclose(np.linalg.norm(shape.normals, axis=1), 1)


def ball(radius_m, hand=False):
    """Exact depth of a ball centred a metre away, before a wall."""
    rays = CAMERA.rays(np.dstack(np.meshgrid(np.arange(320.0), np.arange(240.0))))
    squares = (rays**2).sum(axis=-1)
    inside = 1 - squares * (1 - radius_m**2)
    depth_m = np.where(inside > 0, (1 - np.sqrt(np.abs(inside))) / squares, 2.0)
    if hand:
        depth_m[:, :160] = 0.8
    return Frame(CAMERA, None, depth_m.astype(np.float32))


def fit_of(surface, frame):
    closeup = Closeup.of(frame, AT_ONE_METRE[:3], 0.42)
    return Fit(surface, closeup, np.eye(3, 4), OPTICAL_AXES, AT_ONE_METRE)


def learnt(*frames):
    surface = Surface(generic_head())
    for frame in frames:
        fit_of(surface, frame).learn(AT_ONE_METRE)
    return surface


def test_a_surface_takes_the_shape_that_it_sees():
    surface = learnt(*[ball(0.11)] * 5)
    points, normals = (
        surface.points[:, surface.support > 0],
        surface.normals[:, surface.support > 0],
    )
    assert points.shape[1] > 200
    np.testing.assert_allclose(np.linalg.norm(points, axis=0), 0.11, atol=0.002)
    assert ((points * normals).sum(axis=0) / 0.11).min() > np.cos(np.radians(20))


def test_a_passing_hand_is_not_learnt():
    before, after = (
        learnt(*[ball(0.11)] * 5),
        learnt(*[ball(0.11)] * 5, *[ball(0.11, hand=True)] * 10),
    )
    np.testing.assert_allclose(after.points, before.points, atol=0.003)


def test_a_shape_that_has_changed_is_learnt_again():
    surface = learnt(*[ball(0.125)] * 3, *[ball(0.1)] * 40)
    radii_m = np.linalg.norm(surface.points[:, surface.support > 1], axis=0)
    assert len(radii_m) > 200 and np.median(radii_m) == pytest.approx(0.1, abs=0.002)


@pytest.mark.parametrize("hand", [False, True])
def test_the_score_peaks_at_the_true_place_and_its_gradient_points_there(hand):
    fit = fit_of(learnt(*[ball(0.11)] * 5), ball(0.11, hand))
    shifts = np.vstack([np.eye(6)[:3], -np.eye(6)[:3]]) * 0.004
    assert (fit.scores(AT_ONE_METRE + shifts) < fit.scores(AT_ONE_METRE[None])).all()
    assert all(fit.shape(AT_ONE_METRE + shift).gradient @ shift < 0 for shift in shifts)


@pytest.mark.parametrize(
    ("depth_m", "match"), [(0.5, Match.COVERED), (2.0, Match.EMPTY), (0.0, Match.UNCLEAR)]
)
def test_an_occluder_is_told_from_an_empty_place(depth_m, match):
    flat = Frame(CAMERA, None, np.full((240, 320), depth_m, np.float32))
    assert fit_of(learnt(ball(0.11)), flat).match(AT_ONE_METRE) is match


@pytest.mark.parametrize(
    "lens",
    [
        {},
        {"distortion": (-0.3, 0.1, 0.0, 0.0, 0.0)},
        {"distortion": (0.1, 0.02, 0.0, 0.0), "fisheye": True},
    ],
)
def test_a_view_is_centred_on_its_point_through_any_lens(lens):
    camera, point_m = (
        Camera(640, 480, 400.0, 410.0, 315.0, 245.0, **lens),
        np.array([0.5, -0.3, 1.0]),
    )
    pixels = np.dstack(np.meshgrid(np.arange(640), np.arange(480))).astype(np.float32)
    up = np.array([0.2, -1.0, 0.0])
    for view in View.facing(camera, point_m, up, 0.2, 64), View.around(camera, point_m, 0.2, 64):
        seen = view.sample(np.dstack([pixels, pixels[..., 0]]))[..., :2]
        np.testing.assert_allclose(seen[32, 32], camera.project(point_m), atol=0.1)
        np.testing.assert_allclose(
            seen[5, 50], camera.project(view.rays(np.array([50.0, 5.0]))), atol=0.1
        )


def test_local_contrast_agrees_with_opencv_filters():
    color = np.random.default_rng(0).integers(0, 256, (50, 50, 3), np.uint8)
    grey = cv2.cvtColor(color, cv2.COLOR_BGR2GRAY).astype(np.float32)
    detail = cv2.GaussianBlur(grey, (5, 5), 0.9)
    detail -= cv2.blur(detail, (7, 7))
    expected = detail / np.sqrt(cv2.blur(detail**2, (7, 7)) + 64)
    np.testing.assert_allclose(local_contrast(color), expected, atol=1e-4)


def test_rough_texture_scores_rank_poses_as_the_fine_ones_do(pairs):
    fine = pairs["texture_scores"].kernel
    assert np.corrcoef(kernels.rough_texture_scores(*fine.args), fine())[0, 1] > 0.99
