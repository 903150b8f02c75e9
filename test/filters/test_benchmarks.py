"""The papers' benchmarks, through the command line."""

import json
import sys

import numpy as np
import pytest

from swarm_tracker.bench.papers.models import bearings_trial, gamma_trial
from swarm_tracker.bench.papers.trials import error_figures
from swarm_tracker.cli.bench.printing import print_results
from swarm_tracker.cli.main import main
from swarm_tracker.filters import FILTER_NAMES


def bench(capsys, line, *more):
    assert main(["bench", *line.split(), *map(str, more), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_growth_is_no_better_than_the_known_optimum(capsys, tmp_path):
    results = bench(capsys, "growth --runs 12 --filters smo_pf sir_rw --plot", tmp_path / "a.png")
    assert 4.0 < results["optimum"]["rmse"] < 5.1
    assert results["smo_pf"]["rmse"] > results["optimum"]["rmse"]
    assert results["smo_pf"]["printed_rmse"] == 3.62
    # One prediction, and two iterations of two phases.
    assert (results["smo_pf"]["calls"], results["smo_pf"]["evaluations"]) == (5, 2500)
    assert results["sir_rw"]["distinct"] < 400
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_on_gamma_a_swarm_reaches_the_sensors_noise(capsys):
    results = bench(capsys, "gamma --runs 2 --filters spso sir_rw")
    # Half the steps see 0.5 x through a variance of 1e-5, and the others far more sharply.
    assert results["spso"]["mse"] == pytest.approx(0.5 * 1e-5 / 0.25, rel=0.5)
    assert results["sir_rw"]["mse"] > 10 * results["spso"]["mse"]


@pytest.mark.parametrize(("scale", "mean"), [(2.0, 6.0), (0.5, 1.5)])
def test_the_gamma_noise_has_the_mean_of_either_reading(scale, mean):
    rng = np.random.default_rng(0)
    paths = np.array([gamma_trial(rng, scale).truth[:, 0] for _ in range(20)])
    noise = paths[:, 1:] - 1 - np.sin(0.04 * np.pi * np.arange(1, 60)) - 0.5 * paths[:, :-1]
    assert noise.min() > 0
    assert noise.mean() == pytest.approx(mean, rel=0.05)


def test_a_bearing_says_nothing_of_range_or_side():
    trial = bearings_trial(np.random.default_rng(0))
    state = trial.truth[0]
    assert list(state) == [-0.05, 0.001, 0.7, -0.055]
    scores = trial.steps[0].log_likelihood(np.array([state, 3 * state, -state, state + 0.1]))
    assert scores[1:3] == pytest.approx([scores[0]] * 2)
    assert scores[3] < -100 < -8 < scores[0]


def test_in_every_sweep_the_swarm_equals_the_kalman_filter(capsys, tmp_path):
    results = bench(capsys, "sweeps --runs 1 --filters tpso --plot", tmp_path / "a.svg")
    for swept in "particles", "dimension", "noise":
        for value, exact in results["optimum"][swept].items():
            assert results["tpso"][swept][value]["rmse"] == pytest.approx(exact["rmse"], rel=1e-4)
    assert results["tpso"]["rmse"] < 5
    assert "effective particles" in (tmp_path / "a.svg").read_text()


def test_step_times_every_filter_and_says_how_to_get_the_peer(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "particles", None)
    assert main(["bench", "step", "--steps", "1", "--json"]) == 0
    out, err = capsys.readouterr()
    assert set(json.loads(out)) > set(FILTER_NAMES)
    assert "pip install particles" in err


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--runs 0", "--runs"),
        ("--seed -1", "--seed"),
        ("--filters x", "tpso"),
        ("--plot a.txt", ".png"),
    ],
)
def test_a_bad_option_is_one_line(capsys, options, named):
    assert main(["bench", "growth", *options.split()]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert named in err


def test_errors_are_averaged_over_runs():
    expected = {"rmse": 2, "rmse_se": 1, "mse": 5, "mse_se": 4, "median_mse": 5}
    assert error_figures([1.0, 9.0]) == pytest.approx(expected)


def test_missing_figures_are_dashes_or_nulls(capsys):
    results = {"a": {"x": np.float64(1.2345), "y": np.nan}, "long": {"y": 1234.5}}
    print_results(results, as_json=False)
    assert capsys.readouterr().out == "filter     x     y\na       1.23     -\nlong       -  1234\n"
    print_results(results, as_json=True)
    assert json.loads(capsys.readouterr().out)["a"] == {"x": 1.2345, "y": None}
