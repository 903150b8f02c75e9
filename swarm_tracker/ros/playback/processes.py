"""Our commands as child processes, in a ROS domain of their own on this machine."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from swarm_tracker.errors import SwarmTrackerError

_DOMAINS = range(101, 1, -1)
_EXIT_S = 20.0
_PR_SET_PDEATHSIG = 1
# One image overwrites Fast DDS's default shared memory, and even a reliable message that is lost
# there may be sent again only seconds later. ROS adds its localhost UDP transport to this.
_PROFILE = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors><transport_descriptor>
    <transport_id>images</transport_id><type>SHM</type><segment_size>16777216</segment_size>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="private" is_default_profile="true"><rtps>
    <userTransports><transport_id>images</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
  </rtps></participant>
</profiles>
"""


@contextmanager
def private_domain() -> Iterator[int]:
    """Keep this process and its children on localhost, in a domain that nothing here uses."""
    before = dict(os.environ)
    with socket.socket(type=socket.SOCK_DGRAM) as claim, tempfile.TemporaryDirectory() as folder:
        domain, profile = _claim_domain(claim), Path(folder) / "profile.xml"
        profile.write_text(_PROFILE, encoding="utf-8")
        for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
            os.environ.pop(name, None)
        os.environ.update(
            ROS_DOMAIN_ID=str(domain),
            ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
            FASTRTPS_DEFAULT_PROFILES_FILE=str(profile),
        )
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _claim_domain(claim: socket.socket) -> int:
    """DDS gives a domain 250 ports. Its participants take those from 10 up, and 9 is unused."""
    for domain in _DOMAINS:
        first_port = 7400 + 250 * domain
        try:
            for port in range(first_port + 10, first_port + 250, 2):
                with socket.socket(type=socket.SOCK_DGRAM) as probe:
                    probe.bind(("127.0.0.1", port))
            claim.bind(("127.0.0.1", first_port + 9))
        except OSError:
            continue
        return domain
    raise SwarmTrackerError("no ROS domain is free on localhost; check the loopback interface")


def _ending_with_parent() -> Callable[[], object] | None:
    """What a child calls, on Linux, so that it gets SIGTERM even if we are killed."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, int(signal.SIGTERM))


class Child:
    """`python -m MODULE ARGUMENTS` with its output kept. A `with` block ends it."""

    def __init__(
        self, *arguments: str, module: str = "swarm_tracker", env: Mapping[str, str] | None = None
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="swarm_tracker.")
        self._log = Path(self._folder.name) / "output"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                preexec_fn=_ending_with_parent(),
                env={**os.environ, "ROS_LOG_DIR": self._folder.name, **(env or {})},
            )

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()
        self._folder.cleanup()

    @property
    def output(self) -> str:
        """All that it has printed."""
        return self._log.read_text(errors="replace")

    def is_running(self) -> bool:
        """Whether it still runs. If it has failed, its last line is raised as an error."""
        status = self.process.poll()
        if status:
            lines = self.output.strip().splitlines() or [f"a child process ended with {status}"]
            raise SwarmTrackerError(lines[-1].removeprefix("swarm-tracker: "))
        return status is None

    def stop(self, number: int = signal.SIGTERM) -> int:
        """End it, by force if it does not respond, and return its exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(_EXIT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()


def ros_arguments(parameters: Mapping[str, object], remappings: Sequence[str] = ()) -> list[str]:
    """The command line that sets these parameters, and remappings such as `image:=/camera`."""
    pairs = [("-p", f"{name}:={value}") for name, value in parameters.items()]
    pairs += [("-r", remapping) for remapping in remappings]
    return ["--ros-args", *(word for pair in pairs for word in pair)]
