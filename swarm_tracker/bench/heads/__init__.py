"""Head pose on real recordings with truth, beside MediaPipe's FaceLandmarker."""
