"""Files whose time base and units stand above the numbers: LabVIEW's, a scope's or a logger's."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from kinematics.errors import InputError, quoted
from kinematics.readers.layouts.separators import (
    find_separator,
    numeric_indices,
    pad_cells,
    split_line,
)
from kinematics.readers.notation.cells import AMBIGUOUS, parse_cell, to_number, with_decimal_point
from kinematics.readers.notation.header_units import header_unit
from kinematics.readers.notation.measures import SECONDS, Kind
from kinematics.readers.notation.number_cells import TypedLine, join_cells, keep_number_cells
from kinematics.readers.notation.vocabulary import INTERVAL, RATE, START, names_an_axis, normalise
from kinematics.readers.options import DECIMAL_MARKS, UnclearError
from kinematics.readers.sources.lines import Lines, sample_with_digits, take_sample

# How much of the top of a file is searched for a time base.
MAX_ABOVE = 60
MAX_KEY_LINE_LENGTH = 300
LABVIEW_SEPARATOR_LINES = 9
# A segment may start this many steps early, as its start is rounded, and still go on from the last.
MAX_OVERLAP_STEPS = 1.5
# A first column is a time or an angle if it rises in this share of the first rows. Chosen by trial.
MIN_SHARE_RISING = 0.95
MAX_JUDGED_ROWS = 5000

TIME_HEADER = "Time (s)"  # it is read later as a user's header would be
PADDING = " ,;\t"
PREFIXES = {"": 1, "k": 1e3, "к": 1e3}
# A normalised unit of a sample rate: Hz, kHz, SPS, or what "S/s", "kSa/s" or "samples/min" counts.
# MHz and MS/s are not accepted, as in lower case mega looks like milli.
HERTZ = re.compile("(?P<prefix>[kк]?)(?:(?P<per_second>hz|гц|sps)|sa?|samples?)")
TWO_HEADERS = re.compile(r"[^\W\d][^,]*,[^\W\d].*")
# What follows a key in a normalised line: ": 10 ms", " (ms) = 10", ";1,25e-1", ": 600/min" or
# ": 2 [khz]". A date, a time of day or a fraction is not accepted.
AMOUNT = re.compile(
    r"""
    [ ]? (?: [(\[] (?P<unit_before>\w+) [)\]] )?
    [ ,;:="]*
    (?P<digits> -?\d++ (?:[.,]\d++)?+ (?:e[+-]?\d+)?+ ) (?![:/.-]\d)
    (?:
        # A word in brackets, or in a last cell of its own, is a unit or else a remark.
        (?: [ ,;]*[(\[] | [,;][ ] ) (?P<set_apart>[\w/]+) (?: [)\]] | [ ,;]*$ )
        | [ ,;]? (?P<unit_after> \w* (?:[ ]?/[ ]?\w+)? )
    )
    """,
    re.VERBOSE,
)
# A number that may be written in groups of thousands: 1,000 or 1 000 or 1.000,5.
GROUPED = re.compile(r"(?<![\d.])(?<!\d,)[1-9]\d{0,2}(?:[.,' ]\d{3})+(?:[.,]\d+)?(?!\d|e[+-]?\d)")

# Gives the factor from a unit as it is written, or "", to seconds or hertz. None refuses the unit.
UnitConverter = Callable[[str], float | None]


def convert_labview(lines: Lines) -> Lines:
    """Make one table of a LabVIEW file. Each channel gets its unit, and a time if it has none.

    Each segment of the file has lines of properties, a header that begins with X_Value, and rows.
    """
    if not lines.text or not lines.text[0].startswith("LabVIEW Measurement"):
        return lines
    top = lines.text[:LABVIEW_SEPARATOR_LINES]
    separator = "," if any(line.startswith("Separator,Comma") for line in top) else "\t"
    text: list[str] = []
    properties: dict[str, list[str]] = {}  # the cells of each such line, by the first of them
    headers: list[str] = []
    time = 0.0  # of the next row
    step = 0.0
    for line, line_number in zip(lines.text, lines.numbers, strict=True):
        typed = isinstance(line, TypedLine)
        key, *cells = split_line(line, separator) if typed else line.split(separator)
        if key == "X_Value":
            segment_headers = _labview_headers([key, *cells], properties)
            start = _cell_value(_property(properties, "X0")) or 0.0
            step = _cell_value(_property(properties, "Delta_X")) or 0.0
            if headers and segment_headers != headers:
                raise InputError(
                    f"Other channels begin on line {line_number}. Keep one table to a file."
                )
            if headers and step and start < time - MAX_OVERLAP_STEPS * step:
                raise InputError(
                    f"The time starts again on line {line_number}, so the angles there are not "
                    "known. Keep one segment to a file."
                )
            text.append("" if headers else "\t".join(segment_headers))
            headers = segment_headers
            time = start
        elif key[:1].isalpha() or key.startswith("*") or not headers:
            properties[key] = [key, *cells]
            text.append("")
        elif any(cells):
            counted_time = _write_seconds(time) if step and not key else key
            text.append(join_cells([counted_time, *cells]))
            time += step
        else:
            text.append(key)
    return lines._replace(text=text) if headers else lines


def _property(properties: Mapping[str, list[str]], key: str) -> str:
    """Give the first value of a property. LabVIEW repeats it for each channel."""
    return next(filter(None, properties.get(key, [])[1:]), "")


def _labview_headers(names: Sequence[str], properties: Mapping[str, list[str]]) -> list[str]:
    axis_name = _property(properties, "X_Dimension") or "Time"
    axis_unit = _property(properties, "X_Unit_Label")
    if not axis_unit and axis_name == "Time":
        axis_unit = "s"
    units = pad_cells(properties.get("Y_Unit_Label", []), len(names))
    headers = []
    for name, unit in zip(names, units, strict=False):
        if name == "X_Value":
            name, unit = axis_name, axis_unit
        headers.append(f"{name} ({unit})" if unit else name)
    return headers


def add_time_column(lines: Lines, decimal: str = "") -> Lines:
    """Add a last column of times to rows that have only a stated interval or rate.

    `decimal` is the user's word for the decimal mark, if there is one.
    """
    top_lines = [
        normalise(line[:MAX_KEY_LINE_LENGTH].replace("\t", ";")) for line in lines.text[:MAX_ABOVE]
    ]
    if not any(INTERVAL.search(line) or RATE.search(line) for line in top_lines):
        return lines
    rows, one_column = _split_rows(lines.text, top_lines)
    reading_indices = [index for index, cells in enumerate(rows) if numeric_indices(cells[:1])]
    first_reading = reading_indices[0] if reading_indices else 0
    readings = [rows[index] for index in reading_indices]
    if not one_column and _has_axis(rows[:first_reading], readings):
        return lines
    mark = DECIMAL_MARKS.get(decimal) or _decimal_mark_of(readings)
    step_s, start_s = _time_base(top_lines[:first_reading], rows, mark)
    if step_s <= 0:
        return lines

    width = max(max(numeric_indices(cells)) for cells in take_sample(readings)) + 1
    header_indices = _header_lines(rows[:first_reading], width)
    text = [
        "" if index in header_indices else line
        for index, line in enumerate(lines.text[:first_reading])
    ]
    headers = _join_headers([rows[index] for index in header_indices], width)
    text.append("\t".join([*headers, TIME_HEADER]))
    rows_timed = 0
    for line, cells in zip(lines.text[first_reading:], rows[first_reading:], strict=True):
        if line.strip():  # a row with a bad cell takes up its time too
            time = _write_seconds(start_s + rows_timed * step_s)
            text.append(join_cells([*pad_cells(cells, width)[:width], time]))
            rows_timed += 1
        else:
            text.append("")
    # The inserted header is no line of the file, so it shares the first reading's line number.
    line_numbers = [*lines.numbers[: first_reading + 1], *lines.numbers[first_reading:]]
    note = f"The time is counted from {start_s:g} s in steps of {step_s:g} s, as the file says."
    return lines._replace(text=text, numbers=line_numbers, notes=(*lines.notes, note))


def _split_rows(text: Sequence[str], top: Sequence[str]) -> tuple[list[list[str]], bool]:
    """Split all lines into cells, and say whether the readings are a single column."""
    sample = sample_with_digits(text)
    lone_numbers = [line for line in sample if parse_cell(line.strip(PADDING))]
    # Under two headers, "0,40" is two cells.
    if len(lone_numbers) > len(sample) / 2 and not any(map(TWO_HEADERS.fullmatch, top)):
        stripped = (keep_number_cells(line, line.strip(PADDING)) for line in text)
        return [split_line(line, "\t") for line in stripped], True
    separator = find_separator(sample)
    return [split_line(line, separator) for line in text], False


def _decimal_mark_of(readings: Sequence[Sequence[str]]) -> str:
    """Give the one mark that the readings show to be decimal, or ""."""
    cells = (parse_cell(cell.strip()) for cells in take_sample(readings) for cell in cells)
    sure = "".join(cell.digits for cell in cells if cell and not AMBIGUOUS.fullmatch(cell.digits))
    marks = [mark for mark in DECIMAL_MARKS.values() if mark in sure]
    return marks[0] if len(marks) == 1 else ""


def _time_base(top: Sequence[str], rows: Sequence[Sequence[str]], mark: str) -> tuple[float, float]:
    """Give the stated step and start in seconds, or 0 for each that is not stated.

    `mark` is the decimal mark. If that is not known and matters, it is asked for.
    """
    if not mark:
        by_point, by_comma = (_time_base(top, rows, mark) for mark in ".,")
        if by_point != by_comma:
            number = next(filter(None, map(GROUPED.search, top)), None)
            raise UnclearError(
                f"The mark in {quoted(number[0]) if number else 'a number'} above the readings "
                f"may be decimal, or may group thousands. So they are either {by_point[0]:g} s "
                f"or {by_comma[0]:g} s apart.",
                "decimal",
            )
        return by_point

    def without_groups(number: re.Match[str]) -> str:
        cell = parse_cell(number[0])
        grouping = "," if mark == "." else "."
        return with_decimal_point(cell.digits, grouping) if cell else number[0]

    top = [GROUPED.sub(without_groups, line) for line in top]
    rows = [[GROUPED.sub(without_groups, cell) for cell in cells] for cells in rows[: len(top)]]
    start_s = next(_stated_amounts(START, _in_seconds, top, rows), 0.0)
    return _stated_step(top, rows) or 0.0, start_s


def _stated_step(top: Sequence[str], rows: Sequence[Sequence[str]]) -> float | None:
    """Give the seconds from row to row: the stated interval, or else one over the stated rate."""
    if interval := next(_stated_amounts(INTERVAL, _in_seconds, top, rows), None):
        return interval
    rate = next(_stated_amounts(RATE, _in_hertz, top, rows), None)
    return 1 / rate if rate else None


def _stated_amounts(
    key: re.Pattern[str], convert: UnitConverter, top: Sequence[str], rows: Sequence[Sequence[str]]
) -> Iterator[float]:
    """Give the amounts that stand after a key, or else under it, in the unit of `convert`."""
    for index, line in enumerate(top):
        key_match = key.search(line)
        if not key_match:
            continue
        if amount := AMOUNT.match(line, key_match.end()):
            value = _amount_value(amount, convert)
            if value is not None:
                yield value
        elif index + 1 < len(top):
            yield from _amounts_under(key, convert, rows[index], rows[index + 1])


def _amount_value(amount: re.Match[str], convert: UnitConverter) -> float | None:
    """Convert a match of `AMOUNT`, or give None if its unit is refused."""
    unit = amount["unit_before"] or amount["unit_after"] or ""
    if not unit and amount["set_apart"] and convert(amount["set_apart"]):
        unit = amount["set_apart"]
    factor = convert(unit)
    return None if factor is None else float(with_decimal_point(amount["digits"])) * factor


def _amounts_under(
    key: re.Pattern[str], convert: UnitConverter, names: Sequence[str], cells_below: Sequence[str]
) -> Iterator[float]:
    """Give the amount under each cell that holds just the key, as a scope writes its time base."""
    for name, cell_below in zip(names, cells_below, strict=False):
        value = _cell_amount(cell_below, convert) if key.fullmatch(normalise(name)) else None
        if value is not None:
            yield value


def _cell_amount(text: str, convert: UnitConverter) -> float | None:
    """Convert the amount in a cell, or give None if it has none or its unit is refused."""
    cell = parse_cell(text.strip())
    if cell and cell.unit in (None, SECONDS):  # a time of day is in seconds too
        return to_number(cell.digits)
    amount = AMOUNT.fullmatch(normalise(text))
    return _amount_value(amount, convert) if amount else None


def _in_hertz(written: str) -> float | None:
    """Give the hertz in one "khz", "s/s" or "/min". No unit means hertz."""
    counted, _, period = written.replace(" ", "").partition("/")
    hertz = HERTZ.fullmatch(counted or "samples")
    if not hertz:
        return None
    prefix = PREFIXES[hertz["prefix"]]
    if hertz["per_second"]:  # a stroke after it names no time, as in "hz/channel"
        return prefix
    seconds = _in_seconds(period)
    return prefix / seconds if seconds else None


def _in_seconds(written: str) -> float | None:
    """Give the seconds in one "ms" or "ms/sample". No unit means seconds."""
    word = written.partition("/")[0].strip()
    unit = header_unit(f"({word})") if word else SECONDS
    return unit.scale if unit and unit.kind is Kind.TIME else None


def _header_lines(rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """Give the indices of the one or two lines of words at the end of `rows`."""
    indices: list[int] = []
    for index in reversed(range(len(rows))[-2:]):
        cells = rows[index][:width]
        if len(cells) < width or not all(cells) or numeric_indices(cells):
            break
        if any(key.search(normalise(cells[0])) for key in (INTERVAL, RATE, START)):
            break
        indices.insert(0, index)
    return indices


def _join_headers(header_rows: Sequence[Sequence[str]], width: int) -> list[str]:
    """Make headers of no row, of a row of names, or of a row of names and one of units."""
    if not header_rows:
        return [""] * width
    if len(header_rows) == 1:
        return [name.strip() for name in header_rows[0][:width]]
    names, units = header_rows
    return [f"{names[index]} ({units[index]})" for index in range(width)]


def _has_axis(above: Sequence[Sequence[str]], readings: Sequence[Sequence[str]]) -> bool:
    """Whether some column is a time or an angle already. A count of the rows is neither."""
    headers = above[-1] if above else []
    for header in headers:
        unit = header_unit(header)
        if (unit and unit.kind is Kind.TIME) or names_an_axis(header):
            return True
    steps = np.diff([_cell_value(cells[0]) or 0 for cells in readings[:MAX_JUDGED_ROWS]])
    if not len(steps):
        return True
    return bool((steps > 0).mean() > MIN_SHARE_RISING and (steps != 1).any())


def _cell_value(text: str) -> float | None:
    cell = parse_cell(text.strip())
    return to_number(cell.digits) if cell else None


def _write_seconds(seconds: float) -> str:
    """Write a time as the file would have. A fourth decimal keeps 1.125 from meaning 1125."""
    text = f"{seconds:.13g}"
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", text) else text
