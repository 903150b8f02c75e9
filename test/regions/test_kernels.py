"""Each Numba kernel against plain NumPy and SciPy."""

import numpy as np
import pytest
from moving_target import frame
from scipy.ndimage import map_coordinates

from swarm_tracker.mixture import Mixture
from swarm_tracker.regions.discriminant import Discriminant
from swarm_tracker.regions.features import orientation_histograms, score_templates, standardise
from swarm_tracker.regions.geometry import BaseSize, unit_grid
from swarm_tracker.regions.histogram import score_histograms
from swarm_tracker.regions.patch import score_patches
from swarm_tracker.regions.sampling import Pyramid

IMAGE = frame((60, 50, 40, 30))
GRID = unit_grid(12, 10)
WEIGHTS = np.random.default_rng(0).dirichlet(np.ones(120)).astype(np.float32)
# The wide spread puts some of the swarm partly or wholly outside the image.
STATES = np.random.default_rng(1).normal((80, 65, 0, 0, 0, 0), (70, 70, 0.3, 0.2, 1, 0.2), (30, 6))
STATES[:5] = np.random.default_rng(2).normal((80, 65, 0, 0, 0, 0), (1, 1, *[0.02] * 4), (5, 6))
WARPS = BaseSize(40.0, 30.0).warps(STATES)


def read(plane, warp, order=1):
    x, y = warp[:, :2] @ GRID + warp[:, 2:]
    return map_coordinates(
        plane.astype(float), [y, x], order=order, mode="nearest", prefilter=False
    )


def test_a_warp_is_turn_times_skew_times_size():
    for (x, y, scale, aspect, angle, skew), warp in zip(STATES, WARPS, strict=True):
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        size = np.diag([40 * np.exp(scale + aspect), 30 * np.exp(scale - aspect)])
        expected = np.column_stack([turn @ [[1, skew], [0, 1]] @ size, (x, y)])
        assert warp == pytest.approx(expected, abs=1e-3)


def test_patch_scores():
    grey = IMAGE[..., 1].copy()
    patches = np.array([read(grey, warp) for warp in WARPS])
    patches -= patches.mean(axis=1, keepdims=True)
    patches /= np.sqrt(patches.var(axis=1, keepdims=True) + 1)
    mixture = Mixture(120)
    mixture.update(patches[0])
    scores = score_patches(grey, WARPS, GRID, mixture.table, WEIGHTS)
    assert scores == pytest.approx(mixture.log_likelihoods(patches) @ WEIGHTS, abs=0.05)


def test_histogram_scores():
    def counts(warp):
        colours = np.column_stack([read(IMAGE[..., c], warp, order=0) for c in range(3)])
        return np.histogramdd(colours, 8, [(0, 256)] * 3, weights=WEIGHTS)[0].ravel()

    reference = counts(WARPS[0]).astype(np.float32)
    expected = [np.sqrt(counts(warp) * reference).sum() for warp in WARPS]
    scores = score_histograms(IMAGE, WARPS, GRID, WEIGHTS, reference)
    assert scores == pytest.approx(expected, abs=1e-4)


def test_template_scores():
    rng = np.random.default_rng(3)
    features, template = rng.random((150, 200, 16), "f"), rng.random((120, 16), "f") - 0.5
    # The two repeat an image's edge differently, so make it flat.
    features = np.pad(features[2:-2, 2:-2], ((2, 2), (2, 2), (0, 0)), mode="edge")
    expected = [
        sum(read(features[..., c], warp, 2) @ template[:, c] for c in range(16)) for warp in WARPS
    ]
    assert score_templates(features, WARPS, GRID, template) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("spacing", [2, 4])
def test_orientation_histograms(spacing):
    patch = IMAGE[40:66, 50:84].copy()
    values = patch.transpose(2, 0, 1).astype(float)
    dx, dy = values[:, 1:-1, 2:] - values[:, 1:-1, :-2], values[:, 2:, 1:-1] - values[:, :-2, 1:-1]
    gradient = np.take_along_axis(dx + 1j * dy, (dx**2 + dy**2).argmax(axis=0)[None], axis=0)[0]
    bins_away = np.angle(gradient[..., None] * np.exp(-2j * np.pi * np.arange(12) / 12)) * 6 / np.pi
    votes = np.abs(gradient)[..., None] * np.maximum(1 - np.abs(bins_away), 0)

    def pool(pixels):
        away = (np.arange(pixels) + 0.5) / spacing - 0.5 - np.arange(pixels // spacing)[:, None]
        return np.maximum(1 - np.abs(away), 0)

    expected = np.einsum("ay,bx,yxk->abk", pool(24), pool(32), votes, optimize=True)
    assert orientation_histograms(patch, spacing) == pytest.approx(
        expected, abs=0.02 * expected.max()
    )


def test_standardised_windows():
    rng = np.random.default_rng(5)
    features, taper = rng.random((6, 6, 16), "f"), rng.random((6, 6), "f")
    centred = (features - features.mean(axis=(0, 1)))[..., :15].transpose(2, 0, 1)
    expected = centred * np.sqrt(30 / (centred**2).sum(axis=0).mean()) * taper
    assert standardise(features, taper)[0] == pytest.approx(expected, abs=1e-4)


def test_the_discriminant_reaches_the_ridge_regression_over_all_shifts():
    windows = np.random.default_rng(4).normal(size=(2, 3, 8, 8)).astype(np.float32)
    model = Discriminant(windows[0], np.array([16.0, 16.0]))
    for index in range(1, 16):
        model.learn(windows[index % 2])
    shifts = [(y, x) for y in range(-4, 4) for x in range(-4, 4)]
    rows = np.array([np.roll(w, s, axis=(1, 2)).ravel() for w in windows for s in shifts])
    labels = np.tile([np.exp(-0.5 * (y * y + x * x)) for y, x in shifts], 2)
    normal = rows.T @ rows / 128 + np.diag(np.tile(model.penalty.ravel(), 3))
    expected = np.linalg.solve(normal, rows.T @ labels / 128)
    assert model.weights.ravel() == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


@pytest.mark.parametrize("step", [0.5, 2.0, 5.0])
def test_a_cut_stays_centred_at_every_level(step):
    ramp = np.tile(np.arange(201, dtype=np.uint8), (101, 1))
    patch = Pyramid(ramp).cut(step * np.eye(2), np.array([100.0, 50.0]), 9, 3)
    assert patch[1, :, 0] == pytest.approx(100 + step * np.arange(-4, 5), abs=1.01)
