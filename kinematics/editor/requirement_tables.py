"""The tables of what a machine must do and bear: events, figures, limits and loads."""

from itertools import count
from typing import NamedTuple

from kinematics.editor import edits, references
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
from kinematics.editor.content import Content, Row
from kinematics.editor.subjects import set_subject, subject_of, subjects
from kinematics.editor.text import rewritten
from kinematics.errors import InputError
from kinematics.machine_file import schema
from kinematics.machine_file.machine import machine_from
from kinematics.machine_file.names import figure_stem, slug


class EventCondition(NamedTuple):
    """How the editor offers one kind of event."""

    label: str
    first_entries: Row  # with which a row of this kind begins
    number_key: str = ""  # the key that the column "value" shows, if there is one


# By the key of the schema's kind of event, and after it the choice, if that key takes one.
WHEN = {
    "below": EventCondition("is below", {"below": 0}, "below"),
    "above": EventCondition("is above", {"above": 0}, "above"),
    "moving up": EventCondition("rises", {"moving": "up"}),
    "moving down": EventCondition("falls", {"moving": "down"}),
    "dwell highest": EventCondition(
        "is near its highest, within", {"dwell": "highest", "within": 0.2}, "within"
    ),
    "dwell lowest": EventCondition(
        "is near its lowest, within", {"dwell": "lowest", "within": 0.2}, "within"
    ),
    "from_deg": EventCondition("the shaft is past", {"from_deg": 0, "to_deg": 90}, "from_deg"),
    "passes": EventCondition("passes (an instant)", {"passes": 0}, "passes"),
}


def _condition_of(event: Row) -> str:
    """Its key in `WHEN`. It is empty if the row has no proper condition."""
    for key, value in event.items():
        when = f"{key} {value}".lower() if key in schema.CHOICES else key
        if when in WHEN:
            return when
    return ""


def _names_in(content: Content, section: str) -> list[str]:
    return [cell(row["name"]) for row in content[section] if "name" in row]


class EventsTable(EntryTable):
    """The [[events]]. The kind is one choice, and its number stands in the column "value"."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one event, in the columns that its kind has."""
        when = _condition_of(row)
        further_key = "to_deg" if when == "from_deg" else "channel"
        cells = super().cells(row, ["name", "label", further_key]) | {"when": when}
        if when == "passes":
            cells["during"] = cell(row.get("during"))
        if when and WHEN[when].number_key:
            cells["value"] = cell(row.get(WHEN[when].number_key))
        return cells

    def new(self, content: Content) -> Row:
        """Make an event with a free name, which lasts while a channel rises."""
        taken = [slug(name) for name in _names_in(content, "events")]
        trials = (f"event{serial}" for serial in count(1))
        name = next(name for name in trials if name not in taken)
        return super().new(content) | {"name": name, "channel": "", "moving": "up"}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change an event. One that needs a channel and has none gets the first."""
        if key == "name":
            references.rename_event(
                content, cell(row.get(key)), edits.checked_name(cell(value), ())
            )
        if key == "when":
            for other in schema.EVENTS.allowed_keys():
                if other not in (*schema.EVENTS.first_keys, "channel"):
                    row.pop(other, None)
            row |= WHEN[cell(value)].first_entries
        elif key == "value":
            put(row, WHEN[_condition_of(row)].number_key, value)
        else:
            put(row, key, value)
        if "from_deg" in row:
            row.pop("channel", None)
        elif not row.get("channel"):
            row["channel"] = next(iter(_names_in(content, "channels")), "")


def _event_columns(content: Content) -> list[EditorColumn]:
    columns = [
        EditorColumn("name", "Event"),
        choice("channel", "While", _names_in(content, "channels"), width=1.1),
        choice("when", "Condition", {when: condition.label for when, condition in WHEN.items()}),
        number("value", "mm or °", width=0.7),
        number("to_deg", "Until (°)", width=0.7),
    ]
    if any("passes" in event for event in content["events"]):
        lasting = [cell(event.get("name")) for event in content["events"] if "passes" not in event]
        columns.append(choice("during", "During", lasting, "the whole turn", width=1.1))
    return [*columns, LABEL]


def _moments(content: Content) -> list[str]:
    """Each instant, and then the start and the end of each other event."""
    events = [event for event in content["events"] if "name" in event]
    instants = [cell(event["name"]) for event in events if "passes" in event]
    lasting = [cell(event["name"]) for event in events if "passes" not in event]
    return [*instants, *(f"{name} {word}" for name in lasting for word in ("starts", "ends"))]


class FiguresTable(EntryTable):
    """The [[figures]]."""

    def new(self, content: Content) -> Row:
        """Make a figure of the first channel at the first moment, which is an instant if any is."""
        moments = _moments(content)
        if not moments:
            raise InputError("A figure is read at an event. First add one under Events, above.")
        channel = next(iter(_names_in(content, "channels")), "")
        return super().new(content) | {"name": "", "channel": channel, "at": moments[0]}

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a figure. Its name must be free."""
        if key == "name":
            others = [figure for figure in content["figures"] if figure is not row]
            taken = [figure_stem(cell(figure.get("name"))) for figure in others]
            edits.checked_name(figure_stem(edits.checked_name(cell(value), ())), taken)
            references.rename_figure(content, cell(row.get(key)), cell(value))
        put(row, key, value)


class LimitsTable(EntryTable):
    """The [[limits]]. The column "of" holds a figure, or the moment from which a margin counts."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one limit. Only a margin has a second moment."""
        kind = "first" if "first" in row else "figure"
        cells = super().cells(row, keys) | {"of": f"{kind} {cell(row.get(kind))}"}
        if kind == "figure":
            cells.pop("then", None)
        return cells

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a limit. If it is put on something else, its label goes."""
        if key != "of":
            put(row, key, value)
            return
        kind, _, name = cell(value).partition(" ")
        for other in (*schema.LIMITS.kind_keys, "label"):
            row.pop(other, None)
        if kind == "figure":
            row.pop("then", None)
        row[kind] = name


def _figure_titles(content: Content) -> dict[str, str]:
    """The label and unit of each figure. There are none while the file is no machine."""
    try:
        machine = machine_from(rewritten("", {}, content | {"limits": []}))
    except InputError:
        return {}
    return {
        name: f"{figure.label} ({figure.unit})" if figure.unit else figure.label
        for name, figure in machine.figures.items()
    }


def _limit_columns(content: Content) -> list[EditorColumn]:
    moments = _moments(content)
    options = {f"figure {name}": title for name, title in _figure_titles(content).items()}
    options |= {f"first {moment}": f"Degrees from: {moment}" for moment in moments}
    return [
        choice("of", "Limit on", options, width=2.4),
        choice("then", "Until", moments),
        number("at_least", "At least", width=0.7),
        number("at_most", "At most", width=0.7),
        EditorColumn("warn", "Only warn", "tick", width=0.6),
        EditorColumn("advice", "What to do", hint="optional", width=1.6),
    ]


class LoadsTable(EntryTable):
    """The [[masses]] or the [[forces]], each at a point or on a link."""

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one load. Only a force at a point has a direction."""
        cells = super().cells(row, keys)
        cells["at"] = subject_of(row)
        if "size" in cells:
            cells["size"] = cell(row.get("force_n", row.get("moment_nm")))
        if "point" not in row:
            cells.pop("along_deg", None)
        return cells

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a load. Its size is a force at a point, and a moment on a link."""
        if key == "at":
            row.pop("centre", None)
            kind = set_subject(row, value)
            if self.key == schema.FORCES.name:
                _suit_force_to_subject(row, at_point=kind == "point")
        elif key == "size":
            put(row, "force_n" if "point" in row else "moment_nm", value)
        else:
            put(row, key, value)


def _suit_force_to_subject(force: Row, at_point: bool) -> None:
    if at_point:
        force.setdefault("along_deg", 0)
        force.pop("moment_nm", None)
    else:
        force.pop("along_deg", None)
        force.pop("force_n", None)


EVENTS = EventsTable(
    schema.EVENTS.name,
    "Events",
    "An event is a part of the turn, such as when the needle is below the plate. It can also be "
    "an instant, such as when the hook passes the needle. The timing chart shows each event.",
    _event_columns,
    starting_columns=("name",),
)
FIGURES = FiguresTable(
    schema.FIGURES.name,
    "Figures",
    "A figure is a channel's value at an event, such as the needle's rise when the hook arrives. "
    "It can have a limit, and a fitter can read it at the machine.",
    lambda content: [
        EditorColumn("name", "Figure"),
        choice("channel", "Value of", _names_in(content, "channels"), width=1.0),
        choice("at", "When", _moments(content), width=1.3),
        choice(
            "from",
            "Counted from",
            {word: f"its {word}" for word in schema.CHOICES["from"]},
            "its zero",
            width=1.0,
        ),
        LABEL._replace(width=1.3),
        EditorColumn("how", "How to read it", hint="optional", width=1.3),
    ],
    starting_columns=("name",),
)
LIMITS = LimitsTable(
    schema.LIMITS.name,
    "Limits",
    "Each limit becomes a check on the machine's page.",
    _limit_columns,
    starting_columns=("of",),
)
CHECK_TABLES = EVENTS, FIGURES, LIMITS  # they share a tab, in this order
MASSES = LoadsTable(
    schema.MASSES.name,
    "Masses",
    "Only the Loads view needs masses, so you may leave this empty. A link counts as a uniform "
    "bar or plate.",
    lambda content: [
        choice("at", "Mass of", subjects(content, "link", "point")),
        number("kg", "Mass (kg)"),
        number("kg_m2", "Moment of inertia (kg·m²)", "uniform"),
        LABEL,
    ],
    starting_columns=("at",),
)
FORCES = LoadsTable(
    schema.FORCES.name,
    "Outside forces",
    "List each force at a point, and each anticlockwise moment on a link. Type its size as a "
    "number or a formula.",
    lambda content: [
        choice("at", "Acts on", subjects(content, "point", "link")),
        EditorColumn("size", "N, or N·m", "formula", width=1.4),
        number("along_deg", "Direction (°)"),
        LABEL,
    ],
    starting_columns=("at",),
)
