"""The scene `two_cameras`, as either of its cameras sees it. The tracking frame is the room."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.evaluation.scene.scripts import CAMERA_HEIGHT_M, RIG_SCENE, two_cameras
from swarm_tracker.evaluation.scene.sensor import DETECTION_STD, Sensor, in_view
from swarm_tracker.evaluation.scene.simulation import START_NS, Simulation, Truth
from swarm_tracker.people.observation import Detection, Observation
from swarm_tracker.people.state import FIXED_AXES, OPTICAL_AXES, POSITION, SPACE
from swarm_tracker.people.transform import Transform

CAMERAS = ("left", "right")
_SIDE_M = (-1.3, 1.3)
_SHUTTER_S = (0.0, 0.011)
_LASTING_SHARE, _LASTING_S = 0.6, 2.0
_HIDING_M = 0.12


class RigCamera(Simulation):
    """One of `CAMERAS`. They are not synchronised, and most of a detection's error lasts.

    Its truths are of everyone, in view or not.
    """

    _scripts = {RIG_SCENE: two_cameras}  # noqa: RUF012

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(RIG_SCENE, **options)
        self.name, self._number = name, CAMERAS.index(name)
        place_m = np.array([0.0, _SIDE_M[self._number], CAMERA_HEIGHT_M])
        self.pose = Transform(OPTICAL_AXES.T, place_m)
        self.truths = lru_cache(maxsize=2048)(self._truths_at)

    @property
    def axes(self) -> Array:
        """Those of a frame whose z is up."""
        return FIXED_AXES

    def __iter__(self) -> Iterator[tuple[Observation, tuple[Truth, ...]]]:
        sensor, still = (
            Sensor(self.camera, self._rng(30 + self._number)),
            self._room_from(self.pose),
        )
        for observation, truths in self.unrendered():
            canvas, time_s = still.copy(), (observation.stamp_ns - START_NS) / 1e9
            self._draw_cast(canvas, [actor(time_s) for actor in self._script.actors], time_s)
            yield replace(observation, frame=sensor.capture(canvas)), truths

    def unrendered(self) -> Iterator[tuple[Observation, tuple[Truth, ...]]]:
        """The same detections and truths, with no images."""
        rng, kept = self._rng(40 + self._number), math.exp(-1 / self._rate_hz / _LASTING_S)
        lasting = rng.standard_normal((len(self._script.actors), 7))
        for index in range(len(self)):
            time_s = index / self._rate_hz + _SHUTTER_S[self._number]
            truths = self.truths(time_s)
            renewal, white = rng.standard_normal((2, *lasting.shape))
            lasting = kept * lasting + math.sqrt(1 - kept**2) * renewal
            errors = math.sqrt(_LASTING_SHARE) * lasting + math.sqrt(1 - _LASTING_SHARE) * white
            detections = tuple(
                Detection(
                    SPACE.wrap(truths[n].state + DETECTION_STD * errors[n]),
                    id=truths[n].id if self._ids else "",
                    std=DETECTION_STD,
                )
                for n in rng.permutation(len(truths))
                if truths[n].visible
            )
            yield Observation(START_NS + round(time_s * 1e9), None, detections, self.pose), truths

    def _truths_at(self, time_s: float) -> tuple[Truth, ...]:
        """Everyone. A head is visible if it is in the image, and not behind another."""
        postures = [actor(time_s) for actor in self._script.actors]
        states = np.array([[*each.head.translation_m, *each.angles_rad] for each in postures])
        heads = self.pose.inverse().apply(states[:, POSITION])
        across, range_m = heads[:, 0] / heads[:, 2], heads[:, 2]
        covers = (abs(across[:, None] - across) * range_m < _HIDING_M) & (
            range_m < range_m[:, None]
        )
        visible = in_view(self.camera, heads) & ~covers.any(axis=1)
        return tuple(
            Truth(f"actor{n + 1}", SPACE.wrap(state), float(visible[n]))
            for n, state in enumerate(states)
        )
