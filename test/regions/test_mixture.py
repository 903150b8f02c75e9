import numpy as np
import pytest
from scipy.stats import norm

from swarm_tracker.mixture import Mixture, sample_log_likelihood


def started(values):
    mixture = Mixture(len(values))
    mixture.update(values)
    return mixture


def test_a_new_sample_is_one_gaussian_over_the_outlier_density():
    score = started(np.zeros(1)).log_likelihoods(np.array([0.3]))
    assert score == pytest.approx(np.log1p(norm.pdf(0.3, scale=0.35) / 0.02))


def test_the_kernel_matches_the_exact_scores():
    rng = np.random.default_rng(0)
    first = rng.normal(size=300)
    mixture = Mixture(300)
    for step in range(40):
        mixture.update(first + 0.02 * step + rng.normal(0, 0.1, 300), np.arange(300) < 290)
    values = first + rng.normal(0.4, 0.7, 300)
    fast = [sample_log_likelihood(mixture.table, k, value) for k, value in enumerate(values)]
    assert fast == pytest.approx(mixture.log_likelihoods(values), abs=0.07)


def test_a_sample_starts_when_it_is_first_seen():
    mixture = Mixture(3)
    mixture.update(np.array([1.0, 5.0, np.nan]), np.array([True, False, True]))
    assert mixture.log_likelihoods(np.array([1.0, 5.0, 0.0]))[1:].tolist() == [0, 0]
    mixture.update(np.array([1.0, -2.0, np.nan]))
    assert mixture.started.tolist() == [True, True, False]
    assert mixture.log_likelihoods(np.array([1.0, -2.0, 0.0]))[1] > 4


def test_an_occluder_is_not_learnt():
    mixture = started(np.zeros(10))
    before = mixture.table.copy()
    assert mixture.update(np.where(np.arange(10) < 7, 3.0, 0.0)) == pytest.approx(0.3)
    assert np.array_equal(mixture.table, before)


def test_slow_change_is_followed_and_the_first_look_is_remembered():
    mixture = started(np.zeros(1))
    for value in np.linspace(0, 3, 300):
        mixture.update(np.array([value]))
    first, between, last = mixture.log_likelihoods(np.array([[0.0], [1.2], [3.0]]))[:, 0]
    assert last > first > between + 0.5


def test_the_slope_is_the_derivative_of_the_score():
    mixture = started(np.zeros(3))
    values = np.array([-0.8, 0.1, 1.0])
    change = mixture.log_likelihoods(values + 1e-6) - mixture.log_likelihoods(values - 1e-6)
    assert mixture.linearize(values)[0] == pytest.approx(change / 2e-6, rel=1e-4)
