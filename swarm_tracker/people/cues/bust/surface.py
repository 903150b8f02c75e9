"""One rigid part of a person: points that start on a generic shape and move onto the real one."""

from typing import Protocol

import numpy as np

from swarm_tracker.arrays import Array, Mask
from swarm_tracker.mixture import Mixture, MixtureSettings
from swarm_tracker.people.cues.bust import kernels
from swarm_tracker.people.cues.bust.closeup import Closeup
from swarm_tracker.people.cues.bust.learning import learn_depth
from swarm_tracker.people.cues.bust.shape import Shape
from swarm_tracker.people.transform import Transform

_LEARNT_STD_M = 0.001  # what one good look adds to the depth's own noise
# A wide wandering component: a narrow one follows the light on the hair, and holds the head back.
_MIXTURE = MixtureSettings(
    stable_std=0.3, wandering_std=0.6, fixed_std=0.25, outlier_density=0.05, update_share=0.5
)


class Appearance(Protocol):
    """The texture of each point, as the kernels read it from a `Mixture`."""

    started: Mask
    table: Array


class Surface:
    """A fixed number of points, so memory does not grow.

    points, normals: (3, K) float32, in the part's own axes.
    support: (K,), how many frames' worth of depth each point rests on; 0 for a generic one.
    appearance: each point's texture.
    displacement: where `move` has taken the generic shape.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self._generic = np.ascontiguousarray([shape.points.T, shape.normals.T], dtype=np.float32)
        self._learnt = self._generic.copy()
        self.points, self.normals = self._learnt
        self.support: Array = np.zeros(len(shape.points), dtype=np.float32)
        self.appearance: Appearance = Mixture(len(shape.points), _MIXTURE)
        self.displacement = Transform()

    def move(self, transform: Transform) -> None:
        """Move the whole surface within the part's axes."""
        self.displacement = transform @ self.displacement
        for vectors in (self._generic, self._learnt):
            vectors[:] = transform.rotation.astype(np.float32) @ vectors
            vectors[0] += transform.translation_m[:, None]

    def blend(self, first: Array, share: float) -> None:
        """Move the first K points and normals this share of the way to those of (2, K, 3)."""
        own = self._learnt[:, :, : first.shape[1]]
        own += share * (first.swapaxes(1, 2) - own)

    def facing(self, pose: Array, closeup: Closeup) -> Array:
        """(K,) cosines between each normal and the way to the camera; 0 outside the image."""
        source = closeup.source
        window = np.array(
            [-source.cx, source.width - 1 - source.cx, -source.cy, source.height - 1 - source.cy]
        )
        return kernels.facing(
            pose, self.points, self.normals, window / (source.fx, source.fx, source.fy, source.fy)
        )

    def std_m(self, closeup: Closeup) -> Array:
        """(K,): how far the depth is expected to lie from each point."""
        shape = 1 / (self.shape.std_m**-2 + self.support / _LEARNT_STD_M**2)
        return np.sqrt(closeup.depth_noise_m**2 + self.shape.give_m**2 + shape)

    def learn_shape(self, pose: Array, closeup: Closeup, facing: Array) -> Mask:
        """Move the points that face the camera towards the depth; returns which disagree."""
        assert closeup.depth_m is not None
        facing = facing * (facing > self.shape.least_facing)
        return learn_depth(
            pose,
            self._learnt,
            self._generic,
            self.support,
            facing,
            self.std_m(closeup),
            closeup.depth_m,
            closeup.lens,
        )

    def learn_texture(self, pose: Array, closeup: Closeup, shown: Mask) -> None:
        """Update the appearance of the points `shown`."""
        assert closeup.texture is not None and isinstance(self.appearance, Mixture)
        self.appearance.update(
            kernels.samples(pose, self.points, closeup.texture, closeup.lens), shown
        )
