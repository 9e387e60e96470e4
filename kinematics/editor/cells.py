"""What the editor's tables are made of: cells of text, and how typed text becomes an entry."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from kinematics.editor.content import Content, Row
from kinematics.editor.edits import check_room
from kinematics.errors import InputError, quoted
from kinematics.machine_file.lengths import millimetres_of
from kinematics.units import exact, readings_of, speeds_of

Cells = dict[str, str]  # by column. A cell that is left out does not apply to its row.
Options = Mapping[str, str]  # value: label
MAX_CELL_LENGTH = 1000  # characters, as for the longest text of a machine file
MAX_NUMBER = 1e9  # no entry of a machine file takes a greater one


class EditorColumn(NamedTuple):
    """A column of one of the editor's tables. The browser's script reads these fields by name."""

    key: str
    title: str
    # A formula is a number if it reads as one, or else text. What is only shown cannot be edited.
    kind: Literal["text", "number", "formula", "choice", "tick", "shown"] = "text"
    options: Options | None = None  # of a choice
    hint: str = ""  # stands in an empty cell
    width: float = 1.0  # against that of the other columns
    unit: str = ""  # "mm" for a length, which may then be typed in another unit, as 9/16 in

    def value(self, typed: str) -> object:
        """Give what typed text means in this column, or None for an empty cell."""
        typed = " ".join(typed.split())
        if not typed:
            return None
        if len(typed) > MAX_CELL_LENGTH:
            raise InputError(f"{self.title} may have {MAX_CELL_LENGTH:,} characters.")
        if self.kind == "number" or (self.kind == "formula" and readings_of(typed)):
            return self._number(typed)
        return True if self.kind == "tick" else typed

    def _number(self, typed: str) -> float:
        bare = typed.lower().removesuffix("mm").removesuffix("мм").removesuffix("°")
        meanings = speeds_of(bare) if self.key == "speed_rpm" else readings_of(bare)
        if self.unit == "mm":
            meanings = meanings or millimetres_of(typed)
        if len(meanings) > 1:
            raise InputError(
                f"{self.title}: {quoted(typed)} could mean {exact(meanings[0])} or "
                f"{exact(meanings[1])}. Type {meanings[0]:.4f} or {exact(meanings[1])}."
            )
        if not meanings or not abs(meanings[0]) < MAX_NUMBER:
            raise InputError(f"{self.title} takes a number, such as 12.5, not {quoted(typed)}.")
        return meanings[0]


LABEL = EditorColumn("label", "Label", hint="optional", width=1.6)


def choice(
    key: str, title: str, options: dict[str, str] | list[str], hint: str = "", width: float = 1.4
) -> EditorColumn:
    """Declare a column of choices. In a list of options, each is its own label."""
    labelled = options if isinstance(options, dict) else {name: name for name in options}
    return EditorColumn(key, title, "choice", labelled, hint, width)


def number(key: str, title: str, hint: str = "", width: float = 1.0) -> EditorColumn:
    """Declare a column of numbers."""
    return EditorColumn(key, title, "number", hint=hint, width=width)


def length_column(key: str, title: str, hint: str = "") -> EditorColumn:
    """Declare a column of lengths in mm."""
    return EditorColumn(key, title, "number", hint=hint, unit="mm")


def cell(value: object) -> str:
    """Give a value of the file as the text of a cell.

    >>> cell(2.0), cell(True), cell(None)
    ('2', 'yes', '')
    """
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return exact(value) if isinstance(value, float) else str(value)


def put(row: Row, key: str, value: object) -> None:
    """Set a key of a row, or remove it if the value is None."""
    if value is None:
        row.pop(key, None)
    else:
        row[key] = value


class EditorTable(ABC):
    """A part of the file, shown as a table.

    Its edits change `content` in place, and may return a remark for the user.
    """

    key: str
    title: str
    help: str

    @abstractmethod
    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns, with the choices that this content allows."""

    @abstractmethod
    def rows(self, content: Content) -> list[Cells]:
        """Give the text of each row."""

    def blank(self, content: Content) -> Cells:
        """Give the last row, in which a new one is begun. It is empty if none can be added."""
        return {}

    @abstractmethod
    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        """Put a value into the column `key` of a row. For a new row, `index` is past the last."""

    def removable(self, content: Content, index: int) -> bool:
        """Say whether the user is offered to remove a row."""
        return True

    @abstractmethod
    def remove(self, content: Content, index: int) -> str | None:
        """Remove a row."""


@dataclass
class EntryTable(EditorTable):
    """A section whose rows are the table's rows, by default with a column for each key.

    Keys that have no column stay as they are. A table with other columns overrides `cells`
    and `set`.
    """

    key: str
    title: str
    help: str
    make_columns: Callable[[Content], list[EditorColumn]]
    starting_columns: tuple[str, ...]  # in which a new row may be begun
    exclusive_keys: tuple[tuple[str, ...], ...] = ()  # groups, of each of which a row has one key

    def entries(self, content: Content) -> list[Row]:
        """Give the rows of the file that the table shows. The list is the content's own."""
        rows: list[Row] = content[self.key]
        return rows

    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns, with the choices that this content allows."""
        return self.make_columns(content)

    def rows(self, content: Content) -> list[Cells]:
        """Give the text of each row."""
        keys = [column.key for column in self.columns(content)]
        return [self.cells(row, keys) for row in self.entries(content)]

    def cells(self, row: Row, keys: list[str]) -> Cells:
        """Give the text of one row, in the columns with these keys."""
        return {key: cell(row.get(key)) for key in keys}

    def blank(self, content: Content) -> Cells:
        """Give the last row, in which a new one is begun."""
        return dict.fromkeys(self.starting_columns, "")

    def new(self, content: Content) -> Row:
        """Make the row that a first typed cell goes into."""
        check_room(content, self.key)
        return {}

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        """Put a value into a row, and take out the keys that it excludes."""
        rows = self.entries(content)
        if index == len(rows):
            rows.append(self.new(content))
        if value is not None:
            for excluded in self._excluded_by(key):
                rows[index].pop(excluded, None)
        self.set(content, rows[index], key, value)
        return None

    def _excluded_by(self, key: str) -> list[str]:
        groups = [group for group in self.exclusive_keys if key in group]
        return [other for group in groups for other in group if other != key]

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        """Change a row of the file to suit a new value in the column `key`."""
        put(row, key, value)

    def remove(self, content: Content, index: int) -> str | None:
        """Remove a row."""
        del self.entries(content)[index]
        return None
