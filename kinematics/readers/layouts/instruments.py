"""Files whose time base and units stand above the numbers: LabVIEW's, a scope's or a logger's."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from kinematics.errors import InputError
from kinematics.readers.layouts.headers import names_an_axis
from kinematics.readers.notation.cells import number, parse
from kinematics.readers.notation.measures import SECONDS, Kind, unit_in
from kinematics.readers.notation.vocabulary import INTERVAL, RATE, START, normal
from kinematics.readers.sources.lines import (
    Lines,
    numbered,
    sampled,
    separator_of,
    split,
    with_digits,
)

MAX_ABOVE = 60
PREFIXES = {"": 1, "k": 1e3, "к": 1e3}
TWO_HEADERS = re.compile(r"[^\W\d][^,]*,[^\W\d].*")
# A number that goes on as a date or a time of day is no amount.
AMOUNT = re.compile(
    r' ?(?:[(\[](\w+)[)\]])?[ ,;:="]*(-?\d++(?:[.,]\d++)?+(?:e[+-]?\d+)?+)(?![:/.-]\d)[ ,;]?(\w*)'
)


def _amount(text: str) -> float | None:
    cell = parse(text.strip())
    return number(cell.digits) if cell else None


def _written(seconds: float) -> str:
    """A fourth decimal keeps 1.125 from looking like a thousand and more."""
    text = f"{seconds:.13g}"
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", text) else text


def from_labview(lines: Lines) -> Lines:
    """Each channel gets its unit, and its time if the file has none."""
    if not lines.text or not lines.text[0].startswith("LabVIEW Measurement"):
        return lines
    separator = "," if any(it.startswith("Separator,Comma") for it in lines.text[:9]) else "\t"
    text, about, headers = list[str](), dict[str, list[str]](), list[str]()
    time = step = None
    for line, at in zip(lines.text, lines.numbers, strict=True):
        key, *cells = line.split(separator)
        if key == "X_Value":
            named = _labview_headers([key, *cells], about)
            if headers and named != headers:
                raise InputError(f"Other channels begin on line {at}. Keep one table to a file.")
            text.append("" if headers else "\t".join(named))
            start, step = (_amount(_first(about, name)) for name in ("X0", "Delta_X"))
            if time is not None and step and (start or 0) < time - 1.5 * step:
                raise InputError(
                    f"The time starts again on line {at}, so the angles there are not known. "
                    "Keep one segment to a file."
                )
            headers, time = named, start or 0.0
        elif key[:1].isalpha() or key.startswith("*") or not headers:
            about[key] = [key, *cells]
            text.append("")
        elif any(cells) and time is not None:
            text.append("\t".join([key or (_written(time) if step else ""), *cells]))
            time += step or 0
        else:
            text.append(key)
    return lines._replace(text=text) if headers else lines


def _first(about: dict[str, list[str]], key: str) -> str:
    return next(filter(None, about.get(key, [])[1:]), "")


def _labview_headers(names: Sequence[str], about: dict[str, list[str]]) -> list[str]:
    along = _first(about, "X_Dimension") or "Time"
    own = _first(about, "X_Unit_Label") or "s" * (along == "Time")
    units = dict(enumerate(about.get("Y_Unit_Label", [])))
    named = [
        (along, own) if name == "X_Value" else (name, units.get(index, ""))
        for index, name in enumerate(names)
    ]
    return [f"{name} ({unit})" if unit else name for name, unit in named]


def with_time_base(lines: Lines) -> Lines:
    """Adds a last column of times to rows that have only a stated interval or rate."""
    above = [normal(line[:300].replace("\t", ";")) for line in lines.text[:MAX_ABOVE]]
    if not any(INTERVAL.search(line) or RATE.search(line) for line in above):
        return lines
    sample = with_digits(lines.text)
    single = sum(bool(parse(line.strip(" ,;\t"))) for line in sample) > len(sample) / 2
    # Under two headers, "0,40" is two cells.
    single = single and not any(TWO_HEADERS.fullmatch(line) for line in above)
    separator = "\t" if single else separator_of(sample)
    rows = [split(line.strip(" ,;\t") if single else line, separator) for line in lines.text]
    is_row = [bool(numbered(cells[:1])) for cells in rows]
    first = is_row.index(True) if any(is_row) else 0
    step = next(_seconds(INTERVAL, above[:first], rows), None)
    rate = next(_seconds(RATE, above[:first], rows), None)
    step = step or (1 / rate if rate else None)
    data = [cells for cells, counts in zip(rows, is_row, strict=True) if counts]
    if not step or step < 0 or (not single and _has_axis(rows[:first], data)):
        return lines
    start = next(_seconds(START, above[:first], rows), 0.0)
    width = max(max(numbered(cells)) for cells in sampled(data)) + 1
    heads = _heads(rows[:first], width)
    text = ["" if at in heads else line for at, line in enumerate(lines.text[:first])]
    names = [" ".join(rows[at][index] for at in heads).strip() for index in range(width)]
    if len(heads) == 2:
        names = [f"{rows[heads[0]][index]} ({rows[heads[1]][index]})" for index in range(width)]
    text.append("\t".join([*names, "Time (s)"]))
    count = 0
    for line, cells in zip(lines.text[first:], rows[first:], strict=True):
        # A bad cell takes up its time too.
        padded = [*cells, *[""] * width][:width]
        text.append("\t".join([*padded, _written(start + count * step)]) if line.strip() else "")
        count += bool(line.strip())
    numbers = [*lines.numbers[: first + 1], *lines.numbers[first:]]
    note = f"The time is counted from {start:g} s in steps of {step:g} s, as the file says."
    return lines._replace(text=text, numbers=numbers, notes=(*lines.notes, note))


def _heads(rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """The one or two lines of words just above the numbers."""
    heads: list[int] = []
    for at in range(len(rows) - 1, max(len(rows) - 3, -1), -1):
        cells = rows[at][:width]
        keyed = any(key.search(normal(cells[0])) for key in (INTERVAL, RATE, START) if cells)
        if len(cells) < width or not all(cells) or numbered(cells) or keyed:
            break
        heads.insert(0, at)
    return heads


def _has_axis(above: Sequence[Sequence[str]], data: Sequence[Sequence[str]]) -> bool:
    """Whether some column is a time or an angle already. A count of the rows is neither."""
    for cell in above[-1] if above else []:
        unit = unit_in(cell)
        if (unit and unit.kind is Kind.TIME) or names_an_axis(cell):
            return True
    steps = np.diff([_amount(cells[0]) or 0 for cells in data[:5000]])
    return bool((steps > 0).mean() > 0.95 and (steps != 1).any()) if len(steps) else True


def _seconds(
    key: re.Pattern[str], above: Sequence[str], rows: Sequence[Sequence[str]]
) -> Iterator[float]:
    """The amounts that stand after a key or under it, in seconds or hertz."""
    for at, line in enumerate(above):
        if not (found := key.search(line)):
            continue
        if amount := AMOUNT.match(line, found.end()):
            word, size = amount[1] or amount[3], float(amount[2].replace(",", "."))
            hertz = re.fullmatch("([kк]?)(?:hz|гц|sps|sa?)", word) if key is RATE else None
            unit = unit_in(f"({word})") if word else SECONDS
            if hertz or (key is RATE and not word):
                yield size * PREFIXES[hertz[1] if hertz else ""]
            elif key is not RATE and unit and unit.kind is Kind.TIME:
                yield size * unit.scale
        elif at + 1 < len(above):
            for name, cell in zip(rows[at], rows[at + 1], strict=False):
                if key.fullmatch(normal(name)) and (size_below := _amount(cell)) is not None:
                    yield size_below
