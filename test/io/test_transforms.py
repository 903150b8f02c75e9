import numpy as np
from input_messages import at, pose, turned
from scipy.spatial.transform import Rotation

from swarm_tracker.io.messages.basics import quaternion_of
from swarm_tracker.io.messages.tf_buffer import TransformBuffer


def driving():
    buffer = TransformBuffer()
    buffer.add("odom", "base", at(100), pose(turned(-170), (2, 0, 0)))
    buffer.add("odom", "base", at(0), pose(turned(170), (0, 0, 0)))
    buffer.add("base", "camera", 0, pose(position=(0.5, 0, 1)), static=True)
    buffer.add("odom", "door", 0, pose(position=(0, 3, 0)), static=True)
    return buffer


def test_lookup_interpolates_the_short_way_round_across_the_tree():
    camera = driving().lookup("door", "camera", at(50))
    np.testing.assert_allclose(camera.translation_m, [0.5, -3, 1], atol=1e-9)
    np.testing.assert_allclose(camera.rotation, turned(180), atol=1e-9)


def test_lookup_never_extrapolates_or_joins_separate_trees():
    buffer = driving()
    assert buffer.lookup("odom", "camera", at(101)) is None
    assert buffer.lookup("odom", "camera", at(-1)) is None
    assert buffer.lookup("map", "camera", None) is None
    assert buffer.lookup("odom", "base", None).translation_m[0] == 2


def test_a_looping_bag_and_old_frames_are_forgotten():
    buffer = driving()
    buffer.add("odom", "base", at(-5000), pose(position=(7, 0, 0)))
    assert buffer.lookup("odom", "base", None).translation_m[0] == 7
    buffer.add("odom", "face_b", at(100_000), pose())
    assert buffer.lookup("odom", "base", None) is None
    assert buffer.lookup("odom", "door", None) is not None


def test_a_cycle_of_frames_ends():
    buffer = driving()
    buffer.add("camera", "odom", at(0), pose())
    assert buffer.lookup("map", "camera", None) is None


def test_quaternions_agree_with_scipy():
    quaternions = np.vstack([np.random.default_rng(0).normal(size=(50, 4)), np.eye(4)])
    for rotation in map(Rotation.from_quat, quaternions):
        assert abs(quaternion_of(rotation.as_matrix()) @ rotation.as_quat()) > 1 - 1e-12
