"""A notebook's short ways with repeats: a ditto mark, and three readings or more in one cell."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.readers.layouts.joins import MAX_PASS_DIFFERENCE
from kinematics.readers.layouts.separators import SEPARATORS, split_line
from kinematics.readers.layouts.table import TableLayout
from kinematics.readers.notation.cells import MAX_REMARK_LENGTH, parse_cell, to_number
from kinematics.readers.notation.marks import DITTO
from kinematics.readers.notation.number_cells import join_cells
from kinematics.readers.options import MAX_TITLE_ROWS
from kinematics.readers.sources.lines import Lines, sample_with_digits

NUMBER = r"[+-]?\d*[.,]?\d+"
BETWEEN = r" ?[/\\;] ?|,? "
SEVERAL = re.compile(rf"(?P<numbers>{NUMBER}(?:(?:{BETWEEN}){NUMBER})+)(?P<unit> ?[^\d.,/]\D*)?")
MIN_IN_A_CELL = 3  # two are a pass there and back: see `joins.split_pairs`


def fill_dittos(layout: TableLayout) -> TableLayout:
    """Put the cell above in place of each ditto mark."""
    body = layout.lines[layout.start : layout.start + MAX_TITLE_ROWS]
    rows = (layout.cells(line) for line in body if DITTO.search(line))
    indices = [column.index for column in layout.columns]
    if not any(_is_ditto(cells[index]) for cells in rows for index in indices if cells[index:]):
        return layout
    above: list[str] = []

    def fill(cells: list[str]) -> list[str]:
        filled = [
            above[index] if _is_ditto(cell) and index < len(above) else cell
            for index, cell in enumerate(cells)
        ]
        if _is_ditto(cells[-1]):  # it also repeats any mark or words after the number
            filled += above[len(cells) :]
        above[:] = filled
        return filled

    return layout.rewritten(fill, layout.headers, "A ditto mark is read as the cell above it.")


def spread_repeated_readings(lines: Lines) -> Lines:
    """Make three rows of `45  1.14/1.15/1.16`, if they are near enough to be one gauge's."""
    sample = sample_with_digits(lines.text)
    separator = next((mark for mark in SEPARATORS if _holds_repeats(sample, mark)), None)
    if not separator:
        return lines
    text = []
    numbers = []
    for line, number in zip(lines.text, lines.numbers, strict=True):
        cells = split_line(line, separator)
        rows = [line]
        for index, cell in enumerate(cells):
            if readings := _readings_in(cell):
                before, after = cells[:index], cells[index + 1 :]
                rows = [_join([*before, reading, *after], separator) for reading in readings]
        text += rows
        numbers += [number] * len(rows)
    note = "The numbers that share a cell are read as repeated readings at one angle."
    return lines._replace(text=text, numbers=numbers, notes=(*lines.notes, note))


def _is_ditto(cell: str) -> bool:
    return bool(DITTO.fullmatch(cell.strip()))


def _join(cells: list[str], separator: str) -> str:
    if separator == "\t":
        return join_cells(cells)
    return separator.join(f'"{cell}"' if separator in cell else cell for cell in cells)


def _readings_in(cell: str) -> list[str]:
    """Give the readings of a cell that holds several, each with the cell's unit, and else []."""
    several = SEVERAL.fullmatch(cell.strip()) if len(cell) < MAX_REMARK_LENGTH else None
    if not several or ((parsed := parse_cell(cell)) and not parsed.second):
        return []
    return [number + (several["unit"] or "") for number in re.split(BETWEEN, several["numbers"])]


def _holds_repeats(sample: Sequence[str], separator: str) -> bool:
    """Whether most lines have one number beside a cell of several, which differ only a little."""
    repeats = []
    for line in sample:
        cells = split_line(line, separator) if separator in line else []
        several = [readings for readings in map(_readings_in, cells) if readings]
        if len(several) == 1 and len(several[0]) >= MIN_IN_A_CELL and any(map(parse_cell, cells)):
            parsed = filter(None, map(parse_cell, several[0]))
            repeats.append([to_number(cell.digits) for cell in parsed])
    if len(repeats) <= len(sample) / 2 or not all(repeats):
        return False
    spread = np.median([np.ptp(readings) for readings in repeats])
    travel = np.ptp([readings[0] for readings in repeats])
    return bool(spread < MAX_PASS_DIFFERENCE * travel)
