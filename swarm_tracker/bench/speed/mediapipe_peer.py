"""Times MediaPipe's FaceLandmarker plus Pose on a video or a folder of pictures, and prints JSON.

This runs as a script under the Python that has MediaPipe, so it imports nothing of the project.
"""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2


def _decoded(path: Path) -> Iterator[Any]:
    if path.is_dir():
        yield from (cv2.imread(str(file)) for file in sorted(path.iterdir()))
        return
    video = cv2.VideoCapture(str(path))
    while (image := video.read()[1]) is not None:
        yield image


def main(path: str, model: str, pose_model: str = "") -> None:
    """Each frame's CPU seconds over all threads, with decoding, and how many gave face and body."""
    import mediapipe

    cv2.setNumThreads(1)
    vision = mediapipe.tasks.vision
    options = vision.FaceLandmarkerOptions(
        mediapipe.tasks.BaseOptions(model_asset_path=model),
        running_mode=vision.RunningMode.VIDEO,
        output_facial_transformation_matrixes=True,
    )
    landmarker = vision.FaceLandmarker.create_from_options(options)
    if pose_model:
        pose = vision.PoseLandmarker.create_from_options(
            vision.PoseLandmarkerOptions(
                mediapipe.tasks.BaseOptions(model_asset_path=pose_model),
                running_mode=vision.RunningMode.VIDEO,
            )
        )
    else:
        pose = mediapipe.solutions.pose.Pose()
    clock_s, found = [time.process_time()], 0
    for number, image in enumerate(_decoded(Path(path))):
        rgb = cv2.cvtColor(image, cv2.COLOR_BGR2RGB)
        frame = mediapipe.Image(mediapipe.ImageFormat.SRGB, rgb), 33 * number
        face = landmarker.detect_for_video(*frame)
        body = pose.detect_for_video(*frame) if pose_model else pose.process(rgb)
        found += bool(body.pose_landmarks) and bool(face.face_landmarks)
        clock_s.append(time.process_time())
    landmarker.close()
    pose.close()
    print(json.dumps({"clock_s": clock_s, "found": found}))


if __name__ == "__main__":
    main(*sys.argv[1:])
