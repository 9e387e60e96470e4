"""A table that runs across the page, in one block or several, turned to run down it.

Angle   0     45    90    135      <- a strip
Dial    0.40  1.15  2.90  4.65     <- these two strips are a block
Angle   180   225   270   315
Dial    5.30  4.55  2.80  1.05
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.readers.layouts.separators import (
    SPACES,
    find_separator,
    is_comment,
    numeric_indices,
    split_line,
)
from kinematics.readers.notation.cells import parse_cell, to_number
from kinematics.readers.notation.header_units import header_unit
from kinematics.readers.notation.measures import Kind, any_unit_named, is_scale
from kinematics.readers.notation.number_cells import join_cells, keep_number_cells
from kinematics.readers.notation.vocabulary import names_an_axis, normalise
from kinematics.readers.options import MAX_TITLE_ROWS
from kinematics.readers.sources.lines import DIGIT, Lines

MAX_LINES_ACROSS = 200  # a table with more lines of numbers runs down the page
MIN_ACROSS = 4  # cells in the first strip; a line with fewer belongs to the title
MIN_STEP_DEG = 5  # of angles that nothing names; finer steps could be readings
STEP_TOLERANCE = 0.02  # the share by which even steps may differ, as they are rounded
MAX_LINES_NAMED = 10


class Strip(NamedTuple):
    """One line: the angles or one gauge's readings, with the words before them."""

    line_index: int
    label: str
    cells: list[str]

    @property
    def values(self) -> Array:
        """The numbers among its cells."""
        return np.array([to_number(cell.digits) for cell in map(parse_cell, self.cells) if cell])

    @property
    def is_axis(self) -> bool:
        """Whether its label says that it holds angles or times."""
        unit = header_unit(self.label)
        return unit.kind in (Kind.ANGLE, Kind.TIME) if unit else names_an_axis(self.label)


def transpose_if_across(lines: Lines) -> Lines:
    """Make a column of each strip of a table that runs across. Other lines become its title."""
    searched = lines.text[:MAX_TITLE_ROWS]
    with_digits = [index for index, line in enumerate(searched) if DIGIT.search(line)]
    if not 2 <= len(with_digits) <= MAX_LINES_ACROSS:
        return lines
    separator = find_separator([lines.text[index] for index in with_digits])
    strips = _find_strips(lines.text, with_digits, separator)
    height = _block_height(strips) if len(strips) >= 2 else 0
    if not height:
        return lines

    first_index = strips[0].line_index
    strip_indices = {strip.line_index for strip in strips}
    others = [index for index in range(len(lines.text)) if index not in strip_indices]
    labels = [strip.label for strip in strips[:height]]
    text = [lines.text[index].replace("\t", " ") for index in others]
    text.append("\t".join(labels))
    numbers = [lines.numbers[index] for index in (*others, first_index)]
    for start in range(0, len(strips), height):
        block = strips[start : start + height]
        _check_block(block, labels, separator, lines.numbers)
        if start:  # so that a block whose angles start again is noticed
            text.append("")
            numbers.append(lines.numbers[block[0].line_index])
        for cells in zip_longest(*(strip.cells for strip in block), fillvalue=""):
            text.append(join_cells(cells))
            numbers.append(lines.numbers[block[1].line_index])
    notes = [
        f"Line {lines.numbers[index]} is left out: it is not a row of the table."
        for index in others
        if index > first_index and DIGIT.search(lines.text[index])
    ]
    return lines._replace(
        text=text, numbers=numbers, notes=(*lines.notes, *notes[:MAX_LINES_NAMED])
    )


def _find_strips(text: Sequence[str], indices: Sequence[int], separator: str) -> list[Strip]:
    """Give the strips among some lines, from the first that is long enough to be the angles."""
    strips: list[Strip] = []
    for index in indices:
        strip = _parse_strip(index, text[index], separator)
        if strip and (strips or len(strip.cells) >= MIN_ACROSS):
            strips.append(strip)
    return strips


def _parse_strip(line_index: int, line: str, separator: str) -> Strip | None:
    """Part a line into its label and its cells, if most of those are numbers."""
    if separator == SPACES:
        cells = split_line(keep_number_cells(line, line.replace(": ", " ", 1)), separator)
    else:
        cells = split_line(line, separator)
    while cells and not cells[-1].strip():
        cells.pop()
    numeric = numeric_indices(cells)
    if not numeric or is_comment(line):
        return None
    end = _end_of_label(cells, min(numeric), separator)
    label = " ".join(" ".join(cells[:end]).split()).rstrip(":")
    strip = Strip(line_index, label, cells[end:])
    return strip if len(strip.values) > len(strip.cells) / 2 else None


def _end_of_label(cells: Sequence[str], first_number: int, separator: str) -> int:
    """Give the index of the first cell after the label and its unit."""
    if separator == SPACES:
        ends_in_scale = first_number and is_scale(cells[first_number].rstrip(":"))
        return first_number + 1 if ends_in_scale else first_number
    # The readings may begin with a bad or an empty cell, so the label is only the first word.
    filled = [index for index in range(first_number) if cells[index].strip()]
    end = filled[0] + 1 if filled else first_number
    if end < first_number and any_unit_named(cells[end]):
        end += 1
    return end


def _is_monotonic(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())


def _block_height(strips: Sequence[Strip]) -> int:
    """Give how many strips make a block, or 0 if the table runs down the page after all."""
    first, second = strips[:2]
    labelled = bool(first.label and second.label and first.label != second.label)
    # The factor was chosen by trial.
    much_wider_than_high = _is_monotonic(first.values) and len(first.values) > 2 * len(strips) + 3
    if not ((labelled and _labels_an_axis(strips)) or much_wider_than_high or _has_steps(strips)):
        return 0
    next_angle = first.values[-1] + np.diff(first.values)[-1]
    for height, strip in enumerate(strips[2:], start=2):
        if strip.label:
            begins_a_block = strip.label == first.label
        else:
            begins_a_block = bool(np.isclose(strip.values[0], next_angle))
        if begins_a_block:
            return height
    return len(strips) if labelled or much_wider_than_high or len(strips) < MIN_ACROSS else 0


def _labels_an_axis(strips: Sequence[Strip]) -> bool:
    """Whether the first strip is labelled as angles, or one of the next two is and runs on."""
    if strips[0].is_axis:
        return True
    all_labelled = all(strip.label for strip in strips)
    return all_labelled and any(
        strip.is_axis and _is_monotonic(strip.values) for strip in strips[:3]
    )


def _has_steps(strips: Sequence[Strip]) -> bool:
    """Whether the first strip steps evenly as angles do, and nothing else does so."""
    first, second = strips[0].values, strips[1].values
    steps = np.diff(first)
    if not _is_monotonic(first) or not np.allclose(steps, steps[0], rtol=STEP_TOLERANCE):
        return False
    first_column = np.array([strip.values[0] for strip in strips])
    runs_down = len(strips) > 2 and _is_monotonic(first_column)
    second_is_even = _is_monotonic(second) and np.ptp(np.diff(second)) == 0
    return bool(abs(steps[0]) >= MIN_STEP_DEG and not runs_down and not second_is_even)


def _check_block(
    block: Sequence[Strip], labels: Sequence[str], separator: str, numbers: Sequence[int]
) -> None:
    """Refuse a block that differs from the first, or whose readings do not fit its angles."""
    angles = block[0]
    line = numbers[angles.line_index]
    if len(block) < len(labels):
        raise InputError(
            f"The table runs across the page, and its block on line {line} lacks a row."
        )
    for strip, label in zip(block, labels, strict=True):
        where = f"The table runs across the page, and line {numbers[strip.line_index]}"
        if strip.label and normalise(strip.label) != normalise(label):
            raise InputError(
                f"{where} begins with {quoted(strip.label)} where the first block has "
                f"{quoted(label)}. Keep one table to a file."
            )
        surplus = len(strip.cells) - len(angles.cells)
        # Spaces do not show which cell is the missing one.
        if surplus > 0 or (surplus < 0 and separator == SPACES):
            raise InputError(
                f"{where} has {len(strip.cells)} cells for the {len(angles.cells)} angles of "
                f"line {line}. Write a question mark for a missing reading."
            )
