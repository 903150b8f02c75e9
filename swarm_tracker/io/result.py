"""What live use and replay both yield."""

from dataclasses import dataclass

from swarm_tracker.people import Observation, Snapshot


@dataclass(frozen=True)
class Result:
    """The tracker's answer to one observation.

    frame_id: the tracking frame. camera_frame_id: the frame of `observation.frame`.
    is_new: false if the snapshot's stamp has been answered before, as after a late input.
    arrival_ns: when the first of the observation's messages arrived.
    """

    snapshot: Snapshot
    observation: Observation
    frame_id: str
    camera_frame_id: str
    is_new: bool
    arrival_ns: int = 0
