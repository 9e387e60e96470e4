"""One number that is spread over several columns, and two numbers that share one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kinematics.errors import InputError
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, MINUTE, SECOND
from kinematics.readers.notation.cells import parse
from kinematics.readers.notation.measures import DEGREES, any_unit_named, name_in
from kinematics.readers.notation.vocabulary import ANGLE, BACK, FORWARD, SHAFT, normal
from kinematics.readers.sources.lines import SPACES

MINUTES = re.compile(rf"\(?(?:{MINUTE}|arc ?min\w*|minut\w+|минут\w*)\)?")
SECONDS = re.compile(rf"\(?(?:{SECOND}|arc ?sec\w*|se[ck][ou]nd\w*|секунд\w*)\)?")
SIGNS = {"+", "-", "−", "–"}
STROKED = re.compile(r"(.*?)([^\W\d_]+\d?) ?[/\\] ?([^\W\d_]+\d?)(.*)")
INCH_FRACTIONS = {"2", "4", "8", "16", "32", "64"}


def _get(cells: Sequence[str], index: int) -> str:
    return cells[index].strip() if 0 <= index < len(cells) else ""


def _moved(
    layout: TableLayout, source: int, target: int, join: Callable[[str, str], str]
) -> TableLayout:
    """Joins each cell of one column to that of another. The columns keep their numbers."""

    def change(cells: list[str]) -> list[str]:
        cells = [*cells, *[""] * (max(source, target) + 1 - len(cells))]
        if _get(cells, source):
            cells[target] = join(_get(cells, target), _get(cells, source))
        cells[source] = ""
        return cells

    headers = ["" if index == source else it for index, it in enumerate(layout.headers)]
    return layout.rewritten(change, headers)


def _bare(number: str) -> str:
    return re.sub(r"(?:[.,]0*)?[°',]?$", "", number, count=1)


def _is_angle(column: FileColumn) -> bool:
    if column.unit:
        return column.unit == DEGREES
    return bool(ANGLE.search(normal(column.header)) or SHAFT.search(normal(column.header)))


def without_column_numbers(layout: TableLayout) -> TableLayout:
    """Forms number their columns in a row under the header, and programs in place of one."""
    if len(layout.top) < 3 or layout.top[0] != layout.cells(layout.lines[layout.start]):
        return layout
    first = [cell.strip() for cell in layout.top[0] if cell.strip()]
    zero = first[0] == "0"
    counts = first == [str(at + 1 - zero) for at in range(len(first))] and len(first) > 1
    following = layout.values(layout.columns[0], layout.top[1:3])
    if not counts or len(following) < 2 or not following[0] <= int(first[0]) < following[1]:
        return layout
    lines = [*layout.lines[: layout.start], "", *layout.lines[layout.start + 1 :]]
    note = f"Line {layout.numbers[layout.start]} is left out: it numbers the columns."
    return replace(layout, lines=lines).rewritten(list, layout.headers, note)


def with_minutes(layout: TableLayout) -> TableLayout:
    """Degrees, minutes and seconds of arc in a column each."""
    by_index = {column.index: column for column in (*layout.columns, *layout.sparse)}

    def holds(index: int, words: re.Pattern[str]) -> bool:
        if not (column := by_index.get(index)):
            return False
        header, values = normal(column.header), layout.values(column)
        named = words.fullmatch(re.sub(rf"\w*(?:{ANGLE.pattern})\w*", "", header).strip(" ,_"))
        # The minutes of a clock only ever rise, and a minimum stands beside a maximum.
        clock = (
            len(values) > 4
            and (np.diff(values) >= 0).all()
            and np.ptp(values)
            and "'" not in header
        )
        extreme = any(normal(other).startswith(("max", "макс")) for other in layout.headers)
        return bool(named and not clock and not extreme and ((values >= 0) & (values < 60)).all())

    for column in layout.columns[:50]:
        at = column.index
        whole = _is_angle(column) and not (layout.values(column) % 1).any()
        if whole and holds(at + 1, MINUTES) and len(layout.columns) > 2:
            seconds = holds(at + 2, SECONDS) and len(layout.columns) > 3
            layout = _moved(layout, at + 1, at, lambda deg, part: f"{_bare(deg)}°{_bare(part)}'")
            if seconds:
                layout = _moved(layout, at + 2, at, lambda arc, part: f"{arc}{_bare(part)}''")
    return layout


def with_words(layout: TableLayout) -> TableLayout:
    """A column of units, signs or dead centres goes to its numbers, and a label to their header."""
    numeric = [column.index for column in layout.columns]
    shaft = next((column.index for column in layout.columns if _is_angle(column)), numeric[0])
    unitless = {column.index for column in layout.columns if not column.unit}
    spaced = layout.separator == SPACES
    for index in range(min(max(map(len, layout.sample)), 50)):
        texts = layout.texts(index)
        filled = list(filter(None, texts))
        if index in numeric or not filled:
            continue
        centres = [found for text in filled if (found := DEAD_CENTRE.fullmatch(normal(text)))]
        sided = any(found["before"] or found["ahead"] for found in centres)
        everywhere = len(filled) > 0.9 * len(texts)
        # Under spaces, a unit has joined its number already, unless it begins a remark.
        own_cells = (everywhere or not spaced) and "N" not in filled and index - 1 in unitless
        if centres and (sided or any(found["after"] or found["behind"] for found in centres)):
            layout = _moved(layout, index, shaft, "{} {}".format)
        elif index + 1 in numeric and set(filled) <= SIGNS and set(texts) != {"-"}:
            layout = _moved(layout, index, index + 1, lambda size, sign: sign + size)
        elif everywhere and _labels(layout, index, filled, numeric):
            headers = [*layout.headers, *[""] * (index + 2 - len(layout.headers))]
            headers[index + 1] = filled[0].rstrip(":=")
            layout = _moved(layout, index, index + 1, lambda value, _: value)
            layout = layout.rewritten(list, headers)
        elif own_cells and all(map(any_unit_named, filled)):
            layout = _moved(layout, index, index - 1, "{} {}".format)
    return layout


def _labels(layout: TableLayout, index: int, words: Sequence[str], numeric: Sequence[int]) -> bool:
    """Whether one word stands before a nameless column, in lines that begin with such a word."""
    nameless = index + 1 in numeric and not _get(layout.headers, index + 1)
    lettered = words[0][0].isalpha() and not any_unit_named(words[0].rstrip(":="))
    return nameless and lettered and len(set(words)) == 1 and 0 not in numeric


def without_pairs(layout: TableLayout) -> TableLayout:
    """`0.40/0.43` becomes two columns: two passes, unless the header has two other names."""
    for column in reversed(layout.columns[:50]):
        cells = [cell for cell in map(parse, layout.texts(column.index)) if cell]
        pairs = [cell for cell in cells if cell.second]
        if len(pairs) <= len(cells) / 2:
            continue
        if all(cell.second in INCH_FRACTIONS for cell in pairs):
            raise InputError(f"There are fractions in {column.title}. Write them as decimals.")
        at = column.index

        def change(cells: list[str], at: int = at) -> list[str]:
            cell = parse(_get(cells, at))
            both = [_get(cells, at), ""]
            if cell and cell.second:
                both = [f"{it} {cell.unit.name if cell.unit else ''}" for it in cell[::2]]
            return [*cells[:at], *map(str.strip, both), *cells[at + 1 :]]

        headers = [*layout.headers, *[""] * (at + 1 - len(layout.headers))]
        first = layout.values(column)
        apart = [
            float(it.digits.replace(",", ".")) - float(it.second.replace(",", ".")) for it in pairs
        ]
        close = len(first) > 0 and np.median(np.abs(apart)) < 0.2 * np.ptp(first)
        names, note = _two_names(column, bool(close))
        layout = layout.rewritten(change, [*headers[:at], *names, *headers[at + 1 :]], note)
    return layout


def _two_names(column: FileColumn, close: bool) -> tuple[list[str], str]:
    found = STROKED.fullmatch(column.header)
    if found and name_in(found[2]) and name_in(found[3]):
        return [f"{found[1]}{name}{found[4]}" for name in found.group(2, 3)], ""
    if not close:
        return [f"First {column.header}".strip(), f"Second {column.header}".strip()], ""
    rest = FORWARD.sub("", BACK.sub("", normal(column.header))).strip()
    name = rest if BACK.search(normal(column.header)) else column.header
    note = f"The two numbers in {column.title} are read as a forward pass and a return pass."
    return [f"There {name}".strip(), f"Back {name}".strip()], note
