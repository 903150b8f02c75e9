"""The poses that MediaPipe's FaceLandmarker gives, from an environment of its own."""

import contextlib
import json
import math
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.bench.heads import landmarker_script
from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.config import Config
from swarm_tracker.io.tables import PoseTable
from swarm_tracker.people import Camera, Observation
from swarm_tracker.people.state import head_angles
from swarm_tracker.people.transform import Transform
from swarm_tracker.perception.assets import model_path

_VERTICAL_VIEW_RAD = math.radians(63.0)  # which it takes every camera to have
_TO_OPTICAL = np.diag([1.0, -1.0, -1.0])


def landmarker_poses(
    observations: Iterable[Observation], python: Path, config: Config
) -> tuple[PoseTable, float]:
    """A row for each colour image in which it finds a face, and its CPU seconds for each image."""
    model = model_path("face_landmarker.task", config.detectors.model_folder)
    command = [str(python), "-I", landmarker_script.__file__, str(model)]
    sent: list[tuple[int, Camera, Transform]] = []
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        try:
            peer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=log)
        except OSError as error:
            raise _failure(python, str(error.strerror)) from error
        with contextlib.suppress(BrokenPipeError), peer:
            assert peer.stdin is not None
            time_ms = -1
            for one in observations:
                if one.frame is None or one.frame.color is None:
                    continue
                camera = one.frame.camera
                sent.append((one.stamp_ns, camera, one.camera_pose))
                time_ms = max((one.stamp_ns - sent[0][0]) // 1_000_000, time_ms + 1)
                peer.stdin.write(f"{time_ms} {camera.height} {camera.width}\n".encode())
                peer.stdin.write(cv2.cvtColor(one.frame.color, cv2.COLOR_BGR2RGB).tobytes())
        output.seek(0)
        log.seek(0)
        if peer.wait() or not (lines := output.read().splitlines()):
            said = log.read().decode(errors="replace").strip().splitlines()
            raise _failure(python, said[-1] if said else "it gave no answer")
    answer = json.loads(lines[-1])
    rows = [
        (stamp_ns, state_of(np.array(face), camera, camera_pose, config.axes))
        for (stamp_ns, camera, camera_pose), face in zip(sent, answer["faces"], strict=True)
        if face
    ]
    stamps_ns = np.array([row[0] for row in rows], dtype=np.int64)
    states = np.reshape([row[1] for row in rows], (-1, 7))
    table = PoseTable(stamps_ns, np.full(len(rows), "face"), states, np.ones(len(rows)))
    return table, answer["cpu_s"] / max(len(sent), 1)


def state_of(face: Array, camera: Camera, camera_pose: Transform, axes: Array) -> Array:
    """The state of a (4, 4) face transform, with the real camera in place of the assumed one.

    That transform is in centimetres, with y up and z towards the viewer.
    """
    x_m, y_m, z_m = _TO_OPTICAL @ face[:3, 3] / 100
    assumed_px = camera.height / 2 / math.tan(_VERTICAL_VIEW_RAD / 2)
    pixel = np.array([camera.width, camera.height]) / 2 + np.array([x_m, y_m]) * assumed_px / z_m
    position_m = camera_pose.apply(camera.rays(pixel) * z_m * camera.fy / assumed_px)
    head = _TO_OPTICAL @ face[:3, [2, 0, 1]] / np.linalg.norm(face[:3, 0])
    return np.array([*position_m, *head_angles(camera_pose.rotation @ head, axes), np.nan])


def _failure(python: Path, cause: str) -> SwarmTrackerError:
    return SwarmTrackerError(
        f"{python} could not run FaceLandmarker ({cause}); "
        "name the Python of an environment with `pip install mediapipe`"
    )
