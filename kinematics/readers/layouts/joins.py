"""One number that is spread over several columns, and two numbers that share one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kinematics.errors import InputError
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS, SPACES, cell_at, pad_cells
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, MINUTE, SECOND, datum
from kinematics.readers.notation.cells import ParsedCell, parse_cell, with_decimal_point
from kinematics.readers.notation.header_units import header_name
from kinematics.readers.notation.measures import DEGREES, any_unit_named
from kinematics.readers.notation.number_cells import NumberCell
from kinematics.readers.notation.vocabulary import ANGLE, BACK, FORWARD, SHAFT, normalise

# The headers of the columns for minutes and seconds of arc.
MINUTES = re.compile(rf"\(?(?:{MINUTE}|arc ?min\w*|minut\w+|минут\w*)\)?")
SECONDS = re.compile(rf"\(?(?:{SECOND}|arc ?sec\w*|se[ck][ou]nd\w*|секунд\w*)\)?")
SIGNS = {"+", "-", "−", "–", "(+)", "(-)", "(−)"}
# Two names in one header, with what stands before and after them: "Needle/Sinker, mm".
STROKED = re.compile(r"(.*?)([^\W\d_]+\d?) ?[/\\] ?([^\W\d_]+\d?)(.*)")
INCH_FRACTIONS = {"2", "4", "8", "16", "32", "64"}
# The words that head the two columns of a pair. They must be in `FORWARD` and `BACK`, as the
# headers are read later as a user's would be.
PASS_WORDS = "There", "Back"

# These were chosen by trial.
MIN_SHARE_FILLED = 0.9  # of the rows, for a word to stand in every row
MAX_PASS_DIFFERENCE = 0.2  # of the travel, for two numbers in a cell to be one gauge's passes
MIN_CLOCK_ROWS = 5  # fewer minutes may rise by chance


def drop_column_numbers(layout: TableLayout) -> TableLayout:
    """Leave out a first row that numbers the columns, as forms and some programs have it."""
    if len(layout.top) < 3 or layout.top[0] != layout.cells(layout.lines[layout.start]):
        return layout
    cells = [cell.strip() for cell in layout.top[0] if cell.strip()]
    first_number = 0 if cells[0] == "0" else 1
    if len(cells) < 2 or cells != [str(first_number + index) for index in range(len(cells))]:
        return layout
    # It is no row of readings if the first column starts again below it.
    below = layout.values(layout.columns[0], layout.top[1:3])
    if len(below) < 2 or not below[0] <= first_number < below[1]:
        return layout
    lines = list(layout.lines)
    lines[layout.start] = ""
    note = f"Line {layout.numbers[layout.start]} is left out: it numbers the columns."
    return replace(layout, lines=lines).rewritten(list, layout.headers, note)


def join_arc_minutes(layout: TableLayout) -> TableLayout:
    """Join degrees, minutes and seconds of arc that have a column each."""
    in_degrees = [
        column
        for column in layout.columns[:MAX_JUDGED_COLUMNS]
        if _is_in_degrees(column) and not _holds_sixtieths(layout, column, MINUTES)
        if not (layout.values(column) % 1).any()
    ]
    for column in in_degrees:
        for place, name, append in ((1, MINUTES, _append_minutes), (2, SECONDS, _append_seconds)):
            others = [other for other in (*layout.columns, *layout.sparse) if other != column]
            if len(in_degrees) > 1:  # only their order tells which belong together
                others = [other for other in others if other.index == column.index + place]
            sixtieths = [other for other in others if _holds_sixtieths(layout, other, name)]
            if not sixtieths or len(layout.columns) < 3:  # one must be left for the gauge
                break
            nearest = min(sixtieths, key=lambda other: abs(other.index - column.index - place))
            layout = _merge_column(layout, nearest.index, column.index, append)
    return layout


def join_word_columns(layout: TableLayout) -> TableLayout:
    """Join a column of dead centres, signs or units to its numbers, and a label to their header."""
    numeric = [column.index for column in layout.columns]
    shaft = next((column.index for column in layout.columns if _is_in_degrees(column)), numeric[0])
    unitless = {column.index for column in layout.columns if not column.unit}
    spaced = layout.separator == SPACES
    widest_row = max(map(len, layout.sample))
    for index in range(min(widest_row, MAX_JUDGED_COLUMNS)):
        texts = layout.texts(index)
        words = list(filter(None, texts))
        if index in numeric or not words:
            continue
        in_every_row = len(words) > MIN_SHARE_FILLED * len(texts)
        # Under spaces, a unit has joined its number already, unless it begins a remark.
        # N is more often a flag for "no" than newtons.
        may_be_units = (in_every_row or not spaced) and "N" not in words and index - 1 in unitless
        if any(map(_is_side_of_dead_centre, words)):
            layout = _merge_column(layout, index, shaft, _append_word)
        elif index + 1 in numeric and set(words) <= SIGNS and set(texts) != {"-"}:
            layout = _merge_column(layout, index, index + 1, _prepend_sign)
        elif in_every_row and _is_label(layout, index, words, numeric):
            layout = _label_to_header(layout, index, words[0])
        elif may_be_units and all(map(any_unit_named, words)):
            layout = _merge_column(layout, index, index - 1, _append_word)
    return layout


def split_pairs(layout: TableLayout) -> TableLayout:
    """Make two columns of `0.40/0.43`: two passes, unless the header has two other names."""
    for column in reversed(layout.columns[:MAX_JUDGED_COLUMNS]):
        index = column.index
        cells = [cell for cell in map(parse_cell, layout.texts(index)) if cell]
        pairs = [cell for cell in cells if cell.second]
        if len(pairs) <= len(cells) / 2:
            continue
        if all(pair.second in INCH_FRACTIONS for pair in pairs):
            raise InputError(f"There are fractions in {column.title}. Write them as decimals.")
        names, note = _name_pair(column, _are_close(layout, column, pairs))
        headers = pad_cells(layout.headers, index + 1)
        headers[index : index + 1] = names
        layout = layout.rewritten(partial(_split_pair, index), headers, note)
    return layout


def _merge_column(
    layout: TableLayout, source: int, target: int, join: Callable[[str, str], str]
) -> TableLayout:
    """Put `join(target cell, source cell)` in the target column, and empty the source column.

    No column is taken out, so that each keeps the number by which the user knows it.
    """

    def merge(cells: list[str]) -> list[str]:
        cells = pad_cells(cells, max(source, target) + 1)
        if addition := cell_at(cells, source):
            number = cell_at(cells, target)
            joined = join(number, addition)
            cells[target] = NumberCell(joined) if isinstance(number, NumberCell) else joined
        cells[source] = ""
        return cells

    headers = ["" if index == source else header for index, header in enumerate(layout.headers)]
    return layout.rewritten(merge, headers)


def _append_minutes(degrees: str, minutes: str) -> str:
    return f"{_bare_number(degrees)}°{_bare_number(minutes)}'"


def _append_seconds(arc: str, seconds: str) -> str:
    return f"{arc}{_bare_number(seconds)}''"


def _append_word(number: str, word: str) -> str:
    return f"{number} {word}"


def _prepend_sign(number: str, sign: str) -> str:
    return sign + number


def _bare_number(number: str) -> str:
    """Make 45 of 45.0°."""
    return re.sub(r"(?:[.,]0*)?[°',]?$", "", number, count=1)


def _is_in_degrees(column: FileColumn) -> bool:
    if column.unit:
        return column.unit == DEGREES
    header = normalise(column.header)
    return bool(ANGLE.search(header) or SHAFT.search(header))


def _holds_sixtieths(layout: TableLayout, column: FileColumn, name: re.Pattern[str]) -> bool:
    """Whether a column holds the minutes or seconds of arc that `name` matches."""
    header = normalise(column.header)
    without_angle = re.sub(rf"\w*(?:{ANGLE.pattern})\w*", "", header).strip(" ,_")
    if not name.fullmatch(without_angle):
        return False
    if any(normalise(other).startswith(("max", "макс")) for other in layout.headers):
        return False  # beside a maximum, "min" is a minimum
    values = layout.values(column)
    only_rises = len(values) >= MIN_CLOCK_ROWS and (np.diff(values) >= 0).all() and np.ptp(values)
    if only_rises and "'" not in header:
        return False  # the minutes of a clock
    return bool(((values >= 0) & (values < 60)).all())


def _is_side_of_dead_centre(word: str) -> bool:
    centre = DEAD_CENTRE.fullmatch(normalise(word))
    if not centre:
        return False
    _, direction = datum(centre)
    return direction != 0


def _is_label(
    layout: TableLayout, index: int, words: Sequence[str], numeric: Sequence[int]
) -> bool:
    """Whether one word stands before a nameless column, in lines that begin with such a word."""
    before_nameless = index + 1 in numeric and not cell_at(layout.headers, index + 1)
    is_name = words[0][0].isalpha() and not any_unit_named(words[0].rstrip(":="))
    return before_nameless and is_name and len(set(words)) == 1 and 0 not in numeric


def _label_to_header(layout: TableLayout, index: int, label: str) -> TableLayout:
    """Empty a column of labels, and head the next column with the label."""
    headers = pad_cells(layout.headers, index + 2)
    headers[index + 1] = label.rstrip(":=")
    layout = _merge_column(layout, index, index + 1, lambda number, _label: number)
    return layout.rewritten(list, headers)


def _split_pair(index: int, cells: list[str]) -> list[str]:
    """Give a row with two cells in place of the one at `index`."""
    text = cell_at(cells, index)
    pair = parse_cell(text)
    halves = [text, ""]
    if pair and pair.second and not pair.mark:
        unit = pair.unit.name if pair.unit else ""
        halves = [f"{digits} {unit}".strip() for digits in (pair.digits, pair.second)]
    return [*cells[:index], *halves, *cells[index + 1 :]]


def _are_close(layout: TableLayout, column: FileColumn, pairs: Sequence[ParsedCell]) -> bool:
    """Whether the two numbers of each pair are near enough to be one gauge's two passes."""
    firsts = layout.values(column)
    if not len(firsts):
        return False
    differences = [
        float(with_decimal_point(pair.digits)) - float(with_decimal_point(pair.second))
        for pair in pairs
    ]
    return bool(np.median(np.abs(differences)) < MAX_PASS_DIFFERENCE * np.ptp(firsts))


def _name_pair(column: FileColumn, close: bool) -> tuple[list[str], str]:
    """Give the two headers for a column of pairs, and a note if they are taken as passes."""
    if stroked := STROKED.fullmatch(column.header):
        before, first, second, after = stroked.groups()
        if header_name(first) and header_name(second):
            return [f"{before}{first}{after}", f"{before}{second}{after}"], ""
    if not close:
        return [f"First {column.header}".strip(), f"Second {column.header}".strip()], ""
    name = column.header
    if BACK.search(normalise(name)):
        name = FORWARD.sub("", BACK.sub("", normalise(name))).strip()
    note = f"The two numbers in {column.title} are read as a forward pass and a return pass."
    return [f"{word} {name}".strip() for word in PASS_WORDS], note
