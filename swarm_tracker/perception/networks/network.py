"""One LiteRT model that takes a square colour image."""

from pathlib import Path

import cv2
import numpy as np

from swarm_tracker.arrays import Array, Image
from swarm_tracker.quiet import quiet_stderr


class Network:
    """Runs on one thread. `darkest` is the input value of black; white is 1."""

    def __init__(self, model: Path | bytes, darkest: float = 0.0) -> None:
        content = model if isinstance(model, bytes) else model.read_bytes()
        with quiet_stderr():  # LiteRT announces its delegate there, from C++
            from ai_edge_litert.interpreter import Interpreter  # not needed with the detectors off

            self._interpreter = Interpreter(model_content=content, num_threads=1)
            self._interpreter.allocate_tensors()
        (entry,) = self._interpreter.get_input_details()
        self.size = int(entry["shape"][1])
        self._input = self._interpreter.tensor(entry["index"])
        self._outputs = [output["index"] for output in self._interpreter.get_output_details()]
        self._darkest = darkest

    def run(self, image: Image, *outputs: int) -> list[Array]:
        """The numbered outputs, without their batch axis, for a (size, size) BGR image."""
        rgb = cv2.cvtColor(image, cv2.COLOR_BGR2RGB)
        np.multiply(rgb, np.float32((1 - self._darkest) / 255), out=self._input()[0])
        if self._darkest:
            self._input()[0] += self._darkest
        self._interpreter.invoke()
        return [self._interpreter.get_tensor(self._outputs[index])[0] for index in outputs]


def probability(logits: Array) -> Array:
    """The logistic function, safe from overflow."""
    return 0.5 + 0.5 * np.tanh(0.5 * logits)
