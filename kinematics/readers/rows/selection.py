"""Two columns, row by row: what is used, and what is left out and why."""

import re
from dataclasses import dataclass, field

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.headers import is_scale
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, datum
from kinematics.readers.notation.cells import (
    ISO_CLOCK,
    ParsedCell,
    changes_a_number,
    clock_digits,
    number,
    parse,
    remarked,
)
from kinematics.readers.notation.measures import ALSO_WORDS, DEGREES, Kind, Unit, name_in, unit_in
from kinematics.readers.notation.vocabulary import BACK, FORWARD, normal
from kinematics.readers.sources.lines import COMMENTS, SAMPLED, SPACES, numbered

MAX_REASONS = 200
MAX_REMARKS = 5
WORDS = re.compile(r"[^\W\d_]|[?!*(]")


@dataclass
class RowLedger:
    """All that was left out or decided on the way."""

    notes: list[str] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # by line, for the first rows left out
    left_out: int = 0
    remarks: dict[str, int] = field(default_factory=dict)  # each with its first line
    remarked: int = 0  # rows

    def leave_out(self, line: int, reason: str) -> None:
        known = self.reasons.get(line, "")
        if reason in known:
            return
        self.left_out += 1
        if len(self.reasons) < MAX_REASONS and len(known) < 300:
            self.reasons[line] = f"{known}; {reason}" if known else reason

    def remark(self, line: int, words: str) -> None:
        self.remarked += 1
        if len(self.remarks) <= MAX_REMARKS:
            self.remarks.setdefault(words, line)


@dataclass
class Cells:
    """One column's numbers, still as text, and the units of those that have their own."""

    digits: list[str] = field(default_factory=list)
    units: dict[int, Unit] = field(default_factory=dict)  # by row

    def add(self, cell: ParsedCell) -> None:
        if cell.unit:
            self.units[len(self.digits)] = cell.unit
        self.digits.append(cell.digits)

    def values(self, grouping: str, unit: Unit, written: Unit | None) -> Array:
        """In mm, degrees or seconds. `unit` stands for the one that the column is `written` in."""
        values = np.array([number(digits, grouping) for digits in self.digits])
        scales = np.full(len(values), float(unit.scale))
        own = self.foreign(written)
        scales[list(own)] = [each.scale for each in own.values()]
        return np.asarray(values * scales)

    def foreign(self, written: Unit | None) -> dict[int, Unit]:
        return {row: own for row, own in self.units.items() if own != written}


@dataclass
class Rows:
    shaft: Cells = field(default_factory=Cells)
    gauge: Cells = field(default_factory=Cells)
    places: list[int] = field(default_factory=list)  # among the layout's lines
    back: list[int] = field(default_factory=list)  # the rows that words mark as a return pass


def gather(
    layout: TableLayout, part: TablePart, units: tuple[Unit, Unit], account: RowLedger
) -> Rows:
    rows, (shaft, gauge) = Rows(), part[:2]
    blank = f' \t"\u00a0=_-+─═┼{layout.separator}'  # a ruled line too
    numeric = {column.index for column in layout.columns}
    clock = bool(re.fullmatch(ISO_CLOCK, layout.texts(shaft.index)[-1]))
    regular = _regular_line(layout, shaft, gauge, clock).fullmatch
    # A word of direction may stand in any line. Other words are known from the first lines.
    ways = any(_way(cell) for row in layout.sample for cell in row[:50] if not parse(cell))
    thorough, returning = len(layout.lines) if ways else layout.start + SAMPLED, False
    # A word after every reading has been weighed as their unit.
    afters = {_after(layout, cells, gauge) for cells in layout.sample}
    usual = afters.pop() if len(afters) == 1 else ""
    for at, text in enumerate(layout.lines[layout.start :], layout.start):
        # Nearly every line of a long file is regular, and this takes it at a fraction of the cost.
        if at >= thorough and not returning and (match := regular(text)):
            rows.places.append(at)
            rows.shaft.digits.append(clock_digits(match["shaft"]) if clock else match["shaft"])
            rows.gauge.digits.append(match["gauge"])
            continue
        bare, line = text.strip(blank), layout.numbers[at]
        if not bare:
            continue
        cells = layout.cells(text)
        if part.width and not (_text(cells, shaft) or _text(cells, gauge)):
            continue
        first, second = _cell(cells, shaft, units[0]), _cell(cells, gauge, units[1])
        if isinstance(first, str) or isinstance(second, str):
            if (
                not numbered(cells)
                and len(bare.split()) <= 3
                and (way := _way(bare, anywhere=True))
            ):
                returning = way < 0
            _refuse_second_table(cells, part, units[1], line, way_named=returning)
            reason = first if isinstance(first, str) else str(second)
            account.leave_out(line, "it is a comment" if bare.startswith(COMMENTS) else reason)
        elif slip := layout.slip(cells, part.width):
            account.leave_out(line, f"{quoted(text, 30)} {slip}")
        elif (after := _after(layout, cells, gauge)) != usual and changes_a_number(after):
            account.leave_out(line, f"{quoted(after, 30)} may change its reading")
        else:
            beside = [it.strip() for index, it in enumerate(cells[:50]) if index not in numeric]
            way = sum(map(_way, beside))
            words = " ".join(filter(None, [first[1], second[1], *beside]))
            if first[1] or second[1] or (WORDS.search(words) and not way):
                account.remark(line, words)
            if way < 0 or (returning and not way):
                rows.back.append(len(rows.places))
            rows.places.append(at)
            rows.shaft.add(first[0])
            rows.gauge.add(second[0])
    return rows


def _after(layout: TableLayout, cells: list[str], gauge: FileColumn) -> str:
    """The word after a reading, where spaces have made it a cell of its own."""
    word = "".join(cells[gauge.index + 1 :][:1]) if layout.separator == SPACES else ""
    return (
        ""
        if not word or parse(word) or word.lower().rstrip(".") in ALSO_WORDS or word == "-"
        else word
    )


def _way(words: str, anywhere: bool = False) -> int:
    """1 for a word that means forward, -1 for back, and else 0."""
    if not words:
        return 0
    text = normal(words[:100]).rstrip(".:")
    there, back = ((it.search if anywhere else it.fullmatch)(text) for it in (FORWARD, BACK))
    return bool(there) - bool(back)


def _regular_line(
    layout: TableLayout, shaft: FileColumn, gauge: FileColumn, clock: bool
) -> re.Pattern[str]:
    """A line of the usual width, whose two cells are plain numbers with the usual ending."""
    separator = re.escape(layout.separator)
    marks = "." if layout.separator == "," else ".,"
    bare = rf"[+-]?\d{{1,20}}(?:[{marks}]\d{{1,20}})?(?:[eE][+-]?\d{{1,3}})?"
    spaced = layout.separator == SPACES
    width = max(layout.columns[-1].index, shaft.index, gauge.index) + 1
    cells = [bare if spaced else f'(?:[^"{separator}]*+|"[^"]*+")'] * width
    for name, column in (("shaft", shaft), ("gauge", gauge)):
        ending = re.escape(_ending(layout, column))
        cells[column.index] = f'(?P<{name}_quote>"?)(?P<{name}>{bare}){ending}(?P={name}_quote)'
    if clock:
        cells[shaft.index] = f"(?P<shaft>{ISO_CLOCK})"
    between = r"[ \t]+" if spaced else f"{separator} *+"
    # Words that end the first lines have been named, and may end any other.
    tails = {layout.separator.join(row[width:]) for row in layout.top}
    known = [it for it in tails if it and not re.search(r"\d", it) and not changes_a_number(it)]
    tail = f"(?:{between}(?:{'|'.join(map(re.escape, known))}))?" if known else ""
    return re.compile(f" *+{between.join(cells)}{tail}[ {separator}]*", re.ASCII)


def _ending(layout: TableLayout, column: FileColumn) -> str:
    """The column's own unit, as its cells are seen to end in it. Such a cell needs no record."""
    text = layout.texts(column.index)[len(layout.sample) // 2]
    cell, ending = parse(text), text.lstrip("+-0123456789.,")
    plain = not re.search(r"\d", ending) and not DEAD_CENTRE.search(ending)
    return ending if cell and cell.unit == column.unit and plain else ""


def _text(cells: list[str], column: FileColumn) -> str:
    return cells[column.index].strip() if column.index < len(cells) else ""


def _cell(cells: list[str], column: FileColumn, unit: Unit) -> tuple[ParsedCell, str] | str:
    """The cell with any remark in it, or why it cannot be used."""
    text, where = _text(cells, column), f"column {column.index + 1}"
    if not text:
        return f"{where} is empty"
    found = (cell, "") if (cell := parse(text)) else remarked(text)
    centre = not found and unit.kind is Kind.ANGLE and DEAD_CENTRE.fullmatch(normal(text))
    if centre and not datum(centre)[1]:
        found = ParsedCell(str(datum(centre)[0]), DEGREES), ""
    if not found or found[0].second:
        return f"{quoted(text, 30)} in {where} is not a number"
    own = found[0].unit
    if own and own != column.unit and own.kind is not unit.kind:
        return f"{quoted(text, 30)} in {where} is no {unit.kind}"
    return found


def _refuse_second_table(
    cells: list[str], part: TablePart, unit: Unit, line: int, way_named: bool
) -> None:
    shaft, text = _text(cells, part.shaft)[:200], _text(cells, part.gauge)[:200]
    if not (text[:1].isalpha() or is_scale(text)) or parse(cells[0]):
        return
    other, header = unit_in(text), part.gauge.header
    renamed = shaft == part.shaft.header != "" and name_in(text) not in name_in(header)
    if other and other.kind is unit.kind and other not in (unit, part.gauge.unit):
        differs = f"in {other.name} where the first is in {unit.name}"
    elif renamed and not way_named:
        differs = f"of {quoted(text)} where the first is of {quoted(header)}"
    else:
        return
    raise InputError(f"A second table begins on line {line}, {differs}. Keep one table to a file.")
