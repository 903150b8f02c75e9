import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from input_messages import (
    ENCODER,
    OPTICAL,
    at,
    color,
    depth,
    detections,
    head_pose,
    info,
    pose,
    settings,
    tf,
    write_bag,
)
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.bags.message_types import known_types
from swarm_tracker.io.bags.reader import Bag
from swarm_tracker.io.bags.topics import TopicChoice
from swarm_tracker.io.messages.basics import Role, stamp_ns
from swarm_tracker.io.replay import Recording, ReplayOptions

TIMES_MS = range(0, 6000, 20)
STAMPS = [at(ms) for ms in TIMES_MS]


def ros2_bag(path, storage="MCAP", compression="NONE", times_ms=TIMES_MS):
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    store, kind = known_types(), "swarm_tracker/msg/Detections"
    with writer:
        odd = writer.add_connection("/odd", "odd/msg/Odd", msgdef="?! nonsense", rihs01="RIHS01_0")
        ours = writer.add_connection("/detections", kind, typestore=store)
        writer.write(odd, at(times_ms[0]), b"\0\1\0\0")
        for ms in times_ms:
            writer.write(ours, at(ms), store.serialize_cdr(detections(ms).data, kind))
    return next(file for file in path.iterdir() if file.name != "metadata.yaml")


def ros1_bag(path):
    store, kind = get_typestore(Stores.ROS1_NOETIC), "geometry_msgs/msg/PoseStamped"
    with rosbag1.Writer(path) as writer:
        connection = writer.add_connection("/head_pose", kind, typestore=store)
        for ms in TIMES_MS:
            message = head_pose(ms).data
            message.header.seq = 0
            writer.write(connection, at(ms), store.serialize_ros1(message, kind))
    return path


def replayed(path, **options):
    warnings = {}
    recording = Recording(path, settings(), ReplayOptions(**options), warnings.__setitem__)
    return [each.stamp_ns for each in recording.observations()], " ".join(warnings.values())


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("MCAP", "NONE"), ("MCAP", "STORAGE"), ("SQLITE3", "FILE"), ("SQLITE3", "MESSAGE")],
)
def test_a_bag_reads_as_a_bare_file_and_without_metadata(tmp_path, storage, compression):
    file = ros2_bag(tmp_path / "bag", storage, compression)
    (tmp_path / "bag" / "metadata.yaml").unlink()
    assert replayed(file) == replayed(tmp_path / "bag") == (STAMPS, "")


def test_the_parts_of_a_split_bag_are_read_in_time_order(tmp_path):
    (tmp_path / "split").mkdir()
    for number, part in ((10, TIMES_MS[150:]), (9, TIMES_MS[:150])):
        file = ros2_bag(tmp_path / f"part{number}", times_ms=part)
        file.rename(tmp_path / "split" / f"bag_{number}.mcap")
    assert replayed(tmp_path / "split") == (STAMPS, "")


def test_our_types_are_known_without_definitions(tmp_path):
    file = ros2_bag(tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("DELETE FROM message_definitions")
    assert replayed(file) == (STAMPS, "")


def test_a_needed_topic_with_no_usable_type_is_an_error(tmp_path):
    with Bag(ros2_bag(tmp_path / "bag")) as bag, pytest.raises(SwarmTrackerError, match="/odd"):
        list(bag.read(["/odd"]))


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3", "ROS1"])
def test_a_recording_cut_short_is_read_as_far_as_it_goes(tmp_path, storage):
    file = ros1_bag(tmp_path / "a.bag") if storage == "ROS1" else ros2_bag(tmp_path / "a", storage)
    assert replayed(file) == (STAMPS, "")
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    stamps, warnings = replayed(file)
    assert 100 < len(stamps) < 300
    assert stamps == STAMPS[: len(stamps)]
    assert "cut short" in warnings


def test_messages_left_in_a_write_ahead_log_are_read(tmp_path):
    file = ros2_bag(tmp_path / "bag", "SQLITE3", times_ms=[0])
    data = known_types().serialize_cdr(detections(20).data, "swarm_tracker/msg/Detections")
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        with database:
            database.execute("INSERT INTO messages VALUES (9, 2, ?, ?)", (at(20), bytes(data)))
        shutil.copytree(tmp_path / "bag", tmp_path / "crashed")
    assert replayed(tmp_path / "crashed")[0] == [at(0), at(20)]


def test_a_corrupt_message_is_skipped(tmp_path):
    file = ros2_bag(tmp_path / "bag", "SQLITE3", times_ms=[0, 20, 40])
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE messages SET data = x'0001' WHERE timestamp = ?", (at(20),))
    warnings = {}
    with Bag(file, warnings.__setitem__) as bag:
        assert [stamp_ns(m.header) for *_, m in bag.read(["/detections"])] == [at(0), at(40)]
    assert list(warnings) == ["corrupt:/detections"]


def test_a_time_range_counts_from_the_beginning(tmp_path):
    assert replayed(ros2_bag(tmp_path / "bag"), start_s=1, end_s=2)[0] == STAMPS[50:101]


def on(topic, message):
    return replace(message, topic=topic)


def test_inputs_are_found_among_a_realsense_and_truth_is_not(tmp_path):
    expected = {
        "/camera/color/image_raw": (color(0), Role.COLOR),
        "/camera/aligned_depth_to_color/image_raw": (depth(0), Role.DEPTH),
        "/camera/color/camera_info": (info(), Role.CAMERA_INFO),
        "/camera/aligned_depth_to_color/camera_info": (info(), Role.DEPTH_INFO),
        "/openface/head_pose": (head_pose(0), Role.HEAD_POSE),
    }
    others = {
        "/camera/infra1/image_rect_raw": color(0),
        "/camera/depth/image_rect_raw": depth(0, frame="ir"),
        "/camera/depth/camera_info": info(frame="ir"),
        "/swarm_tracker/debug_image": color(0),
        "/mocap/head": head_pose(0),
        "/goal_pose": head_pose(0),
        "/robot/heading": head_pose(0),
        "/interface/pose": head_pose(0),
        "/head_controller/target": head_pose(0),
        "/kinect2/sd/image_ir": depth(0),
        "/zed/confidence/confidence_map": depth(0),
    }
    messages = others | {topic: message for topic, (message, _) in expected.items()}
    bag = write_bag(tmp_path / "bag", map(on, messages, messages.values()))
    assert Recording(bag).roles == {topic: role for topic, (_, role) in expected.items()}


def test_colour_is_told_from_depth_by_its_encoding(tmp_path):
    messages = [on("/depth_camera/image_raw", color(0)), on("/range/image_raw", depth(0))]
    roles = Recording(write_bag(tmp_path / "bag", messages)).roles
    assert roles == {"/depth_camera/image_raw": Role.COLOR, "/range/image_raw": Role.DEPTH}


def test_transports_that_hold_no_picture_are_passed_over(tmp_path):
    empty = replace(color(0), data=ENCODER.make("sensor_msgs/CompressedImage"))
    extras = [on("/image/compressedDepth", empty), on("/depth/compressed", empty)] * 2
    roles = Recording(write_bag(tmp_path / "bag", [color(0), depth(0), *extras])).roles
    assert roles == {"/image": Role.COLOR, "/depth": Role.DEPTH}


def test_a_topic_keeps_the_role_that_it_was_given(tmp_path):
    bag = write_bag(tmp_path / "bag", [color(0), depth(0)])
    assert "not a known colour" in warnings_of(bag, TopicChoice(image="depth"))
    assert "not measured depth" in warnings_of(bag, TopicChoice(depth="image"))
    with pytest.raises(SwarmTrackerError, match="both --image and --depth"):
        replayed(bag, topics=TopicChoice(image="image", depth="image"))


def warnings_of(bag, topics):
    warnings = {}
    recording = Recording(bag, settings(), ReplayOptions(topics=topics), warnings.__setitem__)
    with pytest.raises(SwarmTrackerError, match="no usable input"):
        next(recording.observations())
    return " ".join(warnings.values())


def test_a_fixed_transform_from_a_later_publisher_holds_from_the_start(tmp_path):
    fixed = [tf(ms, "base", {child: pose()}, True) for ms, child in ((0, "laser"), (900, OPTICAL))]
    bag = write_bag(tmp_path / "bag", [fixed[0], head_pose(0), head_pose(100), fixed[1]])
    assert len(list(Recording(bag, settings(tracking_frame="base")).observations())) == 2


def test_two_cameras_need_the_flag(tmp_path):
    bag = write_bag(tmp_path / "bag", [on("/left/image", color(0)), on("/right/image", color(5))])
    with pytest.raises(SwarmTrackerError, match="/left/image, /right/image; pass --image"):
        replayed(bag)
    assert replayed(bag, topics=TopicChoice(image="right/image"))[0] == [at(5)]
    with pytest.raises(SwarmTrackerError, match="one of /left/image, /right/image"):
        replayed(bag, topics=TopicChoice(image="/rihgt"))


def test_a_bag_with_nothing_to_track_lists_what_it_holds(recordings):
    expected = {
        "foxy_sqlite": "/array_topic (test_msgs/Arrays, 4)",
        "humble_split": "AAA (std_msgs/String, 804)",
        "jazzy_empty": "/rosout (rcl_interfaces/Log, 0)",
        "jazzy_mcap": "/topic (std_msgs/String, 10)",
        "jazzy_service_events": "/test_service1/_service_event",
    }
    for name, text in expected.items():
        with pytest.raises(SwarmTrackerError) as error:
            Recording(recordings / "other_bags" / name)
        assert text in str(error.value)


@pytest.mark.parametrize("name", ["1p_AA_dis_1.bag", "1p_AA_eng_2", "2p_AA_FV_eng_1"])
def test_real_face_frames_give_their_number_of_people(recordings, name):
    results = Recording(recordings / "face_frames" / name, settings()).results()
    assert len({p.id for result in results for p in result.snapshot.people}) == int(name[0])


@pytest.mark.parametrize("name", ["a4_s3_t1", "a13_s4_t1", "a23_s1_t1", "a25_s2_t1"])
def test_real_skeletons_give_one_person_who_faces_the_camera(recordings, name):
    results = Recording(recordings / "skeleton" / name, settings()).results()
    people = [person for result in results for person in result.snapshot.people]
    assert len({person.id for person in people}) == 1
    assert max(abs(person.state[6]) for person in people) < np.radians(60)
