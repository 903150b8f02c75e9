"""A simulation as a ROS 2 bag, with its truth beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from swarm_tracker.evaluation.scene.rig import RigCamera
from swarm_tracker.evaluation.scene.simulation import START_NS, Simulation, truth_table
from swarm_tracker.evaluation.tracks import truth_beside
from swarm_tracker.io.atomic_write import writing
from swarm_tracker.io.bags.writer import bag_writer
from swarm_tracker.io.messages.builders import Encoder
from swarm_tracker.io.tables.poses import pose_writer
from swarm_tracker.people.observation import Observation

FIXED_FRAME = "odom"
_CAMERA_FRAME = "camera_optical_frame"


def record(simulation: Simulation, path: Path) -> Path:
    """Write the bag to `path`, and return where its truth is."""
    truth_path = truth_beside(path)
    with pose_writer(truth_path) as table, bag_writer(path) as bag:
        for observation, truths in tqdm(simulation, unit="frame", leave=False, disable=None):
            messages = messages_of(Encoder(bag.types), observation, simulation.camera_moves)
            for topic, message in messages.items():
                bag.write(topic, observation.stamp_ns, message)
            with writing(truth_path):
                table.write_table(truth_table([(observation.stamp_ns, truths)]))
        with writing(truth_path):
            table.close()
    return truth_path


def record_rig(cameras: Sequence[RigCamera], path: Path) -> Path:
    """The same for several cameras, each in its own namespace. The truth has the first's stamps."""
    truth_path = truth_beside(path)
    with pose_writer(truth_path) as table, bag_writer(path) as bag:
        encoder = Encoder(bag.types)
        room = encoder.header(START_NS, FIXED_FRAME)
        links = [encoder.transform(room, _frame_of(each), each.pose) for each in cameras]
        bag.write("/tf_static", START_NS, encoder.make("tf2_msgs/TFMessage", transforms=links))
        frames = zip(*cameras, strict=True)
        for views in tqdm(frames, total=len(cameras[0]), unit="frame", leave=False, disable=None):
            for camera, (seen, _) in zip(cameras, views, strict=True):
                for topic, message in _sensed(encoder, seen, _frame_of(camera), True).items():
                    bag.write(f"/{camera.name}{topic}", seen.stamp_ns, message)
            with writing(truth_path):
                table.write_table(truth_table([(views[0][0].stamp_ns, views[0][1])]))
        with writing(truth_path):
            table.close()
    return truth_path


def _frame_of(camera: RigCamera) -> str:
    return f"{camera.name}_optical_frame"


def messages_of(encoder: Encoder, observation: Observation, camera_moves: bool) -> dict[str, Any]:
    """One simulated frame as messages by topic, in the order to publish them."""
    messages = {}
    if camera_moves:
        room = encoder.header(observation.stamp_ns, FIXED_FRAME)
        link = encoder.transform(room, _CAMERA_FRAME, observation.camera_pose)
        messages["/tf"] = encoder.make("tf2_msgs/TFMessage", transforms=[link])
    return messages | _sensed(encoder, observation, _CAMERA_FRAME, camera_moves)


def _sensed(
    encoder: Encoder, observation: Observation, frame_id: str, in_room: bool
) -> dict[str, Any]:
    frame = observation.frame
    assert frame and frame.color is not None and frame.depth_m is not None
    camera = encoder.header(observation.stamp_ns, frame_id)
    tracking = encoder.header(observation.stamp_ns, FIXED_FRAME) if in_room else camera
    return {
        "/camera_info": encoder.camera_info(camera, frame.camera),
        "/detections": encoder.detections(
            tracking, observation.detections, "simulated", z_up=in_room
        ),
        "/image": encoder.image(camera, frame.color),
        "/depth": encoder.image(camera, np.rint(1000 * frame.depth_m).astype(np.uint16)),
    }
