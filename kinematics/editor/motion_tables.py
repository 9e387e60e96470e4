"""The tables of what guides a mechanism, what drives it, and what is read off it."""

import re
from dataclasses import dataclass

from kinematics.cams.laws import LAW_LABELS, POLYDYNE
from kinematics.editor import edits, references
from kinematics.editor.cells import (
    LABEL,
    Cells,
    EditorColumn,
    EditorTable,
    EntryTable,
    cell,
    choice,
    number,
    put,
)
from kinematics.editor.content import Content, Row, moving_links, places
from kinematics.editor.subjects import set_subject, subject_kind, subject_of, subjects
from kinematics.errors import InputError, unknown_name
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.names import match_name, numbered, slug

# The choices in the column "how" of the drivers.
ANTICLOCKWISE = "1"
CLOCKWISE = "-1"
BY_SECTIONS = "cam"
HELD = "held"
FOLLOWS = "follows "  # and after it the name of a channel
WAYS = {
    ANTICLOCKWISE: "Turns anticlockwise",
    CLOCKWISE: "Turns clockwise",
    BY_SECTIONS: "By a cam's sections",
    HELD: "Is held still, and set by hand",
}
MEASURED = "By a measured table"  # shown in that column, but not offered
# A new cam rises, returns and dwells.
FIRST_CAM = ({"over_deg": 120, "to": 10}, {"over_deg": 120, "to": 0}, {"over_deg": 120})
UPWARDS_DEG = 90
PATH = "path"  # the kind of channel, and its choice in the column "reads"


class GuidesTable(EntryTable):
    """The [[slides]]."""

    def new(self, content: Content) -> Row:
        """Make a guide on the frame."""
        return super().new(content) | {"point": "", "on": FRAME}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a guide. One that has no direction yet gets one with its point."""
        put(row, key, value)
        if key == "point" and row.keys().isdisjoint(schema.SLIDES.kind_keys):
            row["angle_deg"] = _likely_guide_deg(content, value)


def _likely_guide_deg(content: Content, point: object) -> int:
    """Level or upright, whichever is nearer to the first link that holds the point."""
    drawn = places(content)
    held = next((held for held in moving_links(content).values() if point in held), [])
    along_link = sum((drawn[other] - drawn[str(point)] for other in held if other in drawn), 0j)
    return 0 if abs(along_link.real) > abs(along_link.imag) else UPWARDS_DEG


def _has_sections(driver: Row) -> bool:
    """Whether its cam is a list of sections, and not a measured table."""
    cam = driver.get("cam")
    return isinstance(cam, list) and all(isinstance(section, dict) for section in cam)


class DriversTable(EntryTable):
    """The [[drivers]]. A crank's `ratio` is shown as a sense of rotation and a number of turns."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one driver. Only a crank has turns, and only a gear a ratio."""
        moves = {"moves": subject_of(row)}
        if row.get("held"):
            return moves | {"how": HELD}
        if "follows" in row:
            return moves | {"how": FOLLOWS + cell(row["follows"]), "ratio": cell(row.get("ratio"))}
        if "cam" in row:
            return moves | {"how": BY_SECTIONS if _has_sections(row) else MEASURED}
        ratio = cell(row.get("ratio", 1))
        how = CLOCKWISE if ratio.startswith("-") else ANTICLOCKWISE
        return moves | {"how": how, "turns": ratio.removeprefix("-")}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change what a driver moves, or how. A slide cannot be a crank, so it gets a cam."""
        if key == "moves":
            is_crank = "turns" in self.cells(row, [])
            if set_subject(row, value) == "slide" and is_crank:
                _drive_by(row, cam=_first_cam())
        elif key == "ratio":
            put(row, key, value)
        elif value == BY_SECTIONS:
            _drive_by(row, cam=row["cam"] if _has_sections(row) else _first_cam())
        elif value == HELD:
            _drive_by(row, held=True)
        elif cell(value).startswith(FOLLOWS):
            kept = {"ratio": row["ratio"]} if {"follows", "ratio"} <= row.keys() else {}
            _drive_by(row, follows=cell(value).removeprefix(FOLLOWS), **kept)
        elif "slide" in row:
            raise InputError("A slide cannot turn. Drive it by a cam or a gear, or hold it still.")
        else:
            # An emptied cell means anticlockwise, or one turn.
            _drive_by(row, ratio=_crank_ratio(self.cells(row, []) | {key: cell(value or 1)}))


def _drive_by(driver: Row, **entries: object) -> None:
    """Put these entries in place of all that say how a driver moves."""
    for key in schema.DRIVERS.last_keys:
        put(driver, key, entries.get(key))


def _first_cam() -> list[Row]:
    return [dict(section) for section in FIRST_CAM]


def _crank_ratio(cells: Cells) -> float:
    turns = number("turns", "Turns").value(cells.get("turns", "1"))
    assert isinstance(turns, float)
    return -turns if cells["how"] == CLOCKWISE else turns


@dataclass
class CamTable(EntryTable):
    """The sections of one driver's cam. `driver` is its index among the drivers."""

    driver: int = 0

    def entries(self, content: Content) -> list[Row]:
        """Give the cam's sections."""
        sections: list[Row] = content["drivers"][self.driver]["cam"]
        return sections

    def new(self, content: Content) -> Row:
        """Make a dwell."""
        return {"over_deg": 60}


def cam_tables(content: Content) -> list[EditorTable]:
    """Make a table for each cam that is given by its sections."""
    drivers = enumerate(content["drivers"])
    return [_cam_table(index, driver) for index, driver in drivers if _has_sections(driver)]


def _cam_table(index: int, driver: Row) -> CamTable:
    unit = "mm" if "slide" in driver else "°"
    laws = {law: LAW_LABELS[law] for law in schema.CHOICES["law"]}
    columns = [
        number("over_deg", "Over (° of the shaft)"),
        number("to", f"Moves to ({unit})", "dwells"),
        choice("law", "Law", laws, laws[schema.DEFAULT_LAW]),
    ]
    if any(section.get("law") == POLYDYNE for section in driver["cam"]):
        columns.append(number("natural_hz", "Natural frequency (Hz)"))
    return CamTable(
        f"cam-{index}",
        f"Cam of {subject_of(driver)}",
        "The sections must add up to 360°. Each position is counted from the one in the drawing, "
        "and the last move must end at 0.",
        lambda content: columns,
        starting_columns=("over_deg", "to"),
        driver=index,
    )


class ChannelsTable(EntryTable):
    """The [[channels]]."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one channel, with a direction or a path only if its kind has one."""
        cells = super().cells(row, keys) | {"reads": subject_of(row)}
        if not _has_direction(subject_kind(row)):
            cells.pop("along_deg", None)
        cells.pop(PATH, None)
        if PATH in row:
            points = row[PATH] if isinstance(row[PATH], list) else [row[PATH]]
            cells |= {"reads": PATH, PATH: ", ".join(map(cell, points))}
        return cells

    def new(self, content: Content) -> Row:
        """Make a channel whose name comes first in the file."""
        return super().new(content) | {"name": ""}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a channel. One that has no name yet is named after what it reads."""
        others = [channel for channel in content["channels"] if channel is not row]
        taken = [slug(cell(channel.get("name"))) for channel in others]
        if key == "reads":
            _set_channel_subject(content, row, value, taken)
            return
        if key == PATH:
            row[PATH] = _points_named(content, cell(value))
            return
        if key == "name":
            edits.checked_name(cell(value), ())
            edits.checked_name(slug(cell(value)), taken)
            references.rename_channel(content, cell(row.get("name")), cell(value))
        put(row, key, value)


def _points_named(content: Content, typed: str) -> list[str]:
    """The points of a typed path. Commas part them, or else spaces or dashes do."""
    names = re.split("[,;]" if re.search("[,;]", typed) else r"[\s–-]+", typed)
    points = []
    for name in filter(None, map(str.strip, names)):
        point = match_name(name, content["points"])
        if point is None:
            raise unknown_name("point", name, content["points"])
        points.append(point)
    return points


def _has_direction(kind: str) -> bool:
    return "along_deg" in schema.CHANNELS.allowed_keys(kind)


def _set_channel_subject(content: Content, row: Row, value: object, taken: list[str]) -> None:
    kind = set_subject(row, value)
    if kind == PATH:
        row[PATH] = []
    if _has_direction(kind):
        guides = [guide for guide in content["slides"] if guide.get("point") == row[kind]]
        along_deg = guides[0].get("angle_deg") if guides else row.get("along_deg")
        row["along_deg"] = UPWARDS_DEG if along_deg is None else along_deg
    else:
        row.pop("along_deg", None)
    if not row.get("name"):
        trials = numbered(cell(row.get(kind) or kind), separator=" ")
        row["name"] = next(name for name in trials if slug(name) not in taken)


def _driver_columns(content: Content) -> list[EditorColumn]:
    channels = [cell(row["name"]) for row in content["channels"] if "name" in row]
    gears = {FOLLOWS + name: f"Is geared to {name}" for name in channels}
    columns = [
        choice("moves", "The shaft moves", subjects(content, *schema.DRIVERS.kind_keys)),
        choice("how", "How", WAYS | gears),
        number("turns", "Turns for one of the shaft"),
    ]
    if any("follows" in row for row in content["drivers"]):
        columns.append(number("ratio", "Gear ratio (° or mm, for each of the channel)"))
    return columns


def _channel_columns(content: Content) -> list[EditorColumn]:
    kinds = [kind for kind in schema.CHANNELS.kind_keys if kind != PATH]
    columns = [
        choice("reads", "Reads", subjects(content, *kinds) | {PATH: "The length of a path"}),
        number("along_deg", "Direction (°)"),
    ]
    if any(PATH in row for row in content["channels"]):
        columns.append(EditorColumn(PATH, "Through the points", hint="such as T, E, N"))
    return [*columns, EditorColumn("name", "Name", width=1.2), LABEL]


GUIDES = GuidesTable(
    schema.SLIDES.name,
    "Guides",
    "List each pin that runs in a straight guide. The guide passes through it as drawn, at an "
    "angle (0° is to the right, 90° up) or towards another point.",
    lambda content: [
        choice("point", "Point", list(content["points"])),
        choice("on", "Guide is on", list(content["links"]), FRAME),
        number("angle_deg", "At (°)"),
        choice("through", "Or towards", list(content["points"]), "–"),
        choice("link", "Link that slides", list(moving_links(content)), "a block"),
    ],
    starting_columns=("point",),
    exclusive_keys=(schema.SLIDES.kind_keys,),
)
DRIVERS = DriversTable(
    schema.DRIVERS.name,
    "Drivers",
    "List what the shaft moves: a link that is pinned to the frame, or a point along its guide. "
    "A lever that is set by hand, or geared to a channel, has its row here too.",
    _driver_columns,
    starting_columns=("moves",),
)
CHANNELS = ChannelsTable(
    schema.CHANNELS.name,
    "Channels",
    "List the motions to plot and to measure. Each is a link's angle, a point's travel in one "
    "direction (0° is to the right, 90° up), or the length of a thread's path.",
    _channel_columns,
    starting_columns=("reads",),
)
