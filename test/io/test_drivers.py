"""Inputs as real drivers and recorders leave them."""

import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest
from input_messages import (
    CAMERA,
    ENCODER,
    LEVEL_CAMERA,
    OPTICAL,
    at,
    color,
    depth,
    detections,
    info,
    observe,
    pose,
    settings,
    tf,
    write_bag,
)
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore

from swarm_tracker.io.bags.topics import TopicChoice
from swarm_tracker.io.messages.basics import Message, Role
from swarm_tracker.io.replay import Recording, ReplayOptions
from swarm_tracker.io.stream.stage5_track import Pipeline
from swarm_tracker.people import Detection, Observation, PeopleTracker

RAMP = np.tile(np.arange(1000, 1640, 10, dtype=np.uint16), (48, 1))


def raw_lens(role):
    message = info(replace(CAMERA, distortion=(-0.3, 0.1, 0.0, 0.0, 0.0)), role)
    message.data.p[[0, 5]] = 42.0
    return message


@pytest.mark.parametrize(
    ("color_topic", "depth_topic", "rectified", "focal_px"),
    [
        ("/rgb/image_rect_color", "/depth_registered/image_rect", False, 42),
        ("/image", "/depth", True, 42),
        ("/rgb/image_raw", "/depth_to_rgb/image_raw", False, 50),
    ],
)
def test_registered_depth_is_not_warped_again(color_topic, depth_topic, rectified, focal_px):
    messages = [raw_lens(Role.CAMERA_INFO), raw_lens(Role.DEPTH_INFO)]
    messages += [replace(color(0), topic=color_topic), replace(depth(0, RAMP), topic=depth_topic)]
    (seen,), warnings = observe(messages, settings(inputs__rectified=rectified))
    np.testing.assert_allclose(seen.frame.depth_m, RAMP / 1000, atol=1e-6)
    assert (seen.frame.camera.fx, warnings) == (focal_px, {})


def test_rectified_depth_is_given_the_lens_of_raw_colour():
    rectified = replace(depth(0, RAMP), topic="/depth_registered/image_rect")
    (seen,), _ = observe([raw_lens(Role.CAMERA_INFO), color(0), rectified])
    # A ray at x = 0.4 meets the rectified column 48.3, and the raw one 31.5 + 20 * 0.955.
    assert seen.frame.depth_m[24, 51] == pytest.approx(1.483, abs=0.015)


def write_viewer_bag(path, unit_m, appended):
    """A post 1 m away, and a wider depth camera 0.1 m to the left of the colour one."""
    store = get_typestore(Stores.ROS1_NOETIC)

    def make(kind, *fields):
        return store.types[kind.replace("/", "/msg/")](*fields)

    header = make("std_msgs/Header", 0, make("builtin_interfaces/Time", 5, 0), "0")
    counts = np.full((48, 64), round(3 / unit_m), "<u2")
    counts[:, 33:39] = round(1 / unit_m)
    streams = {
        "sensor_0/Depth_0": (counts, "mono16", 40.0, 0.0),
        "sensor_1/Color_0": (np.zeros((48, 64, 3), np.uint8), "rgb8", 50.0, -0.1),
    }
    messages = {"sensor_0/option/Depth_Units/value": make("std_msgs/Float32", unit_m)}
    for name, (pixels, encoding, focal, x) in streams.items():
        turn = make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        shift = make("geometry_msgs/Vector3", x, 0, 0)
        matrix = np.array([focal, 0, 31.5, 0, focal, 23.5, 0, 0, 1])
        lens = ("Brown Conrady", np.zeros(5), matrix, np.zeros(9), np.zeros(12), 0, 0)
        whole = make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
        image = (encoding, 0, pixels.strides[0], pixels.view(np.uint8).ravel())
        messages[f"{name}/tf/0"] = make("geometry_msgs/Transform", shift, turn)
        messages[f"{name}/info/camera_info"] = make(
            "sensor_msgs/CameraInfo", header, 48, 64, *lens, whole
        )
        messages[f"{name}/image/data"] = make("sensor_msgs/Image", header, 48, 64, *image)
    with Writer(path) as writer:
        for name, message in messages.items():
            kind = message.__msgtype__
            data = bytes(store.serialize_ros1(message, kind)) + appended * name.endswith("data")
            writer.write(writer.add_connection(f"/device_0/{name}", kind, typestore=store), 1, data)
    return path


@pytest.mark.parametrize(("unit_m", "appended"), [(0.001, b""), (0.0001, struct.pack("<f", 1e-4))])
def test_a_bag_of_realsense_viewer_needs_no_flags(tmp_path, unit_m, appended):
    warnings = {}
    bag = write_viewer_bag(tmp_path / "a.bag", unit_m, appended)
    (seen,) = Recording(bag, settings(), warn=warnings.__setitem__).observations()
    assert (seen.frame.camera.fx, warnings) == (50, {})
    post = np.flatnonzero(np.abs(seen.frame.depth_m[24] - 1) < 1e-3)
    assert post.mean() == pytest.approx(31.5, abs=1)


def test_every_transport_of_one_camera_is_one_candidate(tmp_path):
    def zstd(message, topic):
        image, name = message.data, message.data.encoding.encode()
        data = struct.pack("<IIBII", 48, 64, 0, image.step, len(name)) + name
        data += zlib.compress(image.data)
        packed = ENCODER.make(
            "sensor_msgs/CompressedImage", header=image.header, format="zstd", data=data
        )
        return Message(message.role, topic, packed, at(0))

    messages = [color(0), zstd(color(0), "/image/zstd"), zstd(depth(0), "/range/zstd")]
    recording = Recording(write_bag(tmp_path / "bag", messages), settings())
    assert recording.roles == {"/image": Role.COLOR, "/range/zstd": Role.DEPTH}


def test_the_depth_of_a_bag_with_colour_can_be_read_alone(tmp_path):
    bag = write_bag(tmp_path / "bag", [info(), color(0), depth(0)])
    options = ReplayOptions(topics=TopicChoice(image="none"))
    (seen,) = Recording(bag, settings(), options).observations()
    assert (seen.frame.color, seen.frame.depth_m[0, 0], seen.frame.camera) == (None, 1, CAMERA)


def moving_camera(ms):
    return tf(ms, "odom", {OPTICAL: pose(LEVEL_CAMERA)})


def flat_depth(ms):
    return depth(ms, RAMP)


def tracked(messages):
    warnings, results = {}, []
    pipeline = Pipeline(settings(tracking_frame="odom"), warnings.__setitem__)
    for message in messages:
        pipeline.push(message)
        results += pipeline.results(message.arrival_ns)
    return [*results, *pipeline.finish()], warnings


@pytest.mark.parametrize("ahead_s", [0.5, 30, 1e8])
@pytest.mark.parametrize(
    "faulty", [[color], [color, flat_depth], [detections], [moving_camera]], ids=len
)
@pytest.mark.parametrize("when_ms", [500, 950])
def test_one_stamp_in_the_future_costs_no_id(ahead_s, faulty, when_ms):
    messages = [
        replace(make(ms + 1e3 * ahead_s * (make in faulty and ms == when_ms)), arrival_ns=at(ms))
        for ms in range(0, 1000, 50)
        for make in (moving_camera, color, flat_depth, detections)
    ]
    results, warnings = tracked(messages)
    assert all([person.id for person in each.snapshot.people] == ["p1"] for each in results[4:])
    assert results[-1].snapshot.stamp_ns == at(950)
    assert any("in the future" in text for text in warnings.values())


def test_a_clock_that_really_leaps_loses_no_message():
    stamps_ms = [0, 50, 100, 5000, 5050, 5100]
    seen, warnings = observe(
        [replace(detections(ms), arrival_ns=at(50 * index)) for index, ms in enumerate(stamps_ms)]
    )
    assert ([each.stamp_ns for each in seen], warnings) == (list(map(at, stamps_ms)), {})


def test_the_tracker_alone_waits_for_a_second_stamp_after_a_great_leap():
    tracker, found = PeopleTracker(settings()), (Detection(np.array([0, 0, 1.0, 0, 0, 0, 0])),)
    stamps_ms = [0, 50, 100, 150, 1e9, 200, 250, 1e9, 1e9 + 50]
    snapshots = [tracker.update(Observation(at(ms), detections=found)) for ms in stamps_ms]
    assert [each.main.id for each in snapshots[3:8]] == ["p1"] * 5
    assert [each.stamp_ns for each in snapshots[-3:]] == [at(250), at(250), at(1e9 + 50)]
