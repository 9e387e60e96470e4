"""What the editor's tables are made of: cells of text, and how typed text becomes an entry."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from kinematics.editor.edits import Content, Row, make_room
from kinematics.errors import InputError, quoted
from kinematics.units import exact, readings_of, speeds_of

Cells = dict[str, str]  # by column. A cell that is left out does not apply to its row.
Options = Mapping[str, str]  # value: label
LONGEST_CELL = 1000


class EditorColumn(NamedTuple):
    """`hint` stands in an empty cell. A formula is a number if it reads as one, or else text."""

    key: str
    title: str
    kind: Literal["text", "number", "formula", "choice", "tick", "shown"] = "text"
    options: Options | None = None
    hint: str = ""
    width: float = 1.0

    def value(self, typed: str) -> object:
        """None for an empty cell."""
        if not (typed := " ".join(typed.split())):
            return None
        if len(typed) > LONGEST_CELL:
            raise InputError(f"{self.title} may have {LONGEST_CELL:,} characters.")
        if self.kind == "number" or (self.kind == "formula" and readings_of(typed)):
            return self._number(typed)
        return True if self.kind == "tick" else typed

    def _number(self, typed: str) -> float:
        meanings = speeds_of if self.key == "speed_rpm" else readings_of
        bare = typed.lower().removesuffix("mm").removesuffix("мм").removesuffix("°")
        readings = meanings(bare)
        if len(readings) > 1:
            raise InputError(
                f"{self.title}: {quoted(typed)} could mean {exact(readings[0])} or "
                f"{exact(readings[1])}. Type {readings[0]:.4f} or {exact(readings[1])}."
            )
        if not readings or not abs(readings[0]) < 1e9:
            raise InputError(f"{self.title} takes a number, such as 12.5, not {quoted(typed)}.")
        return readings[0]


LABEL = EditorColumn("label", "Label", hint="optional", width=1.6)


def choice(
    key: str, title: str, options: dict[str, str] | list[str], hint: str = ""
) -> EditorColumn:
    labelled = options if isinstance(options, dict) else {name: name for name in options}
    return EditorColumn(key, title, "choice", labelled, hint, 1.4)


def number(key: str, title: str, hint: str = "") -> EditorColumn:
    return EditorColumn(key, title, "number", hint=hint)


def cell(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return exact(value) if isinstance(value, float) else str(value)


def put(row: Row, key: str, value: object) -> None:
    if value is None:
        row.pop(key, None)
    else:
        row[key] = value


class EditorTable(ABC):
    """A part of the file. The edits change `content` in place, and may return a remark."""

    key: str
    title: str
    help: str

    @abstractmethod
    def columns(self, content: Content) -> list[EditorColumn]: ...

    @abstractmethod
    def rows(self, content: Content) -> list[Cells]: ...

    def blank(self, content: Content) -> Cells:
        """The last row, in which a new one is begun. Empty if none can be added."""
        return {}

    @abstractmethod
    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        """`index` is one past the last for a new row."""

    def removable(self, content: Content, index: int) -> bool:
        return True

    @abstractmethod
    def remove(self, content: Content, index: int) -> str | None: ...


@dataclass
class EntryTable(EditorTable):
    """A section whose rows are entries of the file, with a column for each key.

    Entries that have no column stay as they are.
    """

    key: str
    title: str
    help: str
    heads: Callable[[Content], list[EditorColumn]]
    begin: tuple[str, ...]  # the columns in which a new row may be begun
    apart: tuple[tuple[str, ...], ...] = ()  # keys of which a row has at most one

    def entries(self, content: Content) -> list[Row]:
        rows: list[Row] = content[self.key]
        return rows

    def columns(self, content: Content) -> list[EditorColumn]:
        return self.heads(content)

    def rows(self, content: Content) -> list[Cells]:
        keys = [column.key for column in self.columns(content)]
        return [self.cells(row, keys) for row in self.entries(content)]

    def cells(self, row: Row, keys: list[str]) -> Cells:
        return {key: cell(row.get(key)) for key in keys}

    def blank(self, content: Content) -> Cells:
        return dict.fromkeys(self.begin, "")

    def new(self, content: Content) -> Row:
        make_room(content, self.key)
        return {}

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        rows = self.entries(content)
        if index == len(rows):
            rows.append(self.new(content))
        for keys in (keys for keys in self.apart if key in keys and value is not None):
            for other in (other for other in keys if other != key):
                rows[index].pop(other, None)
        self.set(content, rows[index], key, value)
        return None

    def set(self, content: Content, row: Row, key: str, value: object) -> None:
        put(row, key, value)

    def remove(self, content: Content, index: int) -> str | None:
        del self.entries(content)[index]
        return None
