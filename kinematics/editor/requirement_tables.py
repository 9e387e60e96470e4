"""The tables of what a machine must do and bear: events, limits, masses and forces."""

from itertools import count

from kinematics.editor import edits
from kinematics.editor.cells import (
    LABEL,
    Cells,
    EditorColumn,
    EntryTable,
    cell,
    choice,
    number,
    put,
)
from kinematics.editor.edits import Content, Row
from kinematics.editor.subjects import set_subject, subject_of, subjects
from kinematics.editor.text import rewritten
from kinematics.errors import InputError
from kinematics.machine_file.entries import slug
from kinematics.machine_file.machine import machine_from

# Each kind of event: its words, the entries that make it, and the entry that holds its number.
WHEN: dict[str, tuple[str, Row, str]] = {
    "below": ("is below", {"below": 0}, "below"),
    "above": ("is above", {"above": 0}, "above"),
    "moving up": ("rises", {"moving": "up"}, ""),
    "moving down": ("falls", {"moving": "down"}, ""),
    "dwell highest": ("is near its highest, within", {"dwell": "highest", "within": 0.2}, "within"),
    "dwell lowest": ("is near its lowest, within", {"dwell": "lowest", "within": 0.2}, "within"),
    "from_deg": ("the shaft is past", {"from_deg": 0, "to_deg": 90}, "from_deg"),
}


def _when(row: Row) -> str:
    kinds = (f"{key} {row[key]}".lower() if key in ("moving", "dwell") else key for key in row)
    return next((kind for kind in kinds if kind in WHEN), "")


def _names(content: Content, section: str) -> list[str]:
    return [cell(row["name"]) for row in content[section] if "name" in row]


class EventsTable(EntryTable):
    def cells(self, row: Row, keys: list[str]) -> Cells:
        when = _when(row)
        own = "to_deg" if when == "from_deg" else "channel"
        cells = super().cells(row, ["name", "label", own]) | {"when": when}
        return cells | {"value": cell(row.get(key))} if when and (key := WHEN[when][2]) else cells

    def new(self, content: Content) -> Row:
        taken = list(map(slug, _names(content, "events")))
        name = next(name for n in count(1) if (name := f"event{n}") not in taken)
        return super().new(content) | {"name": name, "channel": "", "moving": "up"}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        if key == "name":
            edits.rename_event(content, cell(row.get(key)), edits.checked_name(cell(value), ()))
        if key == "when":
            for other in (other for _, entries, _ in WHEN.values() for other in entries):
                row.pop(other, None)
            row |= WHEN[cell(value)][1]
        else:
            put(row, WHEN[_when(row)][2] if key == "value" else key, value)
        first = next(iter(_names(content, "channels")), "")
        put(row, "channel", None if "from_deg" in row else row.get("channel") or first)


class LimitsTable(EntryTable):
    def cells(self, row: Row, keys: list[str]) -> Cells:
        kind = "first" if "first" in row else "figure"
        cells = super().cells(row, keys) | {"of": f"{kind} {cell(row.get(kind))}"}
        return {key: it for key, it in cells.items() if key != "then" or kind == "first"}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        if key != "of":
            put(row, key, value)
            return
        kind, _, name = cell(value).partition(" ")
        for other in ("figure", "first", "label", *["then"] * (kind == "figure")):
            row.pop(other, None)
        row[kind] = name


def _limit_columns(content: Content) -> list[EditorColumn]:
    try:
        figures = machine_from(rewritten("", {}, content | {"limits": []})).figures
    except InputError:
        figures = {}
    moments = [f"{name} {end}" for name in _names(content, "events") for end in ("starts", "ends")]
    options = {
        f"figure {name}": f"{it.label} ({it.unit})" if it.unit else it.label
        for name, it in figures.items()
    }
    options |= {f"first {moment}": f"Degrees from: {moment}" for moment in moments}
    return [
        choice("of", "Limit on", options)._replace(width=2.4),
        choice("then", "Until", moments),
        number("at_least", "At least")._replace(width=0.7),
        number("at_most", "At most")._replace(width=0.7),
        EditorColumn("warn", "Only warn", "tick", width=0.6),
        EditorColumn("advice", "What to do", hint="optional", width=1.6),
    ]


class LoadsTable(EntryTable):
    """Masses or forces, each at a point or on a link."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        size = cell(row.get("force_n", row.get("moment_nm")))
        cells = super().cells(row, keys) | {"at": subject_of(row), "size": size}
        return {key: cells[key] for key in keys if key != "along_deg" or "point" in row}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        if key == "at":
            row.pop("centre", None)
            at_point = set_subject(row, value) == "point"
            if self.key == "forces":
                put(row, "along_deg", row.get("along_deg", 0) if at_point else None)
                row.pop("moment_nm" if at_point else "force_n", None)
        elif key == "size":
            put(row, "force_n" if "point" in row else "moment_nm", value)
        else:
            put(row, key, value)


EVENTS = EventsTable(
    "events",
    "Events",
    "Named spans of the turn, such as the needle being below the plate. They give timing bars.",
    lambda content: [
        EditorColumn("name", "Event"),
        choice("channel", "While", _names(content, "channels"))._replace(width=1.1),
        choice("when", "Condition", {kind: words for kind, (words, _, _) in WHEN.items()}),
        number("value", "mm or °")._replace(width=0.7),
        number("to_deg", "Until (°)")._replace(width=0.7),
        LABEL,
    ],
    ("name",),
)
LIMITS = LimitsTable(
    "limits", "Limits", "Each becomes a check on the machine's page.", _limit_columns, ("of",)
)
MASSES = LoadsTable(
    "masses",
    "Masses",
    "For the Loads view, and optional. A link counts as a uniform bar or plate.",
    lambda content: [
        choice("at", "Mass of", subjects(content, "link", "point")),
        number("kg", "Mass (kg)"),
        number("kg_m2", "Moment of inertia (kg·m²)", "uniform"),
        LABEL,
    ],
    ("at",),
)
FORCES = LoadsTable(
    "forces",
    "Outside forces",
    "A force at a point, or an anticlockwise moment on a link: a number, or a formula.",
    lambda content: [
        choice("at", "Acts on", subjects(content, "point", "link")),
        EditorColumn("size", "N, or N·m", "formula", width=1.4),
        number("along_deg", "Direction (°)"),
        LABEL,
    ],
    ("at",),
)
