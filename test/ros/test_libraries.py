"""ROS's own libraries and our stand-ins give the same results. Each test needs its library."""

import input_messages as inputs
import live  # noqa: F401
import numpy as np
import pytest
from input_messages import ENCODER, at, pose, turned
from sensor_msgs.msg import Image
from tf2_msgs.msg import TFMessage

from swarm_tracker.io.messages.images import decode_color
from swarm_tracker.io.messages.library_hooks import StampPairer
from swarm_tracker.io.messages.tf_buffer import TransformBuffer
from swarm_tracker.ros.interfaces import native
from swarm_tracker.ros.libraries import FilterPairer, Tf2Tree, bridge_decoder

CHANNELS = {"bgr8": 3, "rgb8": 3, "bgra8": 4, "rgba8": 4, "mono8": 1, "yuv422": 2, "bayer_rggb8": 1}


@pytest.mark.parametrize("padding", [0, 5, 8])
@pytest.mark.parametrize("encoding", CHANNELS)
def test_cv_bridge_decodes_as_we_do(encoding, padding):
    decoder = bridge_decoder() or pytest.skip("cv_bridge is missing, or unusable with this NumPy")
    step = 8 * CHANNELS[encoding] + padding
    data = np.random.default_rng(0).integers(0, 256, 6 * step, np.uint8)
    fields = {"width": 8, "height": 6, "step": step, "encoding": encoding, "data": data}
    message = native(ENCODER.make("sensor_msgs/Image", **fields), Image)
    assert np.array_equal(decode_color(message, decoder), decode_color(message))
    if encoding == "rgb8" and not padding:
        assert decoder(message) is not None


@pytest.mark.parametrize("tolerance_s", [0.0, 0.0165])
def test_message_filters_pairs_as_we_do(tolerance_s):
    pytest.importorskip("message_filters")
    rng = np.random.default_rng(0)
    arrivals = [
        (33 * frame + rng.uniform(0, 60), side, at(33 * frame + side * rng.choice([0, 4, -9, 17])))
        for frame in range(300)
        for side in (0, 1)
        if rng.random() < 0.9
    ]
    theirs, ours = FilterPairer(tolerance_s), StampPairer(tolerance_s)
    pairs = [(theirs.add(*each[1:]), ours.add(*each[1:])) for each in sorted(arrivals)]
    assert all(one == other for one, other in pairs)
    assert sum(one is not None for one, _ in pairs) > 40


def test_tf2_looks_up_as_we_do_also_after_a_loop():
    pytest.importorskip("tf2_ros")
    theirs, ours = Tf2Tree(), TransformBuffer()

    def add(ms, parent, child, transform, static=False):
        (entry,) = native(inputs.tf(ms, parent, {child: transform}).data, TFMessage).transforms
        theirs.add(entry, static)
        ours.add(parent, child, at(ms), transform, static)

    add(0, "base", "camera", pose(inputs.LEVEL_CAMERA, (0.1, 0, 1.2)), static=True)
    for start_ms in (60_000, 0):
        for ms in range(start_ms, start_ms + 500, 100):
            add(ms, "odom", "base", pose(turned(ms / 10, 5), (ms / 1000, 0, 0)))
        for stamp_ns in (at(start_ms), at(start_ms + 130), None):
            for frames in (("odom", "camera"), ("camera", "odom")):
                one, other = theirs.lookup(*frames, stamp_ns), ours.lookup(*frames, stamp_ns)
                assert one.rotation == pytest.approx(other.rotation, abs=1e-9)
                assert one.translation_m == pytest.approx(other.translation_m, abs=1e-9)
        for tree in (theirs, ours):
            assert tree.lookup("odom", "camera", at(start_ms + 450)) is None
            assert tree.lookup("map", "camera", None) is None
