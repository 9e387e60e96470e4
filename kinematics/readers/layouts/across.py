"""A table that runs across the page, in one block or several, turned to run down it."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.readers.layouts.headers import is_scale, names_an_axis
from kinematics.readers.notation.cells import number, parse
from kinematics.readers.notation.measures import Kind, any_unit_named, unit_in
from kinematics.readers.notation.vocabulary import normal
from kinematics.readers.sources.lines import (
    COMMENTS,
    DIGIT,
    SPACES,
    Lines,
    numbered,
    separator_of,
    split,
)

MAX_LINES_ACROSS = 200
MIN_ACROSS = 4
FINEST_STEP = 5  # of angles that nothing names


class Strip(NamedTuple):
    """One line: the angles or one gauge's readings, with the words before them."""

    at: int
    label: str
    cells: list[str]

    @property
    def values(self) -> Array:
        return np.array([number(cell.digits) for cell in map(parse, self.cells) if cell])

    @property
    def is_axis(self) -> bool:
        unit = unit_in(self.label)
        return unit.kind in (Kind.ANGLE, Kind.TIME) if unit else names_an_axis(self.label)


def turned_down(lines: Lines) -> Lines:
    filled = [at for at, line in enumerate(lines.text[:1000]) if DIGIT.search(line)]
    if not 2 <= len(filled) <= MAX_LINES_ACROSS:
        return lines
    separator = separator_of([lines.text[at] for at in filled])
    strips = [strip for at in filled if (strip := _strip(at, lines.text[at], separator))]
    while strips and len(strips[0].cells) < MIN_ACROSS:
        del strips[0]
    if len(strips) < 2 or not (height := _height(strips)):
        return lines
    used = {strip.at for strip in strips}
    others = [at for at in range(len(lines.text)) if at not in used]
    text = [lines.text[at].replace("\t", " ") for at in others]
    numbers = [lines.numbers[at] for at in (*others, strips[0].at)]
    labels = [strip.label for strip in strips[:height]]
    text.append("\t".join(labels))
    for start in range(0, len(strips), height):
        block = strips[start : start + height]
        _check(block, labels, separator, lines.numbers)
        for cells in zip_longest(*(strip.cells for strip in block), fillvalue=""):
            text.append("\t".join(cells))
            numbers.append(lines.numbers[block[1].at])
    skipped = [at for at in others if at > strips[0].at and DIGIT.search(lines.text[at])]
    notes = [f"Line {lines.numbers[at]} is left out: it is no row of the table." for at in skipped]
    return lines._replace(text=text, numbers=numbers, notes=(*lines.notes, *notes[:10]))


def _strip(at: int, line: str, separator: str) -> Strip | None:
    cells = split(line.replace(": ", " ", 1) if separator == SPACES else line, separator)
    while cells and not cells[-1].strip():
        cells.pop()
    found = numbered(cells)
    if not found or line.lstrip().startswith(COMMENTS):
        return None
    first = min(found)
    if separator != SPACES:
        # After its label and its unit, a row may begin with a bad or an empty cell.
        words = [index for index in range(first) if cells[index].strip()]
        first = words[0] + 1 if words else first
        first += first < min(found) and bool(any_unit_named(cells[first]))
    elif first and is_scale(cells[first].rstrip(":")):
        first += 1
    label = " ".join(" ".join(cells[:first]).split()).rstrip(":")
    strip = Strip(at, label, cells[first:])
    return strip if len(strip.values) > len(strip.cells) / 2 else None


def _steady(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())


def _height(strips: Sequence[Strip]) -> int:
    """How many lines make a block, or 0 if the table runs down the page after all."""
    first, steps = strips[0], np.diff(strips[0].values)
    even = _steady(first.values) and np.allclose(steps, steps[0], rtol=0.02)
    named = all(strip.label for strip in strips[:2]) and first.label != strips[1].label
    long = _steady(first.values) and len(first.values) > 2 * len(strips) + 3
    down = len(strips) > 2 and _steady(np.array([it.values[0] for it in strips]))
    alike = _steady(strips[1].values) and np.ptp(np.diff(strips[1].values)) == 0
    labels = {strip.label for strip in strips}
    axis = any(strip.is_axis and _steady(strip.values) for strip in strips[:3])
    stepped = even and abs(steps[0]) >= FINEST_STEP and not down and not alike
    if not ((named and axis and "" not in labels) or (named and first.is_axis) or long or stepped):
        return 0
    for height, strip in enumerate(strips[2:], 2):
        follows = np.isclose(strip.values[0], first.values[-1] + steps[-1])
        if strip.label == first.label if strip.label else follows:
            return height
    return len(strips) if named or long or len(strips) < MIN_ACROSS else 0


def _check(
    block: Sequence[Strip], labels: Sequence[str], separator: str, numbers: Sequence[int]
) -> None:
    line = numbers[block[0].at]
    if len(block) < len(labels):
        raise InputError(
            f"The table runs across the page, and its block on line {line} lacks a row."
        )
    for strip, label in zip(block, labels, strict=True):
        where = f"The table runs across the page, and line {numbers[strip.at]}"
        if strip.label and normal(strip.label) != normal(label):
            raise InputError(
                f"{where} begins with {quoted(strip.label)} where the first block has "
                f"{quoted(label)}. Keep one table to a file."
            )
        spare = len(strip.cells) - len(block[0].cells)
        if spare > 0 or (spare and separator == SPACES):
            raise InputError(
                f"{where} has {len(strip.cells)} cells for the {len(block[0].cells)} angles of "
                f"line {line}. Write a question mark for a missing reading."
            )
