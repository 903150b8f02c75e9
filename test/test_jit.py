import os
import subprocess
import sys

import pytest

KERNEL = """
from swarm_tracker.jit import compiled

@compiled()
def double(x):
    return 2 * x

print(double(21))
"""


def run_kernel(folder):
    (folder / "kernel.py").write_text(KERNEL)
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    environment |= {"HOME": os.devnull, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, folder / "kernel.py"]
    return subprocess.run(command, env=environment, capture_output=True, text=True).stdout


def test_a_kernel_is_cached_beside_its_source(tmp_path):
    assert run_kernel(tmp_path) == "42\n"
    assert list(tmp_path.glob("__pycache__/*.nbi"))


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()
    assert run_kernel(tmp_path) == "42\n"


@pytest.mark.parametrize("first", ["pass", "import coverage"])
def test_numba_is_imported_beside_a_coverage_that_it_does_not_know(tmp_path, first):
    (tmp_path / "coverage.py").write_text("class types:\n    TracerCore = object\n")
    code = f"{first}; import swarm_tracker.mixture, coverage; print(coverage.types.TracerCore)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout == "<class 'object'>\n", done.stderr
