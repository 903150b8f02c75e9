"""Rewrites config/hri.yaml from the settings in the code.

Run it after changing a setting: ./run exec python tools/update_parameters.py
"""

from pathlib import Path

from swarm_tracker.io.config import dump_config
from swarm_tracker.ros.settings import NodeConfig

ROOT = Path(__file__).resolve().parents[1]
YAML_HEAD = """\
# Every parameter of the swarm_tracker node, at its default. Copy the ones that you want to change:
#   ros2 launch swarm_tracker hri.launch.py params_file:=my.yaml
#   swarm-tracker track my_bag --out poses.csv --config my.yaml
# Written by tools/update_parameters.py.
"""


def files() -> dict[Path, str]:
    """What each file should hold."""
    return {ROOT / "config" / "hri.yaml": YAML_HEAD + dump_config(NodeConfig())}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
