"""The table of what a fitter can change."""

from kinematics.editor.cells import (
    LABEL,
    Cells,
    EditorColumn,
    EditorTable,
    cell,
    choice,
    number,
    put,
)
from kinematics.editor.content import Content, Row
from kinematics.errors import InputError
from kinematics.machine_file import schema
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.heading import USUAL_RPM
from kinematics.model.settings import Role

RANGE_COLUMNS = "low", "high"


class AdjustmentsTable(EditorTable):
    """The [adjustments]. The `range` of each is shown in two columns."""

    key = schema.ADJUSTMENTS.name
    title = "Adjustments"
    help = (
        "List what a fitter can change at the machine. Each adjustment gets a slider, and "
        "Cyclogram may tell the fitter to turn it. Everything else is a built dimension."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns, with the mechanism's dimensions to choose from."""
        return [
            choice("setting", "Dimension", _dimensions(content), width=2),
            LABEL,
            number("low", "Slider from", "usual"),
            number("high", "to", "usual"),
        ]

    def rows(self, content: Content) -> list[Cells]:
        """Give a row for each adjustment."""
        rows = []
        for name, entry in _entries(content):
            low, high = map(cell, _range_of(entry))
            label = cell(entry.get("label"))
            rows.append({"setting": name, "label": label, "low": low, "high": high})
        return rows

    def blank(self, content: Content) -> Cells:
        """Give the last row. An adjustment is begun by choosing its dimension."""
        return {"setting": ""}

    def write(self, content: Content, index: int, key: str, value: object) -> None:
        """Add or change an adjustment. One whose dimension is cleared is removed."""
        entries = _entries(content)
        name, entry = entries[index] if index < len(entries) else ("", {})
        if key == "setting":
            if value != name and value in content[self.key]:
                raise InputError("That is an adjustment already.")
            name = cell(value)
            entry = {}  # its label and range were another dimension's
        elif key in RANGE_COLUMNS:
            ends = _range_of(entry)
            ends[RANGE_COLUMNS.index(key)] = "" if value is None else value
            put(entry, "range", None if ends == ["", ""] else ends)
        else:
            put(entry, key, value)
        entries[index : index + 1] = [(name, entry)] if name else []
        content[self.key] = dict(entries)

    def remove(self, content: Content, index: int) -> None:
        """Make a built dimension of an adjustment."""
        self.write(content, index, "setting", None)


def _dimensions(content: Content) -> dict[str, str]:
    """The label of each setting of the mechanism. There are none while it cannot be read."""
    try:
        builder = MechanismBuilder(FileSection(content | {"adjustments": {}}), USUAL_RPM)
    except InputError:
        return {}
    settings = builder.collector.settings.values()
    return {setting.name: setting.label for setting in settings if setting.role is not Role.LIMIT}


def _entries(content: Content) -> list[tuple[str, Row]]:
    """Each adjustment's name, with a copy of its entry. The file may give just a label."""
    return [
        (name, dict(given) if isinstance(given, dict) else {"label": given})
        for name, given in content["adjustments"].items()
    ]


def _range_of(entry: Row) -> list[object]:
    """Both ends of the slider, with "" for one that is not given."""
    given = entry["range"] if isinstance(entry.get("range"), list) else []
    return [*given, "", ""][:2]
