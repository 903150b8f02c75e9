from dataclasses import replace

import numpy as np
import pytest
from input_messages import (
    at,
    color,
    depth,
    detections,
    head_pose,
    info,
    observe,
    pose,
    settings,
    tf,
    turned,
    write_bag,
)

from swarm_tracker.io.messages.library_hooks import LibraryHooks
from swarm_tracker.io.replay import Recording
from swarm_tracker.io.stream.stage1_queue import MAX_IMAGES
from swarm_tracker.io.stream.stage5_track import Pipeline


def moment(ms):
    return [color(ms), depth(ms), detections(ms, [ms / 2000, 0, 1, 0, 0, 0, 0]), head_pose(ms)]


def run(pipeline, messages):
    results = []
    for message in messages:
        pipeline.push(message)
        results += pipeline.results()
    return results


def stamps(results):
    return [result.snapshot.stamp_ns for result in results]


def test_any_order_within_a_stamp_gives_the_estimates_of_replay(tmp_path):
    moments = [moment(ms) for ms in range(0, 330, 33)]
    bag = write_bag(tmp_path / "bag", [info(), *(each for group in moments for each in group)])
    replayed = list(Recording(bag, settings()).results())
    assert stamps(replayed) == [at(ms) for ms in range(0, 330, 33)]
    rng = np.random.default_rng(0)
    for _ in range(3):
        shuffled = [group[index] for group in moments for index in rng.permutation(4)]
        live = run(Pipeline(settings()), [info(), *shuffled])
        for ours, theirs in zip(live, replayed, strict=True):
            np.testing.assert_array_equal(ours.snapshot.main.state, theirs.snapshot.main.state)


def test_a_complete_stamp_is_answered_at_once():
    pipeline = Pipeline(settings())
    run(pipeline, moment(0) + moment(33))
    assert not run(pipeline, moment(66)[:3])
    assert stamps(run(pipeline, moment(66)[3:])) == [at(66)]


@pytest.mark.parametrize(("period", "delay"), [(6, 0), (1, 4)])
def test_a_slow_or_late_detector_does_not_delay_images(period, delay):
    pipeline = Pipeline(settings())
    for index in range(30):
        messages = [color(33 * index)]
        if index >= delay and index % period == 0:
            messages.append(replace(detections(33 * (index - delay)), arrival_ns=at(33 * index)))
        results = run(pipeline, messages)
        if index > 12:
            assert stamps(result for result in results if result.is_new) == [at(33 * index)]
            assert (
                sum(len(result.observation.detections) for result in results) == len(messages) - 1
            )


@pytest.mark.parametrize("offset_ms", [-12, 12])
def test_unsynchronised_depth_pairs_with_the_nearest_colour(offset_ms):
    messages = [each for ms in (33, 66, 99) for each in (depth(ms + offset_ms), color(ms))]
    observations, _ = observe(messages)
    assert [each.stamp_ns for each in observations] == [at(33), at(66), at(99)]
    millimetres = [round(each.frame.depth_m[0, 0] * 1000) - 1000 for each in observations]
    assert millimetres == [33 + offset_ms, 66 + offset_ms, 99 + offset_ms]


def test_depth_that_never_pairs_is_reported():
    messages = [each for ms in range(0, 1500, 100) for each in (color(ms), depth(ms + 50))]
    observations, warnings = observe(messages)
    assert len(observations) == 15
    assert "inputs.pair_tolerance_s" in warnings["unpaired"]


@pytest.mark.parametrize(("kept", "field"), [(color, "color"), (depth, "depth_m")])
def test_frames_go_on_when_one_image_stream_stops(kept, field):
    pipeline = Pipeline(settings())
    run(pipeline, [color(0), depth(0), color(33), depth(33), *map(kept, range(66, 990, 33))])
    (result,) = run(pipeline, [kept(990)])
    assert getattr(result.observation.frame, field) is not None


def test_the_clock_frees_a_lone_input_and_ends_tracks_in_silence():
    pipeline = Pipeline(settings(tracks__coast_s=1))
    assert not run(pipeline, [head_pose(0)])
    (seen,) = pipeline.results(at(600))
    assert seen.snapshot.people
    assert not [*pipeline.results(at(650)), *pipeline.results(at(1600))]
    (gone,) = pipeline.results(at(1700))
    assert not gone.snapshot.people
    assert not list(pipeline.results(at(9000)))


def test_stale_frames_are_dropped_undecoded_and_recent_detections_kept():
    decoded = []
    pipeline = Pipeline(settings(), hooks=LibraryHooks(decode_raw=decoded.append))
    run(pipeline, moment(0) + moment(33))
    decoded.clear()
    for message in moment(66) + moment(99) + moment(132):
        pipeline.push(message)
    results = list(pipeline.results(drop_stale=True))
    assert [result.observation.frame is not None for result in results] == [False, False, True]
    assert [len(result.observation.detections) for result in results] == [2, 2, 2]
    assert (len(decoded), pipeline.counts["dropped"]) == (1, 2)


def test_a_loop_restarts_and_pairs_again_but_one_late_message_does_not():
    pipeline = Pipeline(settings())
    lap = [each for ms in range(0, 2000, 100) for each in moment(ms)[:3]]
    first = run(pipeline, [*lap[:48], replace(detections(0), arrival_ns=at(1500)), *lap[48:]])
    assert len({result.snapshot.main.id for result in first if result.snapshot.main}) == 1
    second = run(pipeline, lap)
    assert stamps(second)[-1] == at(1900)
    assert second[-1].snapshot.main.id != first[-1].snapshot.main.id
    assert all(result.observation.frame.depth_m is not None for result in second)


def test_a_repeated_stamp_is_answered_once():
    results = run(Pipeline(settings()), map(head_pose, [0, 33, 33, 66]))
    assert [result.is_new for result in results] == [True, True, False, True]


def test_zero_stamps_use_arrival_time_on_the_other_topics_clock():
    unstamped = head_pose(0)
    unstamped.data.header.stamp.sec = 0
    messages = [replace(color(0), arrival_ns=10**10), replace(unstamped, arrival_ns=10**10 + 10**7)]
    observations, warnings = observe(messages)
    assert [each.stamp_ns for each in observations] == [at(0), at(10)]
    assert "arrival time" in warnings["unstamped:/head_pose"]


def test_with_no_camera_a_z_up_frame_is_tracked_in_as_fixed():
    face = {"face_a": pose(turned(90), (2, 0, 1.6))}
    result = run(Pipeline(settings()), [tf(ms, "base_link", face) for ms in (0, 33)])[-1]
    assert result.frame_id == "base_link"
    np.testing.assert_array_equal(result.snapshot.axes, np.eye(3))
    np.testing.assert_allclose(result.snapshot.main.state[3:6], [np.pi / 2, 0, 0], atol=0.02)


def test_reconfiguring_keeps_tracks_and_resetting_does_not():
    pipeline = Pipeline(settings())
    before = run(pipeline, map(head_pose, [0, 33]))[-1].snapshot.main.id
    pipeline.reconfigure(settings(max_people=3))
    assert run(pipeline, map(head_pose, [66, 99]))[-1].snapshot.main.id == before
    pipeline.reset()
    assert run(pipeline, map(head_pose, [132, 165]))[-1].snapshot.main.id != before


def test_stamps_that_never_advance_are_pointed_out():
    warnings = {}
    frozen = [replace(head_pose(0), arrival_ns=at(100 * index)) for index in range(30)]
    run(Pipeline(settings(), warnings.__setitem__), frozen)
    assert "do not advance" in warnings["frozen"]


def test_the_optical_frame_as_tracking_frame_keeps_a_frontal_face_at_zero():
    pipeline = Pipeline(settings(tracking_frame="optical"))
    *_, last = run(pipeline, [head_pose(0), head_pose(33)])
    np.testing.assert_allclose(last.snapshot.main.state[3:6], 0, atol=0.01)


def test_camera_link_has_z_up():
    head = pose(turned(180), (2, 0, 0))
    *_, last = run(Pipeline(settings()), [head_pose(ms, head, "camera_link") for ms in (0, 33)])
    np.testing.assert_allclose(np.abs(last.snapshot.main.state[3:6]), [np.pi, 0, 0], atol=0.01)


def test_a_stalled_tracker_keeps_the_calibration_and_only_the_newest_images():
    pipeline = Pipeline(settings())
    for message in [info(), *(color(33 * index) for index in range(MAX_IMAGES + 5))]:
        pipeline.push(message)
    first = next(pipeline.results()).observation
    assert (first.stamp_ns, first.frame.camera.fx, pipeline.counts["dropped"]) == (at(165), 50, 5)
