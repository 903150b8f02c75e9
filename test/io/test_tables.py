from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.tables.as_detections import table_observations
from swarm_tracker.io.tables.poses import PoseTable, pose_writer, read_poses

HEADER = "time_s,id,x_m,yaw_deg\n"
ROWS = ["1700000000.033333333,1,0.5,-90\n", "1700000000.1,2,,45.5\n"]
CLEAN = HEADER + "".join(ROWS)
SAVED = {
    "clean": CLEAN.encode(),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "title": f"Poses, session 3\n\n{CLEAN}".encode(),
    "title with a key": f"Poses by time_s\n{CLEAN}".encode(),
    "numpy.savetxt": f"# {CLEAN}".replace(",,", ",nan,").replace(",", " ").encode(),
    "degree sign": CLEAN.replace("yaw_deg", "Yaw (\xb0)").encode(),
    "windows code page": CLEAN.replace("yaw_deg", "Yaw (\xb0)").encode("cp1252"),
    "row of units": ("Time,ID,X,Yaw\n[s],,[m],\xb0\n" + "".join(ROWS)).encode("cp1252"),
    "millimetres": CLEAN.replace("x_m", "X [mm]").replace(",0.5,", ",500,").encode(),
    "radians": CLEAN.replace("_deg", "_rad")
    .replace("-90", "-1.570796327")
    .replace("45.5", "0.79412481")
    .encode(),
    **{name: CLEAN.replace("time_s", name).encode() for name in ("t", "Timestamp", "Time (sec)")},
    "two-part stamps": b"sec,nanosec,id,x_m,yaw_deg\n1700000000,33333333,1,0.5,-90\n"
    b"1700000000,100000000,2,,45.5\n",
    "blank rows": (HEADER + "\n,,,\n".join(ROWS) + " \n").encode(),
    "header style": (" Time_S , ID,X (m),Yaw deg\n" + "".join(ROWS)).encode(),
    "unsorted": (HEADER + "".join(ROWS[::-1])).encode(),
    "nanoseconds": CLEAN.replace("0.033", "0033").replace("0.1,", "0100000000,").encode(),
    "float ids": CLEAN.replace(",1,", ",1.0,").encode(),
    "other columns": CLEAN.replace("\n", ",note\n").encode(),
}


def read(folder, data):
    (folder / "poses.csv").write_bytes(data)
    return read_poses(folder / "poses.csv")


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_table(tmp_path, form):
    table = read(tmp_path, SAVED[form])
    assert table.stamps_ns.tolist() == [1700000000033333333, 1700000000100000000]
    assert table.ids.tolist() == ["1", "2"]
    expected = np.full((2, 7), np.nan)
    expected[0, 0], expected[:, 3] = 0.5, np.radians([-90, 45.5])
    np.testing.assert_allclose(table.values, expected)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_id_keeps_its_accent(tmp_path, encoding):
    assert read(tmp_path, "time_s,id\n0,caf\xe9\n".encode(encoding)).ids.tolist() == ["caf\xe9"]


@pytest.mark.parametrize("stamp", [b"33333333", b"33333333.333333332"])
def test_nanoseconds_from_zero_are_recognised(tmp_path, stamp):
    table = read(tmp_path, b"time_s,x_m\n0,1\n%s,1\n66666667,1\n" % stamp)
    assert table.stamps_ns.tolist() == [0, 33333333, 66666667]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no header row names time_s"),
        (b"time_s,x_m\n0,1\n\n1,abc\n", "line 4: x_m is 'abc'"),
        (b"time_s,x_m\n,1\n", "line 2: time_s is ''"),
        (b"time_s,x_m\n#N/A,1\n", "line 2: time_s is '#N/A'"),
        (b"time_s,x_m\n" + b"0,1\n" * 2500 + b"0,inf\n", "line 2502: x_m is 'inf'"),
        (b"time_s,x_m\n0,5,1,5\n", "decimal commas"),
        (b"time_s x_m y_m\n0  1\n", "spaces cannot mark an empty cell"),
        (b"time_s,yaw\n0,1\n", "did you mean 'yaw_deg'"),
        (b"time_s,ptich_deg\n0,1\n", "did you mean 'pitch_deg'"),
        (b"time_s,x_m,X_m\n", "twice"),
        ("time_s,id\n0,a\n".encode("utf-16")[:-1], "save it as UTF-8"),
        (b"time,x,y,z\ns,in,in,in\n0,1,1,1\n", "x is in in; give it one of"),
        (b"time_s,x_m\ns,mm\n0,1\n", "x_m is in m and in mm"),
        (b"time,x,y,z,w\n0,0,0,0,1\n", "write qx"),
        (b"0,1,2,3,0,0,0,1\n", "no header row"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_table_names_its_cause(tmp_path, data, cause):
    with pytest.raises(SwarmTrackerError, match=cause):
        read(tmp_path, data)


def test_a_written_table_reads_back_and_its_ids_stay_text(tmp_path):
    values = np.array([[1, 2, 3, 0.1, 0.2, 0.3, np.nan], [np.nan] * 6 + [-3.0]])
    ids = np.array(["=1+1", 'a,"b"'])
    table = PoseTable(np.array([-5, 10**18 + 1]), ids, values, np.array([0.5, np.nan]))
    with pose_writer(tmp_path / "poses.csv") as writer:
        writer.write_table(table)
    assert ",'=1+1," in (tmp_path / "poses.csv").read_text()
    again = read_poses(tmp_path / "poses.csv")
    assert again.stamps_ns.tolist() == table.stamps_ns.tolist()
    assert again.ids.tolist() == ids.tolist()
    np.testing.assert_allclose(again.values, values, atol=1e-5)


def test_rows_are_grouped_by_time_and_an_empty_row_still_counts(tmp_path):
    two = read(tmp_path, b"time_s,x_m\n0,1\n0,2\n1,\n")
    assert [[d.id for d in each.detections] for each in table_observations(two)] == [["", ""], []]
    one = read(tmp_path, b"time_s,x_m\n0,1\n1,2\n")
    assert [each.detections[0].id for each in table_observations(one)] == ["1", "1"]


OTHERS = [
    b"0 0 0 1 0 0 0 1\n",
    b"Objects\n100\n,,a:a\nFrame,Sub Frame,RX,RY,RZ,TX,TY,TZ\n,,rad,rad,rad,mm,mm,mm\n",
    b"Format Version,1,Length Units,Meters\n,,Rigid Body\n,,a\n,,Position\nFrame,Time,",
]
PIECES = st.sampled_from([*',;\t"\n\r\0-.1 #', "1e999", "1e-999999999", "nan", "inf", "9" * 19])


@settings(max_examples=300, derandomize=True, deadline=2000, database=None)
@given(
    st.sampled_from([b"", HEADER.encode(), b"time_ms;x_m\n", *SAVED.values(), *OTHERS]),
    st.binary(max_size=40) | st.lists(PIECES, max_size=20).map(lambda p: "".join(p).encode()),
)
def test_any_bytes_give_a_table_or_our_error(tmp_path_factory, start, rest):
    with suppress(SwarmTrackerError):
        table = read(tmp_path_factory.getbasetemp(), start + rest)
        assert table.values.shape == (len(table), 7)
        assert not np.isinf(table.values).any()
        assert (table.stamps_ns[1:] >= table.stamps_ns[:-1]).all()
