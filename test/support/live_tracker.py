"""The tracker node in a child process, with its outputs recorded and a way to feed its inputs."""

import itertools
import time
from contextlib import contextmanager
from dataclasses import replace

import live
from diagnostic_msgs.msg import DiagnosticArray
from input_messages import at
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger
from swarm_tracker.msg import People

from swarm_tracker.io.messages.basics import Role, stamp_ns
from swarm_tracker.io.messages.people_messages import snapshot_of
from swarm_tracker.ros.inputs import TF_QOS
from swarm_tracker.ros.interfaces import message_class, native
from swarm_tracker.ros.playback.processes import Child, ros_arguments

PERIOD_MS = 40
NO_IMAGES = dict.fromkeys(
    ["detectors.face", "detectors.body", "cues.depth", "cues.appearance"], False
)
# Tracks would otherwise end whenever a busy machine stalls the test.
STEADY = {"tracks.coast_s": 60}
_NAMES = (f"/test{number}" for number in itertools.count())


@contextmanager
def running(probe, parameters, remappings=(), env=None):
    """A node in its own namespace. It must end cleanly."""
    namespace = next(_NAMES)
    arguments = ros_arguments(STEADY | parameters, [f"__ns:={namespace}", *remappings])
    with Child("node", *arguments, env=env) as child:
        tracker = Tracker(probe, child, namespace)
        tracker.wait(lambda: probe.count_publishers(f"{tracker.name}/transition_event"))
        if parameters.get("node.autostart", True):
            tracker.wait(lambda: "active with" in child.output)
        try:
            yield tracker
        finally:
            tracker.unplug()
        assert child.stop() == 0, child.output
        for trouble in ("Traceback", "please report", "callback failed"):
            assert trouble not in child.output, child.output


class Tracker:
    """`ms` is the time of the next input, in the terms of `input_messages`."""

    def __init__(self, probe, child, namespace):
        self.probe, self.child, self.namespace = probe, child, namespace
        self.name = f"{namespace}/swarm_tracker"
        self.ms = 0
        self.answers = probe.record(People, f"{self.name}/people")
        self._reports = probe.record(DiagnosticArray, "/diagnostics")
        self._publishers = {}
        self._seen = 0

    @property
    def people(self):
        """Those of the last answer."""
        return snapshot_of(self.answers[-1]).people if self.answers else ()

    @property
    def log(self):
        """What the node has said since `afresh`."""
        return self.child.output[self._seen :]

    def wait(self, condition):
        self.probe.wait(lambda: self._runs() and condition(), lambda: self.log)

    def send(self, *messages, qos=10):
        """Publish messages of `input_messages`, once the node listens."""
        for message in messages:
            kind = message_class(message.data.__msgtype__)
            self._publisher(message, kind, qos).publish(native(message.data, kind))

    def feed(self, make, until, qos=10):
        """Send `make(ms)`, a message or a list of them, for each stamp until a condition holds."""

        def step():
            made, asked_ns = make(self.ms), at(self.ms)
            self.send(*made if isinstance(made, list) else [made], qos=qos)
            self.ms += PERIOD_MS
            self.probe.until(lambda: self.answered_ns == asked_ns, 0.1)
            return until()

        deadline_s = time.monotonic() + live.PATIENCE_S
        while not step():
            assert self._runs() and time.monotonic() < deadline_s, f"timed out\n{self.log}"

    def feed_for(self, make, answers, qos=10):
        """Feed until that many more stamps have been answered."""
        first_ns, before = at(self.ms), len(self.answers)

        def fresh():
            return [a for a in self.answers[before:] if stamp_ns(a.header) >= first_ns]

        self.feed(make, lambda: len(fresh()) >= answers, qos)
        return fresh()

    @property
    def answered_ns(self):
        return stamp_ns(self.answers[-1].header) if self.answers else None

    def report(self):
        """The next diagnostic status, and its values."""
        self._reports.clear()
        # The first may have been on its way already.
        self.wait(lambda: len(self.statuses()) > 1)
        status = self.statuses()[-1]
        return status, {each.key: each.value for each in status.values}

    @property
    def latest_problems(self):
        return "".join(status.message for status in self.statuses()[-1:])

    def set(self, **values):
        """Change parameters; `a__b` names `a.b`."""
        parameters = [
            Parameter(name.replace("__", "."), value=value).to_parameter_msg()
            for name, value in values.items()
        ]
        service = f"{self.name}/set_parameters_atomically"
        return self.probe.call(SetParametersAtomically, service, parameters=parameters).result

    def reset(self):
        assert self.probe.call(Trigger, f"{self.name}/reset").success

    def afresh(self):
        """Ready for another test: no publishers, no tracks and no memory of earlier output."""
        self.unplug()
        self.reset()
        self.ms += 10_000
        self.probe.until(lambda: False, 0.02)
        self.answers.clear()
        self._seen = len(self.child.output)
        return self

    def unplug(self):
        while self._publishers:
            self.probe.destroy_publisher(self._publishers.popitem()[1])

    def statuses(self):
        return [s for m in self._reports for s in m.status if s.hardware_id == self.name]

    def _runs(self):
        assert self.child.is_running(), self.child.output
        return True

    def _publisher(self, message, kind, qos):
        shared = message.role in (Role.TF, Role.TF_STATIC, Role.SKELETON_2D)
        topic = message.topic if shared else self.namespace + message.topic
        if topic not in self._publishers:
            publisher = self.probe.create_publisher(kind, topic, TF_QOS.get(message.role, qos))
            self._publishers[topic] = publisher
            self.wait(publisher.get_subscription_count)
        return self._publishers[topic]


def edited(message, **fields):
    """A message of `input_messages` with some fields changed."""
    return replace(message, data=replace(message.data, **fields))
