from swarm_tracker.ros.log import Notices, ThrottledLog


def run(keys, seconds):
    """The lines that faults at 10 Hz give."""
    lines, now = [], [0.0]
    warn = ThrottledLog(lines.append, lambda: now[0])
    for tick in range(10 * seconds):
        now[0] = tick / 10
        warn(keys(tick), "broken")
    return lines


def test_a_lasting_fault_is_repeated_after_10_30_and_70_seconds():
    assert run(lambda tick: "same", 100) == [
        "broken",
        "broken (and 99 like it)",
        "broken (and 199 like it)",
        "broken (and 399 like it)",
    ]


def test_ever_new_faults_cannot_flood_the_log():
    assert len(run(lambda tick: "x" * tick, 50)) < 40


def test_an_uncalibrated_camera_is_one_line_and_no_fault():
    lines, faults = [], {}
    warn = Notices(lines.append, faults.__setitem__)
    for _ in range(5):
        warn("calibration:/camera_info", "it holds zeros")
        warn("uncalibrated", "60 degrees are assumed")
        warn("calibration-size", "another size")
    assert lines == ["it holds zeros. 60 degrees are assumed"]
    assert faults == {"calibration-size": "another size"}
