import subprocess
import sys

_SCRIPT = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from swarm_tracker.evaluation.scene import Simulation
from swarm_tracker.io.config import Config
from swarm_tracker.io.stream.stage5_track import Pipeline

def loaded():
    kernels = [one for one in gc.get_objects() if issubclass(type(one), Dispatcher)]
    return {f"{one} {types}" for one in kernels for types in one.signatures} | set(sys.modules)

frames = [one for one, _ in Simulation("group", people=2, duration_s=0.5, size=(320, 240))]
pipeline = Pipeline(Config())
pipeline.warm_up()
before = loaded()
people = [pipeline.tracker.update(one).people for one in frames][-1]
print(len(people), loaded() - before)
"""


def test_nothing_is_compiled_or_imported_after_the_warm_up():
    done = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True)
    assert done.stdout.strip() == "2 set()", done.stderr
