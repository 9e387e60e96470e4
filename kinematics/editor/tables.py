"""The tables of what guides, drives and is read off a mechanism, and every table by its tab."""

from dataclasses import dataclass
from itertools import count

from kinematics.cams.laws import LAW_LABELS, POLYDYNE
from kinematics.editor import edits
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
from kinematics.editor.edits import Content, Row
from kinematics.editor.requirement_tables import EVENTS, FORCES, LIMITS, MASSES
from kinematics.editor.shape_tables import LengthsTable, LinksTable, PointsTable
from kinematics.editor.subjects import set_subject, subject_of, subjects
from kinematics.errors import InputError
from kinematics.linkage import FRAME
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import FileSection, slug
from kinematics.machine_file.heading import USUAL_RPM
from kinematics.model.settings import Role

WAYS = {"1": "Turns anticlockwise", "-1": "Turns clockwise", "cam": "By a cam's sections"}
MEASURED = "By a measured table"
FIRST_CAM = ({"over_deg": 120, "to": 10}, {"over_deg": 120, "to": 0}, {"over_deg": 120})


class GuidesTable(EntryTable):
    def new(self, content: Content) -> Row:
        return super().new(content) | {"point": "", "on": FRAME}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """It begins level or upright, whichever is nearer to the link that holds its point."""
        put(row, key, value)
        if key == "point" and not {"angle_deg", "through"} & row.keys():
            places = edits.places(content)
            held = next((it for it in edits.moving_links(content).values() if value in it), [])
            way = sum(places[it] - places[str(value)] for it in held if it in places) + 0j
            row["angle_deg"] = 0 if abs(way.real) > abs(way.imag) else 90


def _has_sections(driver: Row) -> bool:
    return isinstance(driver.get("cam"), list) and all(isinstance(it, dict) for it in driver["cam"])


class DriversTable(EntryTable):
    def cells(self, row: Row, keys: list[str]) -> Cells:
        if "cam" in row:
            return {"moves": subject_of(row), "how": "cam" if _has_sections(row) else MEASURED}
        ratio = cell(row.get("ratio", 1))
        way = "-1" if ratio.startswith("-") else "1"
        return {"moves": subject_of(row), "how": way, "turns": ratio.removeprefix("-")}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        if key == "moves":
            if set_subject(row, value) != "slide":
                return
            value = "cam"
        if value == "cam":
            row.pop("ratio", None)
            if not (_has_sections(row) or (key == "moves" and "cam" in row)):
                row["cam"] = [dict(section) for section in FIRST_CAM]
            return
        if "slide" in row:
            raise InputError("A slide cannot turn, so only a cam can drive it.")
        cells = self.cells(row, []) | {key: cell(value or 1)}
        turns = number("turns", "Turns").value(cells.get("turns", "1"))
        assert isinstance(turns, float)
        row.pop("cam", None)
        row["ratio"] = -turns if cells["how"] == "-1" else turns


@dataclass
class CamTable(EntryTable):
    driver: int = 0

    def entries(self, content: Content) -> list[Row]:
        sections: list[Row] = content["drivers"][self.driver]["cam"]
        return sections

    def new(self, content: Content) -> Row:
        return {"over_deg": 60}


def _cams(content: Content) -> list[EditorTable]:
    def table(index: int, driver: Row) -> CamTable:
        unit = "mm" if "slide" in driver else "°"
        heads = [
            number("over_deg", "Over (° of the shaft)"),
            number("to", f"Moves to ({unit})", "dwells"),
            choice("law", "Law", LAW_LABELS, LAW_LABELS["cycloidal"]),
        ]
        if any(section.get("law") == POLYDYNE for section in driver["cam"]):
            heads.append(number("natural_hz", "Natural frequency (Hz)"))
        help = (
            "Its sections add up to 360°. A move counts from the drawing, and the last ends at 0."
        )
        title = f"Cam of {subject_of(driver)}"
        return CamTable(
            f"cam-{index}", title, help, lambda _: heads, ("over_deg", "to"), driver=index
        )

    return [
        table(index, driver)
        for index, driver in enumerate(content["drivers"])
        if _has_sections(driver)
    ]


class ChannelsTable(EntryTable):
    def cells(self, row: Row, keys: list[str]) -> Cells:
        cells = super().cells(row, keys) | {"reads": subject_of(row)}
        return {key: it for key, it in cells.items() if key != "along_deg" or "point" in row}

    def new(self, content: Content) -> Row:
        return super().new(content) | {"name": ""}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        taken = [slug(cell(it.get("name"))) for it in content["channels"] if it is not row]
        if key == "name":
            edits.checked_name(cell(value), ())
            edits.checked_name(slug(cell(value)), taken)
            edits.rename_channel(content, cell(row.get("name")), cell(value))
        if key != "reads":
            put(row, key, value)
            return
        kind = set_subject(row, value)
        guides = [it for it in content["slides"] if it.get("point") == row.get("point")]
        along = next((it.get("angle_deg", 90) for it in guides), row.get("along_deg", 90))
        put(row, "along_deg", along if kind == "point" else None)
        trials = (cell(row.get(kind)) + f" {n}" * (n > 1) for n in count(1))
        row["name"] = row.get("name") or next(it for it in trials if slug(it) not in taken)


class AdjustmentsTable(EditorTable):
    key, title = "adjustments", "Adjustments"
    help = (
        "What a fitter can change at the machine. Each gets a slider, and may be named as the "
        "screw to turn. All else is a built dimension."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        try:
            settings = MechanismBuilder(
                FileSection(content | {"adjustments": {}}), USUAL_RPM
            ).dials.settings
        except InputError:
            settings = {}
        options = {name: it.label for name, it in settings.items() if it.role is not Role.LIMIT}
        setting = choice("setting", "Dimension", options)._replace(width=2)
        return [
            setting,
            LABEL,
            number("low", "Slider from", "usual"),
            number("high", "to", "usual"),
        ]

    def _entry(self, given: object) -> Row:
        return dict(given) if isinstance(given, dict) else {"label": given}

    def _range(self, entry: Row) -> list[object]:
        return [*entry["range"], "", ""][:2] if isinstance(entry.get("range"), list) else ["", ""]

    def rows(self, content: Content) -> list[Cells]:
        entries = {name: self._entry(it) for name, it in content[self.key].items()}
        return [
            {"setting": name, "label": cell(entry.get("label"))}
            | dict(zip(("low", "high"), map(cell, self._range(entry)), strict=True))
            for name, entry in entries.items()
        ]

    def blank(self, content: Content) -> Cells:
        return {"setting": ""}

    def write(self, content: Content, index: int, key: str, value: object) -> None:
        rows = [(name, self._entry(it)) for name, it in content[self.key].items()]
        name, entry = rows[index] if index < len(rows) else ("", {})
        if key == "setting":
            if value != name and value in content[self.key]:
                raise InputError("That is an adjustment already.")
            name, entry = cell(value), {}  # its label and range were another dimension's
        elif key == "label":
            put(entry, key, value)
        else:
            ends = self._range(entry)
            ends[key == "high"] = "" if value is None else value
            put(entry, "range", None if ends == ["", ""] else ends)
        rows[index : index + 1] = [(name, entry)] if name else []
        content[self.key] = dict(rows)

    def remove(self, content: Content, index: int) -> None:
        self.write(content, index, "setting", None)


GUIDES = GuidesTable(
    "slides",
    "Guides",
    "A pin that runs in a straight guide. The guide passes through it as drawn, at an angle "
    "(0° is to the right, 90° up) or towards another point.",
    lambda content: [
        choice("point", "Point", list(content["points"])),
        choice("on", "Guide is on", list(content["links"]), FRAME),
        number("angle_deg", "At (°)"),
        choice("through", "Or towards", list(content["points"]), "–"),
        choice("link", "Link that slides", list(edits.moving_links(content)), "a block"),
    ],
    ("point",),
    apart=(("angle_deg", "through"),),
)
DRIVERS = DriversTable(
    "drivers",
    "Drivers",
    "What the shaft moves: a link that is pinned to the frame, or a point along its guide.",
    lambda content: [
        choice("moves", "The shaft moves", subjects(content, "link", "slide")),
        choice("how", "How", WAYS),
        number("turns", "Turns for one of the shaft"),
    ],
    ("moves",),
)
CHANNELS = ChannelsTable(
    "channels",
    "Channels",
    "The motions to plot and to measure: a link's angle, or a point's travel in one direction "
    "(0° is to the right, 90° up).",
    lambda content: [
        choice("reads", "Reads", subjects(content, "point", "link", "slide")),
        number("along_deg", "Direction (°)"),
        EditorColumn("name", "Name", width=1.2),
        LABEL,
    ],
    ("reads",),
)
TABS = (
    "Points",
    "Links",
    "Lengths",
    "Guides",
    "Drivers",
    "Channels",
    "Adjustments",
    "Checks",
    "Loads",
)


def tables_of(content: Content) -> dict[str, list[EditorTable]]:
    """By the title of their tab."""
    tables = [
        PointsTable(),
        LinksTable(),
        LengthsTable(),
        GUIDES,
        DRIVERS,
        CHANNELS,
        AdjustmentsTable(),
    ]
    tabs: dict[str, list[EditorTable]] = {table.title: [table] for table in tables}
    tabs[DRIVERS.title] += _cams(content)
    return tabs | {"Checks": [EVENTS, LIMITS], "Loads": [MASSES, FORCES]}
