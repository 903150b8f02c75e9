import numpy as np
import pytest
from input_messages import (
    CAMERA,
    ENCODER,
    FACING_CAMERA,
    LEVEL_CAMERA,
    OPTICAL,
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
)

from swarm_tracker.io.messages.basics import Message, Role
from swarm_tracker.people.state import SELLION_M

NAN = np.nan


def found(messages, **values):
    observations, _ = observe(messages, settings(**values))
    return [each for observation in observations for each in observation.detections]


def assert_state(detection, expected, tolerance=1e-6):
    expected = [*expected[:3], *np.radians(expected[3:])]
    np.testing.assert_allclose(detection.values, expected, atol=tolerance)


@pytest.mark.parametrize(
    ("name", "frontal"),
    [
        ("x_forward", FACING_CAMERA),
        ("z_backward", np.eye(3)),
        ("z_forward", np.diag([-1.0, 1.0, -1.0])),
        ("z_forward_y_up", np.diag([1.0, -1.0, -1.0])),
    ],
)
def test_each_axis_convention_gives_the_same_angles(name, frontal):
    rotation = FACING_CAMERA @ turned(30, -10, 5) @ FACING_CAMERA.T @ frontal
    (head,) = found([head_pose(0, pose(rotation, (0.1, 0.2, 1)))], inputs__head_pose_axes=name)
    assert_state(head, [0.1, 0.2, 1, 30, -10, 5, NAN])


def test_a_pose_at_the_origin_is_an_orientation_alone():
    (head,) = found([head_pose(0, pose(FACING_CAMERA))])
    assert_state(head, [NAN, NAN, NAN, 0, 0, 0, NAN])


def test_nan_and_zero_quaternions_are_rejected():
    zero, lost = head_pose(0), head_pose(33, pose(position=(NAN, 0, 1)))
    zero.data.pose.orientation = ENCODER.make("geometry_msgs/Quaternion")
    endless = detections(66)
    endless.data.detections[0].yaw = np.inf
    for message, cause in ((zero, "zero quaternion"), (lost, "NaN"), (endless, "infinity")):
        (observation,), warnings = observe([message])
        assert not observation.detections
        assert cause in warnings[f"rejected:{message.topic}"]


def test_a_face_frame_is_at_the_sellion_and_our_own_are_not_read():
    face = pose(FACING_CAMERA, (0, 0, 1))
    names = ("face_ab12", "gaze_ab12", "face_swarm_p1", "face_left_p1", "face_link")
    (head,) = found([tf(0, OPTICAL, dict.fromkeys(names, face))], outputs__id_prefix="left")
    assert head.id == "ab12"
    assert_state(head, [0, SELLION_M[2], 1 + SELLION_M[0], 0, 0, 0, NAN])


# Turned to their left by 45 degrees, a person's left shoulder (image right) moves away.
JOINTS = {
    "head": (0, -0.3, 2),
    "left_shoulder": (0.13, 0, 2.13),
    "right_shoulder": (-0.13, 0, 1.87),
}


@pytest.mark.parametrize(("mirror", "yaw"), [(False, 45), (True, -135)])
def test_tf_joints_that_come_one_by_one_make_one_skeleton(mirror, yaw):
    messages = [
        tf(index / 10, f"/{OPTICAL}", {f"/{name}_2": pose(position=point)})
        for index, (name, point) in enumerate(JOINTS.items())
    ]
    (body,) = found(messages, inputs__mirror_skeletons=mirror)
    assert body.id == "2"
    assert_state(body, [0, -0.3, 2, NAN, NAN, NAN, yaw])


def azure(ms, bodies):
    markers = [
        ENCODER.make(
            "visualization_msgs/Marker",
            header=ENCODER.header(at(ms), OPTICAL),
            id=100 * body + joint,
            pose=ENCODER.pose(pose(position=point)),
        )
        for body, joints in bodies.items()
        for joint, point in joints.items()
    ]
    data = ENCODER.make("visualization_msgs/MarkerArray", markers=markers)
    return Message(Role.SKELETON, "/body_tracking_data", data, at(ms))


def test_azure_kinect_markers_give_head_and_shoulders_per_body():
    head = pose(FACING_CAMERA @ turned(-40, 15, 0), (0.5, -0.3, 2))
    face = {28: (0.07, 0.03, 0.015), 30: (0.07, -0.03, 0.015), 26: (0, 0, -0.08)}
    face |= {29: (0, 0.08, 0.015), 31: (0, -0.08, 0.015)}
    joints = {number: head.apply(np.array(point)) for number, point in face.items()}
    shoulders = {5: JOINTS["left_shoulder"], 12: JOINTS["right_shoulder"]}
    whole, headless = found([azure(0, {3: joints | shoulders, 14: shoulders})])
    assert (whole.id, headless.id) == ("3", "14")
    assert_state(whole, [0.5, -0.3, 2, -40, 15, 0, 45], 0.005)
    assert_state(headless, [0, -0.22, 2, NAN, NAN, NAN, 45])


def test_empty_marker_arrays_move_time_on_only_when_nothing_else_does():
    stream = [azure(0, {1: {26: (0, 0, 2)}}), azure(100, {1: {26: (0, 0, 2)}}), azure(207, {})]
    observations, warnings = observe(stream)
    assert [each.stamp_ns for each in observations] == [at(0), at(100), at(200)]
    assert not warnings
    observations, _ = observe([*stream[:2], color(150), stream[2]])
    assert [each.stamp_ns for each in observations] == [at(0), at(100), at(150)]


def skeleton_2d(points):
    point = "hri_msgs/NormalizedPointOfInterest2D"
    joints = [ENCODER.make(point) for _ in range(18)]
    for index, position in points.items():
        x, y = CAMERA.project(np.array(position, float)) / (64, 48)
        joints[index] = ENCODER.make(point, x=x, y=y, c=0.9)
    data = ENCODER.make("hri_msgs/Skeleton2D", header=ENCODER.header(at(0), ""), skeleton=joints)
    return Message(Role.SKELETON_2D, "/humans/bodies/abc/skeleton2d", data, at(0))


def test_a_flat_skeleton_is_lifted_with_depth():
    surface = np.full((48, 64), 1920, np.uint16)
    surface[20:, 33:], surface[20:, :32] = 2080, 1820
    points = {0: JOINTS["head"], 5: JOINTS["left_shoulder"], 2: JOINTS["right_shoulder"]}
    (body,) = found([info(), skeleton_2d(points), depth(0, surface)])
    assert body.id == "abc"
    assert_state(body, [0, -0.3, 2, NAN, NAN, NAN, 45], 0.01)


def test_without_depth_a_flat_skeleton_gives_range_from_size_and_no_angles():
    (body,) = found([info(), skeleton_2d({0: (0, -0.2, 3), 5: (0.18, 0, 3), 2: (-0.18, 0, 3)})])
    assert_state(body, [0, -0.2, 3, NAN, NAN, NAN, NAN], 0.01)


def test_detections_keep_their_subset_source_and_deviations():
    std = np.array([0.01, 0.02, 0.03, 0.1, 0, 0, 0])
    first = detections(0, [0, 0, 1, 0.5, NAN, NAN, NAN], "a", std=std)
    a, b = found([first, detections(0, [NAN] * 6 + [0.25], "b")])
    np.testing.assert_allclose(a.std, [0.01, 0.02, 0.03, 0.1, NAN, NAN, NAN])
    np.testing.assert_array_equal(b.values, [NAN] * 6 + [0.25])
    assert (a.source, b.source, b.std) == ("a", "b", None)


def test_a_z_up_detection_is_brought_into_the_camera_frame():
    mount = tf(0, "base", {OPTICAL: pose(LEVEL_CAMERA, (0, 0, 1))}, static=True)
    values = [2, 0.5, 1.6, *np.radians([-170, 20, 5, 150])]
    (person,) = found([mount, color(0), detections(0, values, frame="base", z_up=True)])
    assert_state(person, [-0.5, -0.6, 2, 10, 20, 5, -30])


def test_an_input_waits_for_the_transform_at_its_stamp():
    def panned(ms):
        return pose(turned(yaw=0.06 * ms) @ LEVEL_CAMERA)

    head = pose(turned(yaw=170), (2, 0, 0))
    messages = []
    for ms in range(0, 500, 50):
        messages.append(tf(ms, "odom", {OPTICAL: panned(ms)}))
        messages.append(head_pose(ms + 20, panned(ms + 20).inverse() @ head))
    heads = found([*messages, tf(500, "odom", {OPTICAL: panned(500)})], tracking_frame="odom")
    assert len(heads) == 10
    for each in heads:
        assert_state(each, [2, 0, 0, 170, 0, 0, NAN])


def test_a_missing_transform_names_both_frames():
    observations, warnings = observe([head_pose(0)], settings(tracking_frame="odom"))
    assert not observations
    assert "from 'optical' to 'odom'" in warnings["transform:optical"]


def test_the_attention_target_is_looked_up():
    screen = tf(0, OPTICAL, {"screen": pose(position=(1, 2, 3))}, static=True)
    (observation,), _ = observe([screen, head_pose(0)], settings(attention__target_frame="screen"))
    np.testing.assert_allclose(observation.target_m, [1, 2, 3])


@pytest.mark.parametrize(("axes", "warned"), [("x_forward", True), ("z_backward", False)])
def test_head_poses_in_other_axes_are_pointed_out(axes, warned):
    messages = [head_pose(33 * index, pose(position=(0, 0, 1))) for index in range(12)]
    _, warnings = observe(messages, settings(inputs__head_pose_axes=axes))
    assert ("head_pose_axes" in warnings.get("tilted", "")) == warned


def test_the_numbered_neck_joints_of_a_robot_are_not_people():
    links = [(OPTICAL, "head_1"), ("head_1", "head_2")]
    assert not found([tf(ms, up, {down: pose()}) for ms in (0, 33, 66) for up, down in links])
