"""The option `only`: the part of a table that the user asks for.

Head=2         the rows with 2 in the column Head, or those under the heading "Head 2"
lines=13-20    those lines of the file
Head=all       every row, as they are all one gauge's readings

Several values for one name add up. Several names must all hold.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from kinematics.errors import InputError, listed, quoted
from kinematics.readers.layouts.chain import table_of
from kinematics.readers.layouts.headers import MAX_TEXT_LENGTH
from kinematics.readers.layouts.separators import SPACES, is_comment, numeric_indices
from kinematics.readers.layouts.table import MAX_TITLE_LINES, TableLayout
from kinematics.readers.notation.cells import parse_cell
from kinematics.readers.notation.header_units import header_name
from kinematics.readers.notation.vocabulary import LETTER, names_an_axis, normalise
from kinematics.readers.options import ALL, LINES

LINE_RANGE = re.compile(r"(\d{1,9})(?: ?[-–] ?(\d{1,9}))?")
# "Head 2", "# Head no. 2, after the repair", "Head A" or "Device: bar".
HEADING = re.compile(
    rf"[\W_]*(?P<name>{LETTER}+(?: {LETTER}{{3,}})??)(?: (?i:no|nr)\b)?"
    r"(?:[\s.,;#№-]*(?=\d|\b[A-Z]\b)|\s*[:=][\s,;]*)(?P<value>\w+(?:[./-]\w+)*)"
)
PLAIN_NUMBER = re.compile(r"\d+(?:[.,]0*)?")
MAX_VALUES_NAMED = 12
MAX_NUMBER_DIGITS = 8  # a longer run of digits is a header, and not a column's number


class BlockHeading(NamedTuple):
    """A line such as "Head 2", which says whose readings follow."""

    name: str
    value: str


@lru_cache(maxsize=1024)
def parse_heading(line: str) -> BlockHeading | None:
    """Read a line as a heading, if it has that form.

    >>> parse_heading("# Head no. 2, after the repair"), parse_heading("gauge slipped")
    (BlockHeading(name='Head', value='2'), None)
    """
    heading = HEADING.match(line[:MAX_TEXT_LENGTH])
    return BlockHeading(heading["name"], heading["value"]) if heading else None


def label_key(text: str) -> str:
    """Give the form in which labels are compared: 2, 02 and 2.0 are one head."""
    text = normalise(text)
    if PLAIN_NUMBER.fullmatch(text):
        return re.split("[.,]", text)[0].lstrip("0") or "0"
    return text


def keep_only(layout: TableLayout, only: Sequence[str]) -> TableLayout:
    """Give the table with just the rows that the entries of the option `only` ask for."""
    wanted: dict[str, list[str]] = {}
    for entry in only:
        name, equals, value = entry.partition("=")
        if not equals or not name.strip():
            raise InputError(
                f"{quoted(entry)} does not say which rows to read. Write a column and its value, "
                "such as Head=2, or lines, such as lines=13-20."
            )
        wanted.setdefault(normalise(name), []).append(value.strip())
    # Lines go first, as they may have a header of their own.
    if ranges := wanted.pop(LINES, None):
        layout = _keep_line_ranges(layout, ranges)
    for name, values in wanted.items():
        column_index = _column_index(layout, name)
        if column_index is None:
            layout = _keep_under_headings(layout, name, values)
        else:
            layout = _keep_by_column(layout, column_index, values)
    return layout


def _column_index(layout: TableLayout, name: str) -> int | None:
    """Find any column, also one of words, by its number or by its header."""
    if name.isdecimal() and len(name) <= MAX_NUMBER_DIGITS:
        return int(name) - 1
    for form in (normalise, header_name):
        for index, header in enumerate(layout.headers):
            if form(header) == name:
                return index
    return None


def _keep_by_column(layout: TableLayout, column_index: int, values: list[str]) -> TableLayout:
    layout = replace(layout, selectors=layout.selectors | {column_index})
    body = range(layout.start, len(layout.lines))
    rows = {index: layout.cells(layout.lines[index]) for index in body if layout.lines[index]}
    rows = {index: cells for index, cells in rows.items() if any(map(parse_cell, cells))}
    labels = layout.labels(column_index, list(rows.values()))
    keys = {label: label_key(label) for label in dict.fromkeys(labels)}
    wanted = set(map(label_key, values))
    if ALL in wanted and ALL not in keys.values():
        return layout
    name = f"column {column_index + 1}"
    _check_values(values, list(keys), f"No row has {{}} in {name}")
    kept = [index not in rows for index in range(len(layout.lines))]
    for index, label in zip(rows, labels, strict=True):
        kept[index] = keys[label] in wanted
    note = (
        f"Only the rows with {listed(map(quoted, values), 'or')} in {name} are read: "
        f"{sum(kept[index] for index in rows):,} of {len(rows):,}."
    )
    return layout.keeping(kept, note)


def _keep_under_headings(layout: TableLayout, name: str, values: list[str]) -> TableLayout:
    headings = {}
    for index, line in enumerate(layout.source.text):
        heading = None if line[:1].isdigit() else parse_heading(line)
        if heading and normalise(heading.name) == name:
            headings[index] = heading
    if not headings:
        named = listed(map(quoted, filter(None, layout.headers[:MAX_VALUES_NAMED])), "or")
        raise InputError(
            f"The file has no column or heading {quoted(name)} to choose rows by. "
            f"Give a column's number{f', or its header: {named}' if named else ''}."
        )
    wanted = set(map(label_key, values))
    if ALL in wanted:
        return replace(layout, blocks_are_chosen=True)
    _check_values(values, [heading.value for heading in headings.values()], "No heading has {}")
    kept = []
    keep = False
    for index in range(len(layout.lines)):
        if index in headings:
            keep = label_key(headings[index].value) in wanted
        kept.append(keep)
    chosen = listed(quoted(f"{next(iter(headings.values())).name} {value}") for value in values)
    layout = _keep_lines(layout, kept, f"Only the rows under {chosen} are read.")
    return replace(layout, blocks_are_chosen=layout.blocks_are_chosen or len(wanted) > 1)


def _keep_line_ranges(layout: TableLayout, texts: list[str]) -> TableLayout:
    if ALL not in map(normalise, texts):
        ranges = []
        for text in texts:
            match = LINE_RANGE.fullmatch(text)
            if not match:
                raise InputError(
                    f"{quoted(text)} is not a range of lines. Write one such as 13-20."
                )
            ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        kept = [any(number in lines for lines in ranges) for number in layout.numbers]
        layout = _keep_lines(layout, kept, f"Only the lines {listed(texts)} are read.")
    return replace(layout, blocks_are_chosen=True)


def _check_values(values: Sequence[str], present: Sequence[str], lack: str) -> None:
    """Refuse a value that is not present. `lack` is the start of the message, with a {} for it."""
    by_key = {label_key(text): text for text in present}
    for value in values:
        if label_key(value) not in by_key:
            choices = listed(map(quoted, list(by_key.values())[:MAX_VALUES_NAMED]), "or")
            raise InputError(f"{lack.format(quoted(value))}. Choose {choices}.")


def _keep_lines(layout: TableLayout, kept: Sequence[bool], note: str) -> TableLayout:
    """Keep some lines under the table's header, or as a new table if they have their own."""
    source = layout.source
    first_row = next(
        (
            index
            for index, line in enumerate(layout.lines)
            if kept[index] and len(numeric_indices(layout.cells(line))) >= 2
        ),
        None,
    )
    if first_row is None:
        raise InputError("The lines that were chosen hold no readings. Choose others.")
    above = range(max(layout.start, first_row - MAX_TITLE_LINES), first_row)
    has_header = any(kept[index] and _is_header(layout, layout.lines[index]) for index in above)
    if first_row >= layout.start and not has_header:
        return layout.keeping(kept, note)

    def stays(index: int, line: str) -> bool:
        """The file's title stays too, as it may name the unit."""
        is_title = index < min(layout.start - 1, first_row)
        return kept[index] or (is_title and len(numeric_indices(layout.cells(line))) < 2)

    text = [line if stays(index, line) else "" for index, line in enumerate(source.text)]
    chosen = table_of(source._replace(text=text, notes=(*source.notes, note)))
    return replace(chosen, selectors=layout.selectors, blocks_are_chosen=layout.blocks_are_chosen)


def _is_header(layout: TableLayout, line: str) -> bool:
    """Whether a line has words over two columns. Under spaces any remark has, so it needs more."""
    words = [cell for cell in layout.cells(line) if cell.strip() and not parse_cell(cell)]
    if len(words) < 2:
        return False
    if layout.separator == SPACES or is_comment(line):
        return names_an_axis(line) or bool(layout.headers and layout.headers[0] in line)
    return True
