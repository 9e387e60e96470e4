"""The quick way to read a table's regular lines: of the usual width, with two plain numbers.

Nearly every line of a long file is regular, and one match reads it at a fraction of the cost of
splitting and parsing it. The quick way must take no line in which the long way would find fault.
"""

import re
from collections.abc import Callable
from typing import TypeAlias

from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.separators import SPACES, splits_at_tabs
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE
from kinematics.readers.notation.cells import (
    ISO_CLOCK,
    PLAIN,
    changes_a_number,
    clock_digits,
    parse_cell,
)
from kinematics.readers.notation.number_cells import NumberCell, TypedLine
from kinematics.readers.sources.lines import DIGIT

# The shaft's and the gauge's cell: each the digits of a text, or a workbook's number.
CellPair: TypeAlias = tuple[str | float, str | float]
QuickReader: TypeAlias = Callable[[str], CellPair | None]


def quick_reader(layout: TableLayout, part: TablePart) -> QuickReader:
    """Make the function that gives the two cells of a regular line, and None for any other."""
    pattern = _regular_line_pattern(layout, part)
    match_regular = pattern.fullmatch
    # A group is found more quickly by its number than by its name.
    shaft_group, gauge_group = pattern.groupindex["shaft"], pattern.groupindex["gauge"]
    has_clock = _is_iso_clock(layout, part.shaft)
    shaft_index, gauge_index = part.shaft.index, part.gauge.index

    def read_by_pattern(line: str) -> CellPair | None:
        regular = match_regular(line)
        if not regular:
            return None
        shaft, gauge = regular.group(shaft_group, gauge_group)
        if has_clock:
            shaft = clock_digits(shaft)
        if not isinstance(line, TypedLine):
            return shaft, gauge
        if not splits_at_tabs(line, layout.separator):
            return None
        return (
            float(shaft) if shaft_index in line.number_columns else shaft,
            float(gauge) if gauge_index in line.number_columns else gauge,
        )

    if _has_bare_number_cells(layout, part):
        return _number_reader(layout, part, otherwise=read_by_pattern)
    return read_by_pattern


def _has_bare_number_cells(layout: TableLayout, part: TablePart) -> bool:
    """Whether both columns are a workbook's numbers with no unit in their cells, as a rule."""
    middle = len(layout.sample) // 2
    cells = [layout.texts(column.index)[middle] for column in (part.shaft, part.gauge)]
    are_bare = all(isinstance(cell, NumberCell) and PLAIN.fullmatch(cell) for cell in cells)
    return layout.separator == "\t" and are_bare


def _number_reader(layout: TableLayout, part: TablePart, otherwise: QuickReader) -> QuickReader:
    """Make the reader for a workbook's numbers, which need no pattern to be recognised."""
    shaft_index, gauge_index = part.shaft.index, part.gauge.index
    needed = frozenset([shaft_index, gauge_index])
    width = _row_width(layout, part)
    tails = set(_harmless_tails(layout, width))

    def read_numbers(line: str) -> CellPair | None:
        if isinstance(line, TypedLine) and needed <= line.number_columns and '"' not in line:
            cells = line.split("\t", width)
            if len(cells) == width or (len(cells) > width and cells[width] in tails):
                try:
                    return float(cells[shaft_index]), float(cells[gauge_index])
                except ValueError:  # a unit or a remark was joined to this one
                    return None
        return otherwise(line)

    return read_numbers


def _row_width(layout: TableLayout, part: TablePart) -> int:
    return max(layout.width, part.shaft.index + 1, part.gauge.index + 1)


def _is_iso_clock(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column holds times in the form `ISO_CLOCK`."""
    return bool(re.fullmatch(ISO_CLOCK, layout.texts(column.index)[-1]))


def _regular_line_pattern(layout: TableLayout, part: TablePart) -> re.Pattern[str]:
    """Make the pattern. Its groups "shaft" and "gauge" are digits, or the shaft's ISO time."""
    separator = re.escape(layout.separator)
    marks = "." if layout.separator == "," else ".,"
    number = rf"[+-]?\d{{1,20}}(?:[{marks}]\d{{1,20}})?(?:[eE][+-]?\d{{1,3}})?"
    if layout.separator == SPACES:
        other_cell = number
        between = r"[ \t]+"
    else:
        other_cell = f'(?:[^"{separator}]*+|"[^"]*+")'
        between = f"{separator} *+"

    width = _row_width(layout, part)
    cells = [other_cell] * width
    for name, column in (("shaft", part.shaft), ("gauge", part.gauge)):
        unit = re.escape(_unit_ending(layout, column))
        cells[column.index] = f'(?P<{name}_quote>"?)(?P<{name}>{number}){unit}(?P={name}_quote)'
    if _is_iso_clock(layout, part.shaft):
        cells[part.shaft.index] = f"(?P<shaft>{ISO_CLOCK})"

    tails = "|".join(map(re.escape, _harmless_tails(layout, width)))
    tail = f"(?:{between}(?:{tails}))?" if tails else ""
    return re.compile(f" *+{between.join(cells)}{tail}[ {separator}]*", re.ASCII)


def _unit_ending(layout: TableLayout, column: FileColumn) -> str:
    """Give the column's own unit as its cells end in it, or "". Such a cell needs no record."""
    text = layout.texts(column.index)[len(layout.sample) // 2]
    cell = parse_cell(text)
    ending = text.lstrip("+-0123456789.,")
    if not cell or not cell.unit or cell.mark or ending.rstrip().endswith(("-", "−", "–", ")")):
        return ""  # a mark or a sign after the number must be looked at in each line
    is_only_a_unit = not DIGIT.search(ending) and not DEAD_CENTRE.search(ending)
    return ending if cell.unit == column.unit and is_only_a_unit else ""


def _harmless_tails(layout: TableLayout, width: int) -> list[str]:
    """Give the words that end the first lines. They are reported there, and may end any other."""
    tails = {layout.separator.join(row[width:]) for row in layout.top}
    return [
        tail for tail in tails if tail and not DIGIT.search(tail) and not changes_a_number(tail)
    ]
