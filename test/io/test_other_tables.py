"""One motion, written as other tools write it. SciPy makes each tool's rotation from our angles."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.tables import read_poses
from swarm_tracker.people.state import FIXED_AXES

TIMES = np.arange(6) / 100
PLACES = np.array([0.1, -0.2, 1.5]) + np.outer(np.arange(6), [0.01, 0.02, -0.03])
ANGLES = np.array([10, -20, 5]) + np.outer(np.arange(6), [9, 6, -4])
FACING_CAMERA = Rotation.from_matrix([[0, 1, 0], [0, 0, -1], [-1, 0, 0]])
HEADS = FACING_CAMERA * Rotation.from_euler("ZYX", ANGLES, degrees=True)
XYZW, WXYZ = HEADS.as_quat(), HEADS.as_quat()[:, [3, 0, 1, 2]]
EPOCH_NS = 1_403_715_524_907_143_168
STAMPS = [str(EPOCH_NS + 10_000_000 * n) for n in range(6)]
FRAMES = np.arange(6).astype(str)
POSE = ",".join(
    f"{{0}}.{part}.{axis}" for part, axes in (("{1}", "xyz"), ("{2}", "xyzw")) for axis in axes
)
TF = "{0}.header.stamp,{0}.child_frame_id," + POSE.format(
    "{0}.transform", "translation", "rotation"
)


def rows(*columns, gap=","):
    cells = [np.reshape(c if np.ndim(c) else [c] * 6, (6, -1)).astype(str) for c in columns]
    return "".join(gap.join(row) + "\n" for row in np.hstack(cells))


def motive(turns, kind="Quaternion", names=("cap",), sort="Rigid Body", parents=False):
    axes = "XYZW"[: turns.shape[1]] + "XYZ"
    quantities = ["Rotation"] * turns.shape[1] + ["Position"] * 3 + ["Mean Marker Error"]

    def line(start, cells):
        return ",".join([start, *(cell for name in names for cell in cells(name))])

    header = [
        f"Format Version,1.23,Take Name,a,Take Notes,,Rotation Type,{kind},"
        "Length Units,Millimeters,Coordinate Space,Global\n",
        line(",Type", lambda _: [sort] * len(quantities)) + ",Marker" * 3,
        line(",Name", lambda name: [name] * len(quantities)) + ",head:1" * 3,
        line(",ID", lambda _: ['"9E"'] * len(quantities)) + ",2" * 3,
        *[",Parent"] * parents,
        line(",", lambda _: quantities) + ",Position" * 3,
        line("Frame,Time (Seconds)", lambda _: [*axes, ""]) + ",X,Y,Z\n",
    ]
    bodies = [c for n in names for c in (turns, 1000 * PLACES + 500 * (n != names[-1]), 0.1)]
    return "\n".join(header) + rows(FRAMES, TIMES, *bodies, 1, 2, 3)


def vicon(title, name, axes, units, turns):
    header = f"{title}\n100\n,,{name},,,,,,\nFrame,Sub Frame,{axes},TX,TY,TZ\n,,{units},mm,mm,mm\n"
    return header + rows(np.arange(1, 7), 0, turns, 1000 * PLACES) + "\n"


TRACKER = vicon("Objects", "Global Angle cap:cap", "RX,RY,RZ", "rad,rad,rad", HEADS.as_rotvec())
FILES = {
    "tum": rows(TIMES, PLACES, XYZW, gap=" "),
    "tum with tabs": "# a\n" + rows(TIMES, PLACES, XYZW, "# b", gap=" \t"),
    "w first": "# timestamp tx ty tz qw qx qy qz\n" + rows(TIMES, PLACES, WXYZ, gap=" "),
    "header with commas": "# t, qw, qx, qy, qz, x, y, z\n" + rows(TIMES, WXYZ, PLACES, gap=" "),
    "header in words": "# format: time (s) x y z qw qx qy qz\n"
    + rows(TIMES, PLACES, WXYZ, gap=" "),
    "header with a remark": "# when tx ty tz qw qx qy qz of the cap\n"
    + rows(TIMES, PLACES, WXYZ, gap=" "),
    "eight columns": "# time_s id x_m y_m z_m yaw_deg pitch_deg roll_deg\n"
    + rows(TIMES, 1, PLACES, ANGLES, gap=" "),
    "ours with a quaternion": "time_s,x_m,y_m,z_m,qx,qy,qz,qw\n" + rows(TIMES, PLACES, XYZW),
    "long names": "stamp,quat_w,quat_x,quat_y,quat_z,hand_pos_x,hand_pos_y,hand_pos_z,"
    "pos_x,pos_y,pos_z\ns,,,,,m,m,m,cm,cm,cm\n" + rows(TIMES, WXYZ, 1, 2, 3, 100 * PLACES),
    "euroc": "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], "
    "q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]\n" + rows(STAMPS, PLACES, WXYZ, 9),
    "rostopic": "%time,field.header.seq,field.header.stamp,field.header.frame_id,"
    f"{POSE.format('field.pose', 'position', 'orientation')}\n"
    + rows(STAMPS[::-1], 0, STAMPS, "map", PLACES, XYZW),
    "rostopic with zero stamps": "%time,field.header.stamp,"
    f"{POSE.format('field.pose.pose', 'position', 'orientation')}\n"
    + rows(STAMPS, 0, PLACES, XYZW),
    "rostopic of tf": f"%time,{TF.format('field.transforms0')}\n"
    + f"{STAMPS[0]},{STAMPS[0]},base,1,2,3,0,0,0,1\n"
    + rows(STAMPS, STAMPS, "base", 1, 2, 3, 0, 0, 0, 1, STAMPS, "head", PLACES, XYZW),
    "openface": "frame, face_id, timestamp, confidence, success, pose_Tx, pose_Ty, pose_Tz, "
    "pose_Rx, pose_Ry, pose_Rz, x_0, X_0, p_rx\n"
    + rows(
        *(FRAMES, 0, TIMES, 0.9, 1, 1000 * PLACES),
        *((HEADS * FACING_CAMERA.inv()).as_euler("XYZ"), 1, 2, 3),
        gap=", ",
    ),
    "motive": motive(XYZW),
    "motive with a camera": motive(XYZW, names=("camera", "Head")),
    "motive skeleton": motive(XYZW, names=("a:Hip", "a:Head"), sort="Bone", parents=True),
    "motive euler": motive(HEADS.as_euler("YXZ", degrees=True)[:, [1, 0, 2]], "YXZ"),
    "vicon tracker": TRACKER,
    "vicon, local numbers": TRACKER.replace(",", ";").replace(".", ","),
    "vicon quaternion": vicon(
        "Objects", "Global Angle (Quaternion) cap:cap", "RX,RY,RZ,RW", ",,,", XYZW
    ),
    "vicon nexus": "Devices\n1000\n,,Plate\nFrame,Sub Frame,Fx\n,,N\n"
    + "1,0,5\n" * 200
    + vicon("\nSegments", "a:Head", "RX,RY,RZ", "deg,deg,deg", np.degrees(HEADS.as_rotvec()))
    + "Trajectories\n100\n,,a:LFHD\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,1,2,3\n",
}


@pytest.fixture
def read(tmp_path):
    def run(text, **more):
        (tmp_path / "poses.txt").write_text(text, encoding="utf-8")
        said = []
        table = read_poses(tmp_path / "poses.txt", warn=lambda _, text: said.append(text), **more)
        return table, " ".join(said)

    return run


@pytest.mark.parametrize("kind", FILES)
def test_every_tool_gives_the_same_motion(read, kind):
    table, _ = read(FILES[kind])
    start_ns = EPOCH_NS * (STAMPS[0] in FILES[kind])
    assert (table.stamps_ns - start_ns).tolist() == [10_000_000 * n for n in range(6)]
    expected = np.column_stack([PLACES, np.radians(ANGLES), TIMES * np.nan])
    np.testing.assert_allclose(table.values, expected, atol=1e-9)


def test_openface_signs_and_failures(read):
    """Its y points down, so a positive Ry turns the nose to the image's left."""
    header = "timestamp,success,pose_Rx,pose_Ry,pose_Rz\n"
    table, _ = read(header + "0,1,0.2,0,0\n1,1,0,0.2,0\n2,1,0,0,0.2\n3,0,1,1,1\n")
    expected = [[0, 0.2, 0], [-0.2, 0, 0], [0, 0, -0.2], [np.nan] * 3]
    np.testing.assert_allclose(table.values[:, 3:6], expected, atol=1e-9)


def test_a_rotation_is_read_in_the_axes_of_its_frame_even_at_a_pitch_of_90(read):
    turn = Rotation.from_euler("ZY", [40, 90], degrees=True).as_quat()
    table, _ = read(rows(TIMES, PLACES, [turn] * 6, gap=" "), axes=FIXED_AXES)
    np.testing.assert_allclose(np.degrees(table.values[0, 3:6]), [40, 90, 0], atol=1e-5)


def test_bodies_with_no_head_among_them_are_all_people(read):
    table, said = read(motive(XYZW, names=("a", "b")))
    assert table.ids.tolist() == ["a", "b"] * 6
    assert "each of a, b is taken as a person" in said
    assert "Head is read, and not camera" in read(FILES["motive with a camera"])[1]


@pytest.mark.parametrize("kind", [kind for kind in FILES if ";" not in FILES[kind]])
def test_the_origin_is_a_dropout_in_every_format(read, kind):
    text = FILES[kind]
    for scale in (1, 100, 1000):
        for gap in (",", ", ", " ", " \t"):
            for place in scale * PLACES[2:4]:
                text = text.replace(gap.join(place.astype(str)), gap.join("000"))
    table, said = read(text)
    assert np.isfinite(table.values).any(axis=1).tolist() == [1, 1, 0, 0, 1, 1]
    assert "2 of 6 poses are at the origin" in said


def test_a_path_may_start_at_the_origin_or_have_no_position(read):
    table, said = read(rows(TIMES, PLACES - PLACES[0], XYZW, gap=" "))
    assert (table.values[0, :3].tolist(), said) == ([0, 0, 0], "")
    table, said = read(rows(TIMES, 0, 0, 0, XYZW, gap=" "))
    assert (np.isfinite(table.values).sum(axis=0).tolist(), said) == ([0, 0, 0, 6, 6, 6, 0], "")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("t,x,y,z,q0,q1,q2,q3\n" + rows(TIMES, PLACES, WXYZ), "q0, q1, q2, q3 do not say"),
        ("# t x y z a b c d\n" + FILES["tum"], "reading `time x y z qx qy qz qw`"),
        ("t,x,y,z\n" + rows(TIMES, 1000 * PLACES), "as in x_mm"),
        ("t,x,y,z\n" + rows(1000 * TIMES, PLACES), "as in time_ms"),
    ],
    ids=["columns", "header", "lengths", "times"],
)
def test_what_has_to_be_assumed_is_said(read, text, doubt):
    assert doubt in read(text)[1]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        (motive(XYZW, sort="Marker"), "no rigid body"),
        (FILES["motive skeleton"].replace("Global", "Local"), "export world coordinates"),
        (FILES["motive"].replace("Millimeters", "Inches"), "export metres"),
        (FILES["motive"].replace("\n3,", "\n3,x"), "line 11: time_seconds is 'x0.03'"),
        (FILES["motive"].replace("Time (Seconds),", ""), "not as exported"),
        (TRACKER.replace("Frame,Sub Frame", "Sub Frame,Frame"), "not as exported"),
        (TRACKER.replace("Objects", "Trajectories"), "no Objects or Segments"),
        (TRACKER.replace("Angle", "Angle (Euler)"), "export helical or quaternion"),
        (TRACKER.replace("\n3,0,", "\n3,0,x"), "line 8: rx is"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_an_export_that_cannot_be_used_names_its_cure(read, text, cure):
    with pytest.raises(SwarmTrackerError, match=cure):
        read(text)
