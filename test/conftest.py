import os
from pathlib import Path

import pytest

# No test, and no process that one starts, asks the models' publisher for anything.
os.environ["SWARM_TRACKER_MIRROR"] = ""


@pytest.fixture(scope="session")
def recordings():
    """The folder of public research recordings, which cannot be shipped with the project."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SWARM_TRACKER_RECORDINGS", beside_checkout))
    if not folder.is_dir():
        pytest.skip("no research recordings: set SWARM_TRACKER_RECORDINGS to their folder")
    return folder
