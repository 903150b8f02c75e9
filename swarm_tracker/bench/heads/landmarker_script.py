"""Runs MediaPipe's FaceLandmarker in video mode on frames from stdin, and prints JSON.

This runs as a script under the Python that has MediaPipe, so it imports nothing of the project.
Each frame is a line `milliseconds height width`, and then its RGB bytes.
"""

import json
import sys
import time

import numpy as np


def main(model: str) -> None:
    """Each frame's face transform or null, and the CPU seconds over all threads."""
    import mediapipe

    vision, stream = mediapipe.tasks.vision, sys.stdin.buffer
    options = vision.FaceLandmarkerOptions(
        mediapipe.tasks.BaseOptions(model_asset_path=model),
        running_mode=vision.RunningMode.VIDEO,
        output_facial_transformation_matrixes=True,
    )
    faces, cpu_s = [], 0.0
    with vision.FaceLandmarker.create_from_options(options) as landmarker:
        while line := stream.readline():
            time_ms, height, width = map(int, line.split())
            rgb = np.frombuffer(stream.read(3 * height * width), np.uint8).reshape(height, width, 3)
            started_s = time.process_time()
            image = mediapipe.Image(mediapipe.ImageFormat.SRGB, rgb)
            found = landmarker.detect_for_video(image, time_ms).facial_transformation_matrixes
            cpu_s += time.process_time() - started_s
            faces.append(found[0].tolist() if len(found) else None)
    print(json.dumps({"faces": faces, "cpu_s": cpu_s}))


if __name__ == "__main__":
    main(sys.argv[1])
