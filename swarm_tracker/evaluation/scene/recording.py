"""A simulation as a ROS 2 bag, with its truth beside it."""

from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from swarm_tracker.evaluation.scene.simulation import Simulation, truth_table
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


def messages_of(encoder: Encoder, observation: Observation, camera_moves: bool) -> dict[str, Any]:
    """One simulated frame as messages by topic, in the order to publish them."""
    frame = observation.frame
    assert frame and frame.color is not None and frame.depth_m is not None
    camera = encoder.header(observation.stamp_ns, _CAMERA_FRAME)
    tracking = encoder.header(observation.stamp_ns, FIXED_FRAME) if camera_moves else camera
    messages = {}
    if camera_moves:
        link = encoder.transform(tracking, _CAMERA_FRAME, observation.camera_pose)
        messages["/tf"] = encoder.make("tf2_msgs/TFMessage", transforms=[link])
    return messages | {
        "/camera_info": encoder.camera_info(camera, frame.camera),
        "/detections": encoder.detections(
            tracking, observation.detections, "simulated", z_up=camera_moves
        ),
        "/image": encoder.image(camera, frame.color),
        "/depth": encoder.image(camera, np.rint(1000 * frame.depth_m).astype(np.uint16)),
    }
