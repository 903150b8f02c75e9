import os
import select
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from swarm_tracker.ros.playback.processes import private_domain

KILLED_PARENT = """
import os, sys, time
from swarm_tracker.ros.playback.processes import Child
child = Child(module="holder")
while "holding" not in child.output:
    time.sleep(0.02)
os.kill(os.getpid(), 9)
"""
HOLDER = "import time; pipe = open('pipe', 'w'); print('holding', flush=True); time.sleep(60)"


def test_a_domain_with_any_participant_in_it_is_passed_over():
    before = dict(os.environ)
    with socket.socket(type=socket.SOCK_DGRAM) as third_participant:
        with private_domain() as first:
            third_participant.bind(("127.0.0.1", 7400 + 250 * first + 14))
        with private_domain() as second, private_domain() as third:
            assert len({first, second, third}) == 3
            assert os.environ["ROS_DOMAIN_ID"] == str(third)
    assert dict(os.environ) == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's parent-death signal")
def test_a_child_ends_when_its_parent_is_killed(tmp_path):
    (tmp_path / "holder.py").write_text(HOLDER)
    os.mkfifo(tmp_path / "pipe")
    pipe = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "TMPDIR": str(tmp_path)}
    parent = subprocess.run(
        [sys.executable, "-c", KILLED_PARENT], cwd=tmp_path, env=env, timeout=60
    )
    assert parent.returncode == -9
    # The pipe reads as ended once its only writer, the child, is gone.
    assert select.select([pipe], [], [], 30)[0]
    os.close(pipe)
