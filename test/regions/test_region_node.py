"""The real node in a child process, over DDS."""

import signal

import live  # isort: skip
import pytest
from geometry_msgs.msg import PolygonStamped
from moving_target import frame, glide
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import Image, RegionOfInterest
from std_msgs.msg import Float32

from swarm_tracker.io.messages.builders import Encoder
from swarm_tracker.ros.interfaces import message_class
from swarm_tracker.ros.playback.processes import Child, ros_arguments

MODULE = "swarm_tracker.cli.region_node"
START = (30, 40, 36, 30)


class Camera:
    """Shows the node one frame at a time."""

    def __init__(self, probe, node):
        self.probe, self.node, self.sent = probe, node, 0
        self.images = probe.create_publisher(Image, "image", 10)
        self.chooser = probe.create_publisher(RegionOfInterest, "region", 10)
        self.debug = probe.record(Image, "region_tracker/debug_image")
        self.corners = probe.record(PolygonStamped, "region_tracker/corners")
        self.regions = probe.record(RegionOfInterest, "region_tracker/region")
        self.confidences = probe.record(Float32, "region_tracker/confidence")

    def show(self, box, answers=None):
        """Repeat a frame until `answers` (by default the corners) has one with its stamp."""
        answers = self.corners if answers is None else answers
        self.sent += 1
        encoder = Encoder(message_class)
        image = encoder.image(encoder.header(self.sent * 10**9, "camera"), frame(box))

        def answered():
            self.images.publish(image)
            return self.probe.until(lambda: answers and answers[-1].header == image.header, 0.5)

        self.wait(answered)
        return answers[-1]

    def wait(self, condition):
        self.probe.wait(lambda: self.node.is_running() and condition(), lambda: self.node.output)

    def set_box(self, text):
        parameters = [Parameter("box", value=text).to_parameter_msg()]
        reply = self.probe.call(
            SetParameters, "region_tracker/set_parameters", parameters=parameters
        )
        return reply.results[0]


@pytest.fixture(scope="module")
def camera():
    with live.probe() as probe, Child(module=MODULE) as node:
        yield Camera(probe, node)
        assert node.stop(signal.SIGINT) == 0
        assert "Traceback" not in node.output


def test_a_published_region_is_followed_lost_and_found(camera):
    camera.show(START, camera.debug)
    camera.wait(camera.chooser.get_subscription_count)
    camera.chooser.publish(RegionOfInterest(x_offset=30, y_offset=40, width=36, height=30))
    camera.wait(lambda: "following" in camera.node.output)
    for box in glide(START, (70, 60, 36, 30), 8):
        top_left, _, bottom_right, _ = camera.show(box).polygon.points
    assert (top_left.x, top_left.y, bottom_right.x) == pytest.approx((70, 60, 106), abs=2)
    camera.wait(lambda: camera.regions and abs(camera.regions[-1].x_offset - 70) <= 2)

    assert not camera.show(None).polygon.points
    camera.wait(lambda: camera.regions[-1].width == 0 and camera.confidences[-1].data < 0.3)
    assert camera.show((74, 60, 36, 30)).polygon.points[0].x == pytest.approx(74, abs=2)


def test_the_box_parameter_starts_afresh_and_a_bad_one_is_explained(camera):
    assert "is empty" in camera.set_box("5,5,0,0").reason
    assert camera.set_box("900,5,20,20").successful
    camera.show(START, camera.debug)
    camera.wait(lambda: "outside the 200x150 image" in camera.node.output)
    assert camera.set_box("-6,40,36,30").successful
    assert camera.show((-6, 40, 36, 30)).polygon.points[0].x == pytest.approx(-6, abs=2)
    camera.wait(lambda: camera.regions[-1].x_offset == 0 and abs(camera.regions[-1].width - 30) < 3)


def test_a_bad_setting_ends_the_node_with_one_line(camera):
    with Child(*ros_arguments({"appearance": "sift"}, ["__ns:=/bad"]), module=MODULE) as node:
        assert node.process.wait(live.PATIENCE_S) == 1
        assert "correlation, mixture, histogram" in node.output
        assert "Traceback" not in node.output
