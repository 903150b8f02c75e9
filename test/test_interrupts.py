import signal
import subprocess
import sys
import time

import pytest

from swarm_tracker.cli.main import guarded
from swarm_tracker.ros.interrupts import until_interrupted


def test_a_repeated_ctrl_c_does_not_break_into_the_cleaning_up(capsys):
    cleaned, before = [], signal.getsignal(signal.SIGINT)

    def command():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            signal.raise_signal(signal.SIGINT)
            cleaned.append(True)

    assert guarded(command) == 130 and cleaned
    assert capsys.readouterr().err == "swarm-tracker: interrupted\n"
    assert signal.getsignal(signal.SIGINT) is before


def test_an_interrupt_that_surfaces_as_another_exception_is_still_an_interrupt():
    def command():
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt as error:
            raise SystemError from error

    assert guarded(command) == 130


def test_a_bug_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        guarded(lambda: 1 // 0)


def test_a_ctrl_c_that_lands_in_a_finaliser_still_ends_the_command(capsys):
    class Resource:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def command():
        Resource()
        for _ in range(3000):
            time.sleep(0.01)
        return 0

    assert guarded(command) == 130
    assert capsys.readouterr().err == "swarm-tracker: interrupted\n"


def test_a_node_ends_normally_when_its_start_is_interrupted():
    def command():
        with until_interrupted():
            signal.raise_signal(signal.SIGINT)
            return 1
        return 0

    assert guarded(command) == 0


ENDING = """
import signal, sys, threading
from swarm_tracker.cli.main import guarded

def repeat():
    threading.main_thread().join()
    signal.raise_signal(signal.SIGINT)

status = guarded(lambda: signal.raise_signal(signal.SIGINT), exiting=True)
threading.Thread(target=repeat).start()
signal.raise_signal(signal.SIGINT)
sys.exit(status)
"""


def test_a_repeated_ctrl_c_does_not_break_into_the_end_of_the_process():
    done = subprocess.run([sys.executable, "-c", ENDING], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "swarm-tracker: interrupted\n")
