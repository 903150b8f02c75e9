"""The CSV exports of OptiTrack Motive and of Vicon, which set their bodies side by side."""

import itertools
import re
from collections.abc import Iterator, Mapping

from swarm_tracker.errors import SwarmTrackerError
from swarm_tracker.io.tables.cells import DELIMITERS, Sheet, is_number, name_of, plain_number, split
from swarm_tracker.io.tables.columns import METRES, RADIANS, VALUES, Body, Clock, Column, Layout

HEAD = re.compile(r"head(?!ing|set|_?(end|top))", re.IGNORECASE)
_VICON_SECTION = re.compile(
    r'"?(objects|segments|devices|joints|model outputs|trajectories|events)[",;\t| ]*$',
    re.IGNORECASE,
)
_KINDS = {"rigid_body", "bone", "marker"}
_EULER_ORDERS = {"".join(order) for order in itertools.permutations("xyz")}


def motive_layout(top: list[str], rest: Iterator[str]) -> Layout | None:
    """Settings; rows of type, name, id, perhaps parent, and quantity; then axes and frames."""
    starts = (re.match(rf'(?i)"?format version"? *([{DELIMITERS}])', line) for line in top)
    first, found = next(((n, each) for n, each in enumerate(starts) if each), (0, None))
    if not found:
        return None
    rows = [split(line, found[1]) for line in top[: first + 20]]
    settings = dict(itertools.pairwise(map(name_of, rows[first])))
    last = next((n for n, row in enumerate(rows) if row and name_of(row[0]) == "frame"), 0)
    header = [row for row in rows[first + 1 : last + 1] if any(row)]
    header = list(itertools.dropwhile(lambda row: not _KINDS & set(map(name_of, row)), header))
    if len(header) < 4 or not name_of("".join(header[-1][1:2])).startswith("time"):
        raise SwarmTrackerError("Motive's header rows are not as exported; export the take again")
    columns: dict[tuple[str, str], dict[str, int]] = {}
    cells = itertools.zip_longest(*header[:2], *header[-2:], fillvalue="")
    for place, (kind, name, quantity, axis) in enumerate(cells):
        if name_of(kind) == "rigid_body" or (name_of(kind) == "bone" and HEAD.search(name)):
            own = columns.setdefault((name_of(kind), name), {})
            own[name_of(quantity)[:1] + name_of(axis)] = place
    if settings.get("coordinate_space") == "local" and any(k == "bone" for k, _ in columns):
        raise SwarmTrackerError("its bones are relative to their parents; export world coordinates")
    order = settings.get("rotation_type", "quaternion")
    if order not in ("quaternion", *_EULER_ORDERS):
        raise SwarmTrackerError(f"its rotation type {order!r} is unknown; export quaternions")
    metres = _size(settings.get("length_units", ""), METRES)
    bodies = []
    for (_, name), own in columns.items():
        axes, unit = ("xyzw", 1.0) if order == "quaternion" else (order, RADIANS["deg"])
        turn = tuple(Column(place, unit) for place in _places(own, "r", axes))
        shift = [Column(place, metres) for place in _places(own, "p", "xyz")]
        kind = order if order == "quaternion" else order.upper()
        bodies.append(Body(Clock(1), dict(zip(VALUES, shift, strict=False)), turn, kind, who=name))
    if not bodies:
        raise SwarmTrackerError("it has no rigid body and no head bone; export one from Motive")
    names = [name_of(cell) for cell in header[-1]]
    names += [""] * (len(header[0]) - len(names))
    lines = itertools.chain(top[last + 1 :], rest)
    return Layout(Sheet(names, found[1], lines, last + 1), bodies, of_things=True)


def vicon_layout(top: list[str], rest: Iterator[str]) -> Layout | None:
    """Sections, each with a title, a rate, and rows of names, axes and units."""
    filled = [line for line in top if name_of(line)]
    if not any(
        _VICON_SECTION.match(title) and is_number(rate.strip('",;\t| \n'))
        for title, rate in itertools.pairwise(filled[:6])
    ):
        return None
    lines = enumerate(itertools.chain(top, rest), start=1)
    titles = (name_of(line) for _, line in lines if _VICON_SECTION.match(line))
    if not any(title in ("objects", "segments") for title in titles):
        raise SwarmTrackerError("it has no Objects or Segments; export the head as one from Vicon")
    header = list(itertools.islice((each for each in lines if name_of(each[1])), 4))
    rate = plain_number(header[0][1].strip('",;\t| \n')) if len(header) == 4 else ""
    if not is_number(rate) or not 0.01 < float(rate) < 1e6:
        raise SwarmTrackerError("Vicon's header rows are not as exported; export the trial again")
    delimiter = max(DELIMITERS, key=header[2][1].count)
    titles_row, axes, units = (split(line, delimiter) for _, line in header[1:])
    columns: dict[str, dict[str, Column]] = {}
    title = ""
    for place, cells in enumerate(itertools.zip_longest(titles_row, axes, units, fillvalue="")):
        title, axis, unit = cells[0] or title, name_of(cells[1]), name_of(cells[2])
        if re.fullmatch("t[xyz]|r[xyzw]", axis):
            size = _size(unit, METRES) if axis[0] == "t" else RADIANS.get(unit, 0.0)
            columns.setdefault(title, {}).setdefault(axis, Column(place, size))
    bodies = [_vicon_body(*each, Clock(0, rate_hz=float(rate))) for each in columns.items()]
    if not bodies or name_of(axes[0]) != "frame":
        raise SwarmTrackerError("Vicon's header rows are not as exported; export the trial again")
    rows = itertools.takewhile(lambda line: not _VICON_SECTION.match(line), (t for _, t in lines))
    names = [name_of(cell) for cell in axes]
    return Layout(Sheet(names, delimiter, rows, header[-1][0]), bodies, of_things=True)


def _vicon_body(title: str, own: Mapping[str, Column], clock: Clock) -> Body:
    # Tracker writes `Global Angle cap:cap`, and Nexus `Subject:Head`.
    subject, _, segment = re.sub(r"(?i)^global angle *(\(.*?\))? *", "", title).partition(":")
    name = subject if segment in (subject, "") else f"{subject}:{segment}"
    shift = [own[f"t{axis}"] for axis in "xyz" if f"t{axis}" in own]
    turn = tuple(own[f"r{axis}"] for axis in "xyzw" if f"r{axis}" in own)
    body = Body(clock, dict(zip(VALUES, shift * (len(shift) == 3), strict=False)), who=name)
    if len(turn) == 4:
        return Body(clock, body.numbers, tuple(Column(each.place) for each in turn), who=name)
    if turn and ("euler" in title.lower() or len(turn) < 3 or not all(c.unit for c in turn)):
        raise SwarmTrackerError(f"the angles of {name} are unclear; export helical or quaternion")
    return Body(clock, body.numbers, turn, "helical", who=name)


def _places(own: Mapping[str, int], quantity: str, axes: str) -> list[int]:
    places = [own[quantity + axis] for axis in axes if quantity + axis in own]
    if 0 < len(places) < len(axes):
        raise SwarmTrackerError("a body lacks some of its columns; export the take again")
    return places


def _size(unit: str, sizes: Mapping[str, float]) -> float:
    if unit not in sizes:
        raise SwarmTrackerError(f"its unit of length is {unit!r}; export metres or millimetres")
    return sizes[unit]
