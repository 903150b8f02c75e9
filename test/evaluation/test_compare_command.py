import json

import numpy as np
import pytest
from pose_tables import write_csv
from pytest import approx

from swarm_tracker.cli.main import main
from swarm_tracker.evaluation import Rules, comparison
from swarm_tracker.evaluation.metrics import MAIN_ERRORS
from swarm_tracker.evaluation.tracks import truth_beside
from swarm_tracker.evaluation.trial import Trial
from swarm_tracker.evaluation.tuning import searched_values
from swarm_tracker.io.config import Config, load_config
from swarm_tracker.io.messages.basics import ignore
from swarm_tracker.io.replay import ReplayOptions
from swarm_tracker.io.tables import read_poses

TIMES = np.arange(40) / 30
SWING = 30 * np.sin(2 * TIMES)
ZIGZAG = 4 * (-1.0) ** np.arange(40)


@pytest.fixture
def stream(tmp_path):
    write_csv(tmp_path / "a.truth.csv", TIMES, shoulder_yaw_deg=SWING)
    return write_csv(tmp_path / "a.csv", TIMES, shoulder_yaw_deg=SWING + ZIGZAG)


@pytest.fixture
def compare(capsys):
    def run(*words):
        defaults = ["--filters", "spso", "--jobs", "1", "--runs", "1", "--json"]
        status = main(["compare", *defaults, *map(str, words)])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else err

    return run


def test_filters_are_ranked_beside_the_three_baselines(compare, stream, tmp_path):
    report = tmp_path / "r.html"
    table = compare(stream, "--filters", "spso,sir_rw", "--runs", 2, "--report", report)
    assert set(table) == {"spso", "sir_rw", "unfiltered", "one_euro", "kalman"}
    assert table["unfiltered"]["shoulder_deg"] == approx(4)
    errors = [row["shoulder_deg"] for row in table.values()]
    assert errors == sorted(errors)
    low, high = table["spso"]["shoulder_deg_ci"]
    assert low <= table["spso"]["shoulder_deg"] <= high < 4
    assert all(f". {name}<" in report.read_text(encoding="utf-8") for name in table)


def test_processes_change_no_figure(compare, stream):
    alone, shared = (compare(stream, "--jobs", jobs) for jobs in (1, 2))
    for row in (*alone.values(), *shared.values()):
        del row["cpu_ms"]
    assert alone == shared


def test_tuning_helps_and_never_sees_the_part_it_is_scored_on(compare, stream, tmp_path):
    def tuned(truth):
        path = tmp_path / "tuned.yaml"
        write_csv(tmp_path / "a.truth.csv", TIMES, shoulder_yaw_deg=truth)
        table = compare(stream, "--tune", path, "--candidates", 12, "--config", sluggish)
        return load_config(path), table["spso_tuned"], table["spso"]

    sluggish = tmp_path / "sluggish.yaml"
    sluggish.write_text("motion.agility: 0.1")
    config, row, untuned = tuned(SWING)
    assert row["shoulder_deg"] < untuned["shoulder_deg"]
    other_config, other_row, _ = tuned(SWING + 90 * (np.arange(40) >= 24))
    assert config == other_config
    assert (row["shoulder_deg"], other_row["shoulder_deg"]) == approx((0, 90), abs=4)
    assert row["settings"]["motion.agility"] == config.motion.agility


def test_tuning_starts_from_the_particle_count_in_effect():
    assert searched_values(Config(filter="spso"))["swarm.particles"] == 32
    assert searched_values(Config(filter="sir_rw"))["swarm.particles"] == 300


def test_a_recording_after_tune_is_not_written_over(compare, stream, tmp_path):
    other = write_csv(tmp_path / "b.csv", TIMES, shoulder_yaw_deg=ZIGZAG)
    before = other.read_bytes()
    assert "put the recordings before --tune" in compare("--tune", other, stream)
    assert other.read_bytes() == before


def test_truths_are_paired_by_name_when_wildcards_sort_them_differently(compare, stream, tmp_path):
    other = write_csv(tmp_path / "b.csv", TIMES, shoulder_yaw_deg=90 + ZIGZAG)
    truths = (
        write_csv(tmp_path / "b.truth.csv", TIMES, shoulder_yaw_deg=90),
        tmp_path / "a.truth.csv",
    )
    table = compare(stream, other, *truths, "--truth", *truths)
    assert table["unfiltered"]["shoulder_deg"] == approx(4)


def test_truth_on_another_clock_needs_an_offset(compare, stream, tmp_path):
    truth = write_csv(tmp_path / "late.csv", TIMES + 500, shoulder_yaw_deg=SWING)
    assert "(500.000 to 501.300 s) share no stamps" in compare(stream, "--truth", truth)
    table = compare(stream, "--truth", truth, "--offset", "start", "--start", 0.2, "--end", 0.5)
    assert [table["unfiltered"][key] for key in ("shoulder_deg", "coverage")] == approx([4, 1])


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--filters", "pso"], "must be one of"),
        (["--runs", 0], "--runs"),
        (["--jobs", 0], "--jobs"),
    ],
)
def test_a_wrong_flag_is_named(compare, stream, flags, advice):
    assert advice in compare(stream, *flags)


@pytest.mark.parametrize(
    ("name", "unfiltered", "one_euro", "kalman"),
    [
        ("noisy", [26.0, 6.87, 6.25], [14.5, 3.69, 3.52], [16.2, 3.91, 3.79]),
        ("rough", [73.1, 18.95, 18.55], [44.0, 9.08, 9.65], [21.5, 5.62, 8.54]),
    ],
)
def test_baselines_agree_with_independent_ones(recordings, name, unfiltered, one_euro, kalman):
    trials = [
        Trial.prepare(
            path, ReplayOptions(), read_poses(truth_beside(path)), Rules(), Config(), ignore
        )
        for path in sorted((recordings / "streams" / name).glob("*.csv"))
        if ".truth" not in path.name
    ]
    table = comparison.compare(trials, {}, runs=1, jobs=1)
    rmse = {own: [row[key] for key in MAIN_ERRORS] for own, row in table.items()}
    assert rmse["unfiltered"] == approx(unfiltered, rel=0.002)
    assert rmse["one_euro"] + rmse["kalman"] == approx(one_euro + kalman, rel=0.07)
