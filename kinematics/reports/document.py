"""A report as plain content: texts, tables and curves, with nothing left to calculate.

The PDF and the HTML page are both laid out from it, and a signed one is kept. It is stored as JSON
in which each of these tuples is a list. So a field may only be added at the end, with a default.
"""

import json
import math
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, NamedTuple, TypeAlias, get_args, get_origin, get_type_hints

from kinematics.errors import InputError
from kinematics.model.checks import Status
from kinematics.model.machine import Phase

FORMAT = 1
DAMAGED = "The signed report is damaged. Get a whole copy of the setup."
TOO_NEW = "The signed report is from a newer Cyclogram. Update this one to print it."
MARKS = {Status.PASS: "✓ ", Status.WARN: "! ", Status.FAIL: "✗ "}  # these show without colour too
SIGNERS = ("Set by", "Checked by", "Accepted by")


class SectionTitle(NamedTuple):
    """The title of a section."""

    text: str


class Prose(NamedTuple):
    """A paragraph, which may begin with a few words in bold."""

    text: str
    lead: str = ""
    is_small: bool = False


class VerdictBox(NamedTuple):
    """A verdict in a frame of its colour. It has no `status` if nothing was measured."""

    title: str
    texts: list[str]
    status: Status | None


class TextRow(NamedTuple):
    """A row of a table. With a single cell, it is the title of the rows below it."""

    cells: list[str]
    status: Status | None = None  # colours the cell in its table's `status_column`
    bold_column: int | None = None


class TextTable(NamedTuple):
    """A table of texts. `widths` has each column's share, in per cent. It may have no `heads`."""

    heads: list[str]
    widths: list[int]
    rows: list[TextRow]
    status_column: int | None = None


class ReadingsListing(NamedTuple):
    """One set of readings, as they were given."""

    title: str
    about: str
    unit: str
    rows: list[list[tuple[str, str, bool]]]  # the angle, the reading, and whether it was left out
    angle_head: str = "Shaft"


class SeriesLook(NamedTuple):
    """How a series is drawn, in Plotly's words. It has no line or no marks where those are ""."""

    colour: str
    dash: str
    symbol: str
    is_faint: bool = False
    is_area: bool = False


class ChartSeries(NamedTuple):
    """Points over a turn, in one row of a chart. `key` names it for programs."""

    name: str
    key: str
    row: int
    look: SeriesLook
    in_legend: bool
    angle_deg: list[float]
    values: list[float]


class ChartRow(NamedTuple):
    """A row of a chart: its title in one or two lines, and its range if that is fixed."""

    title: list[str]
    limits: tuple[float, float] | None


class TurnChart(NamedTuple):
    """Rows of curves that share the angle, under the phases of the turn."""

    title: str
    note: str
    rows: list[ChartRow]
    series: list[ChartSeries]
    phases: list[Phase]


Block: TypeAlias = SectionTitle | Prose | VerdictBox | TextTable | ReadingsListing | TurnChart
# The name under which each kind of block is stored.
BLOCK_NAMES: dict[type, str] = {
    SectionTitle: "heading",
    Prose: "prose",
    VerdictBox: "verdict",
    TextTable: "table",
    ReadingsListing: "readings",
    TurnChart: "chart",
}


class Document(NamedTuple):
    """All of a report but its logo. Page 1 has the facts, `verdicts`, `sheet` and signatures."""

    title: str
    name: str  # of the real machine
    made: str  # the time, as ISO 8601
    facts: list[tuple[str, str]]
    verdicts: list[Block]
    sheet: list[Block]
    evidence: list[Block]


def document_bytes(document: Document) -> bytes:
    """Write a document as it is kept.

    >>> document = Document("Report", "Цех 3", "2026-03-02", [], [], [SectionTitle("Sheet")], [])
    >>> parse_document(document_bytes(document)) == document
    True
    """
    stored = document._asdict()
    for part in ("verdicts", "sheet", "evidence"):
        stored[part] = [[BLOCK_NAMES[type(block)], block] for block in stored[part]]
    return json.dumps([FORMAT, list(stored.values())], separators=(",", ":")).encode()


def parse_document(data: bytes) -> Document:
    """Check and read back what `document_bytes` wrote, or raise an `InputError`."""
    try:
        version, stored = json.loads(data)
        is_too_new = version > FORMAT
        if not is_too_new:
            document: Document = _read(stored, Document)
            return document
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
        raise InputError(DAMAGED) from error
    raise InputError(TOO_NEW)


@cache
def _field_types(kind: type) -> list[Any]:
    return list(get_type_hints(kind).values())


def _read(stored: Any, kind: Any) -> Any:
    """A value of the annotated type `kind`, from its JSON. Anything else raises an error."""
    arguments = get_args(kind)
    if kind == Block:
        name, fields = stored
        return _read(fields, {name: block for block, name in BLOCK_NAMES.items()}[name])
    if get_origin(kind) is UnionType:  # a type, or None
        return None if stored is None else _read(stored, arguments[0])
    if get_origin(kind) is list:
        return [_read(member, arguments[0]) for member in _read(stored, list)]
    if get_origin(kind) is tuple:
        return tuple(_read(*pair) for pair in zip(stored, arguments, strict=True))
    if issubclass(kind, tuple):  # one of an earlier release may lack the last fields
        types = _field_types(kind)[: len(stored)]
        return kind(*(_read(*pair) for pair in zip(stored, types, strict=True)))
    if issubclass(kind, Enum):
        return kind(stored)
    return _read_plain(stored, kind)


def _read_plain(stored: Any, kind: type) -> Any:
    if kind is float and type(stored) in (int, float):
        if not math.isfinite(stored):
            raise ValueError(stored)
        return stored
    if type(stored) is not kind:
        raise TypeError(kind)
    return stored
