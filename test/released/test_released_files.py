"""Files that 0.1.0 stored open whole. It made them from `simulate --scene group --people 2`."""

import csv
from pathlib import Path

import numpy as np
import yaml

from swarm_tracker.io.bags.reader import Bag
from swarm_tracker.io.config import load_config
from swarm_tracker.io.tables import read_poses

STORED = Path(__file__).parent / "0.1.0"
with (STORED / "poses.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def column(name):
    return np.array([float(row[name] or "nan") for row in ROWS])


def test_a_pose_table_keeps_every_cell():
    table, names = read_poses(STORED / "poses.csv"), list(ROWS[0])
    assert len(table) == 12
    assert table.ids.tolist() == [row["id"] for row in ROWS]
    assert table.stamps_ns.tolist() == [int(row["time_s"].replace(".", "")) for row in ROWS]
    values = np.column_stack([table.values[:, :3], np.degrees(table.values[:, 3:])])
    np.testing.assert_allclose(values.T, [column(name) for name in names[2:9]])
    for name in names[9:]:
        read = table.confidence if name == "confidence" else table.extra[name]
        np.testing.assert_allclose(read, column(name))


def test_a_parameter_file_keeps_every_value():
    read = {name: value for name, value, _ in load_config(STORED / "parameters.yaml").entries()}
    stored = yaml.safe_load((STORED / "parameters.yaml").read_text("utf-8"))
    for name, value in stored["/**"]["ros__parameters"].items():
        inner = value.items() if isinstance(value, dict) else [("", value)]
        for leaf, one in inner:
            assert read[f"{name}.{leaf}".rstrip(".")] == one
    assert (read["filter"], read["tracks.coast_s"]) == ("tpso", 2.0)


def test_an_output_bag_keeps_every_message():
    with Bag(STORED / "outputs.mcap") as bag:
        messages = list(bag.read(bag.topics))
    topics = [f"/swarm_tracker/{name}" for name in ("head_pose", "markers", "people")] + ["/tf"]
    assert sorted(topic for topic, _, _ in messages) == sorted(topics * 6)
    people = [one for topic, _, data in messages if topic == topics[2] for one in data.people]
    assert [one.id for one in people] == [row["id"] for row in ROWS]
    np.testing.assert_allclose([one.pose.position.x for one in people], column("x_m"), atol=1e-5)
