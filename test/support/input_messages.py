"""Input messages for tests, as rosbags objects, and a way to run them through the input side."""

import numpy as np
from scipy.spatial.transform import Rotation

from swarm_tracker.io.bags.message_types import builder
from swarm_tracker.io.config import Config
from swarm_tracker.io.messages.basics import Message, Role
from swarm_tracker.io.messages.builders import Encoder
from swarm_tracker.io.messages.library_hooks import LibraryHooks
from swarm_tracker.io.stream.stage4_decode import Observer
from swarm_tracker.people.camera import Camera
from swarm_tracker.people.observation import Detection
from swarm_tracker.people.transform import Transform

ENCODER = Encoder(builder)
START_NS = 1_700_000_000 * 10**9
CAMERA = Camera.from_focal(64, 48, 50.0)
OPTICAL = "optical"
# A level camera's optical frame in a z-up frame, and an upright head that faces that camera.
LEVEL_CAMERA = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])
FACING_CAMERA = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [-1.0, 0.0, 0.0]])
NO_DETECTORS = {"detectors.face": False, "detectors.body": False}


def settings(**values):
    """A configuration with no built-in detectors; `a__b` names the setting `a.b`."""
    return Config().updated(NO_DETECTORS | {k.replace("__", "."): v for k, v in values.items()})


def at(ms):
    return START_NS + round(ms * 1e6)


def turned(yaw=0.0, pitch=0.0, roll=0.0):
    return Rotation.from_euler("ZYX", [yaw, pitch, roll], degrees=True).as_matrix()


def pose(rotation=None, position=(0, 0, 0)):
    return Transform(np.eye(3) if rotation is None else rotation, np.array(position, float))


def color(ms, size=(64, 48), frame=OPTICAL):
    pixels = np.full((size[1], size[0], 3), 90, np.uint8)
    return Message(
        Role.COLOR, "/image", ENCODER.image(ENCODER.header(at(ms), frame), pixels), at(ms)
    )


def depth(ms, pixels=None, frame=OPTICAL):
    pixels = np.full((48, 64), 1000 + round(ms), np.uint16) if pixels is None else pixels
    return Message(
        Role.DEPTH, "/depth", ENCODER.image(ENCODER.header(at(ms), frame), pixels), at(ms)
    )


def info(camera=CAMERA, role=Role.CAMERA_INFO, frame=OPTICAL):
    data = ENCODER.camera_info(ENCODER.header(at(0), frame), camera)
    return Message(role, f"/{role.value}", data, at(0))


def detections(ms, values=(0, 0, 1, 0, 0, 0, 0), source="a", frame=OPTICAL, z_up=False, std=None):
    found = [Detection(np.array(values, float), id="x", std=std)]
    data = ENCODER.detections(ENCODER.header(at(ms), frame), found, source, z_up)
    return Message(Role.DETECTIONS, "/detections", data, at(ms))


def head_pose(ms, head=None, frame=OPTICAL):
    data = ENCODER.make(
        "geometry_msgs/PoseStamped",
        header=ENCODER.header(at(ms), frame),
        pose=ENCODER.pose(head or pose(FACING_CAMERA, (0, 0, 1))),
    )
    return Message(Role.HEAD_POSE, "/head_pose", data, at(ms))


def tf(ms, parent, children, static=False):
    header = ENCODER.header(at(ms), parent)
    entries = [ENCODER.transform(header, name, child) for name, child in children.items()]
    role = Role.TF_STATIC if static else Role.TF
    data = ENCODER.make("tf2_msgs/TFMessage", transforms=entries)
    return Message(role, f"/{role.value}", data, at(ms))


def observe(messages, config=None):
    """The observations that the messages give, and the warnings by key."""
    warnings = {}
    observer = Observer(config or settings(), warnings.__setitem__, LibraryHooks())
    found = []
    for message in messages:
        observer.push(message)
        found += observer.observations(None, drop_stale=False)
    return [each.observation for each in [*found, *observer.finish()]], warnings


def write_bag(path, messages):
    from swarm_tracker.io.bags.writer import bag_writer

    with bag_writer(path) as writer:
        for message in messages:
            writer.write(message.topic, message.arrival_ns, message.data)
    return path
