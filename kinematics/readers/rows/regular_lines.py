"""A pattern for a table's regular lines: those of the usual width, with two plain numbers.

Nearly every line of a long file is regular, and one match reads it at a fraction of the cost of
splitting and parsing it. The pattern must match no line in which the long way would find fault.
"""

import re

from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.separators import SPACES
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE
from kinematics.readers.notation.cells import ISO_CLOCK, changes_a_number, parse_cell
from kinematics.readers.sources.lines import DIGIT


def is_iso_clock(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column holds times in the form `ISO_CLOCK`."""
    return bool(re.fullmatch(ISO_CLOCK, layout.texts(column.index)[-1]))


def regular_line_pattern(layout: TableLayout, part: TablePart) -> re.Pattern[str]:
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

    width = max(layout.width, part.shaft.index + 1, part.gauge.index + 1)
    cells = [other_cell] * width
    for name, column in (("shaft", part.shaft), ("gauge", part.gauge)):
        unit = re.escape(_unit_ending(layout, column))
        cells[column.index] = f'(?P<{name}_quote>"?)(?P<{name}>{number}){unit}(?P={name}_quote)'
    if is_iso_clock(layout, part.shaft):
        cells[part.shaft.index] = f"(?P<shaft>{ISO_CLOCK})"

    tails = "|".join(map(re.escape, _harmless_tails(layout, width)))
    tail = f"(?:{between}(?:{tails}))?" if tails else ""
    return re.compile(f" *+{between.join(cells)}{tail}[ {separator}]*", re.ASCII)


def _unit_ending(layout: TableLayout, column: FileColumn) -> str:
    """Give the column's own unit as its cells end in it, or "". Such a cell needs no record."""
    text = layout.texts(column.index)[len(layout.sample) // 2]
    cell = parse_cell(text)
    ending = text.lstrip("+-0123456789.,")
    is_only_a_unit = not DIGIT.search(ending) and not DEAD_CENTRE.search(ending)
    return ending if cell and cell.unit == column.unit and is_only_a_unit else ""


def _harmless_tails(layout: TableLayout, width: int) -> list[str]:
    """Give the words that end the first lines. They are reported there, and may end any other."""
    tails = {layout.separator.join(row[width:]) for row in layout.top}
    return [
        tail for tail in tails if tail and not DIGIT.search(tail) and not changes_a_number(tail)
    ]
