"""Times MediaPipe's Face Mesh plus Pose on saved RGB frames, and prints JSON.

This runs as a script under the Python that has MediaPipe, so it imports nothing of the project.
"""

import json
import sys
import time

import numpy as np


def main(path: str) -> None:
    """Each frame's CPU seconds, over all threads, and how many frames gave a face and a body."""
    import mediapipe

    mesh, pose = mediapipe.solutions.face_mesh.FaceMesh(), mediapipe.solutions.pose.Pose()
    costs_s, found = [], 0
    for image in np.load(path):
        started_s = time.process_time()
        face, body = mesh.process(image), pose.process(image)
        costs_s.append(time.process_time() - started_s)
        found += bool(face.multi_face_landmarks and body.pose_landmarks)
    print(json.dumps({"costs_s": costs_s, "found": found}))


if __name__ == "__main__":
    main(sys.argv[1])
