"""The tables of what guides a mechanism, what drives it, and what is read off it."""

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
from kinematics.errors import InputError
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.names import numbered, slug

# The choices in the column "how" of the drivers.
ANTICLOCKWISE = "1"
CLOCKWISE = "-1"
BY_SECTIONS = "cam"
WAYS = {
    ANTICLOCKWISE: "Turns anticlockwise",
    CLOCKWISE: "Turns clockwise",
    BY_SECTIONS: "By a cam's sections",
}
MEASURED = "By a measured table"  # shown in that column, but not offered
# A new cam rises, returns and dwells.
FIRST_CAM = ({"over_deg": 120, "to": 10}, {"over_deg": 120, "to": 0}, {"over_deg": 120})
UPWARDS_DEG = 90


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
        """Give the text of one driver. A cam has no cell for turns."""
        if "cam" in row:
            how = BY_SECTIONS if _has_sections(row) else MEASURED
            return {"moves": subject_of(row), "how": how}
        ratio = cell(row.get("ratio", 1))
        how = CLOCKWISE if ratio.startswith("-") else ANTICLOCKWISE
        return {"moves": subject_of(row), "how": how, "turns": ratio.removeprefix("-")}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change what a driver moves, or how. A slide always gets a cam."""
        if key == "moves":
            if set_subject(row, value) == "slide":
                _drive_by_cam(row, keep_present="cam" in row)
        elif value == BY_SECTIONS:
            _drive_by_cam(row, keep_present=_has_sections(row))
        elif "slide" in row:
            raise InputError("A slide cannot turn, so only a cam can drive it.")
        else:
            # An emptied cell means anticlockwise, or one turn.
            _drive_as_crank(row, self.cells(row, []) | {key: cell(value or 1)})


def _drive_by_cam(driver: Row, keep_present: bool) -> None:
    driver.pop("ratio", None)
    if not keep_present:
        driver["cam"] = [dict(section) for section in FIRST_CAM]


def _drive_as_crank(driver: Row, cells: Cells) -> None:
    turns = number("turns", "Turns").value(cells.get("turns", "1"))
    assert isinstance(turns, float)
    driver.pop("cam", None)
    driver["ratio"] = -turns if cells["how"] == CLOCKWISE else turns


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
        "Its sections add up to 360°. A move counts from the drawing, and the last ends at 0.",
        lambda content: columns,
        starting_columns=("over_deg", "to"),
        driver=index,
    )


class ChannelsTable(EntryTable):
    """The [[channels]]."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one channel, with a direction only if its kind has one."""
        cells = super().cells(row, keys) | {"reads": subject_of(row)}
        if not _has_direction(subject_kind(row)):
            cells.pop("along_deg", None)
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
        if key == "name":
            edits.checked_name(cell(value), ())
            edits.checked_name(slug(cell(value)), taken)
            references.rename_channel(content, cell(row.get("name")), cell(value))
        put(row, key, value)


def _has_direction(kind: str) -> bool:
    return "along_deg" in schema.CHANNELS.allowed_keys(kind)


def _set_channel_subject(content: Content, row: Row, value: object, taken: list[str]) -> None:
    kind = set_subject(row, value)
    if _has_direction(kind):
        guides = [guide for guide in content["slides"] if guide.get("point") == row[kind]]
        along_deg = guides[0].get("angle_deg") if guides else row.get("along_deg")
        row["along_deg"] = UPWARDS_DEG if along_deg is None else along_deg
    else:
        row.pop("along_deg", None)
    if not row.get("name"):
        trials = numbered(cell(row.get(kind)), separator=" ")
        row["name"] = next(name for name in trials if slug(name) not in taken)


GUIDES = GuidesTable(
    schema.SLIDES.name,
    "Guides",
    "A pin that runs in a straight guide. The guide passes through it as drawn, at an angle "
    "(0° is to the right, 90° up) or towards another point.",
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
    "What the shaft moves: a link that is pinned to the frame, or a point along its guide.",
    lambda content: [
        choice("moves", "The shaft moves", subjects(content, *schema.DRIVERS.kind_keys)),
        choice("how", "How", WAYS),
        number("turns", "Turns for one of the shaft"),
    ],
    starting_columns=("moves",),
)
CHANNELS = ChannelsTable(
    schema.CHANNELS.name,
    "Channels",
    "The motions to plot and to measure: a link's angle, or a point's travel in one direction "
    "(0° is to the right, 90° up).",
    lambda content: [
        choice("reads", "Reads", subjects(content, *schema.CHANNELS.kind_keys)),
        number("along_deg", "Direction (°)"),
        EditorColumn("name", "Name", width=1.2),
        LABEL,
    ],
    starting_columns=("reads",),
)
