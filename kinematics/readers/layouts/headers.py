"""Where a table's numbers begin, and the headers above them, which may take several lines."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from kinematics.errors import InputError
from kinematics.readers.notation.cells import parse
from kinematics.readers.notation.measures import (
    BRACKETS,
    Kind,
    any_unit_named,
    stated,
    unit_in,
    unit_named,
)
from kinematics.readers.notation.vocabulary import ANGLE, BACK, FORWARD, SHAFT, TIME, normal
from kinematics.readers.options import MAX_TITLE_ROWS
from kinematics.readers.sources.lines import COMMENTS, SPACES, numbered, split

LETTER = re.compile(r"[^\W\d_]|[°\"%#№'′→←↑↓]")
BEGINS_A_NUMBER = re.compile(r"\s*[+-]?[.,]?\d[^a-zA-Z]*$|\s*[+-]?\d[\d.,°]*[\s;,|]+[+-]?\d")
MAX_HEADER_LINES = 4


def head_of(lines: Sequence[str], separator: str, usual: set[int]) -> tuple[int, list[str]]:
    """The first line of the readings, and the headers above it."""

    def numbers(at: int) -> int:
        comment = lines[at].lstrip().startswith(COMMENTS)
        return 0 if comment else len(numbered(split(lines[at], separator)) & usual)

    full = [at for at in range(min(len(lines), MAX_TITLE_ROWS)) if numbers(at) >= 2]
    if not full:
        raise InputError(f"No readings were found in the first {MAX_TITLE_ROWS:,} lines.")
    # A title block may hold numbers too, but then a header follows them.
    firsts = [at for at in full[: min(10, len(full) // 3 + 1)] if at - 1 not in full]
    found = [(at, *_headers_above(lines, at, separator, usual)) for at in firsts]
    _, start, headers = next((each for each in found if each[2]), found[0])
    if not headers:
        start = full[0]
        while start and (numbers(start - 1) or BEGINS_A_NUMBER.match(lines[start - 1][:200])):
            start -= 1
    return start, headers


def names_an_axis(text: str) -> bool:
    return any(words.search(normal(text)) for words in (SHAFT, ANGLE, TIME))


def _is_word(cell: str) -> bool:
    return bool(LETTER.search(cell) and not parse(cell)) or is_scale(cell)


def is_scale(cell: str) -> bool:
    """ "0.01 mm" and "1/100" are headers, though they read as numbers."""
    return bool(re.fullmatch(r"0?[.,]0+[125] ?\D+|1/10+\D*", cell))


def _is_unit(cell: str) -> bool:
    return bool(any_unit_named(cell)) or is_scale(cell)


def _headers_above(
    lines: Sequence[str], first: int, separator: str, usual: set[int]
) -> tuple[int, list[str]]:
    def cells_at(at: int, upper: bool = False) -> list[str]:
        if upper and separator == SPACES and lines[at].startswith(("   ", "\t")):
            # Names over the gauges alone, with none over the shaft.
            names = _header_cells(lines[at], separator, max(usual))
            if len(names) > 1:
                return ["", *names]
        return _header_cells(lines[at], separator, max(usual) + 1)

    for at in range(first - 1, max(first - 12, -1), -1):
        cells = cells_at(at)
        if not cells and names_an_axis(lines[at][:300]):
            break  # a header that cannot be parted: what stands above it is a title
        over = _over(cells, usual)
        words = [cell for cell in over if _is_word(cell)]
        numbers = [cell for cell in over if parse(cell) and cell not in words]
        if len(numbers) >= 2 and len(words) < 2:
            break
        lone = words and not numbers and (_is_unit(words[0]) or (not over[0] and at == first - 1))
        # "Gauge 0.01 mm" is a title.
        titled = (
            any(map(is_scale, words))
            and over[0]
            and not (unit_in(over[0]) or names_an_axis(over[0]))
        )
        if (len(words) < 2 and not lone) or titled:
            continue
        stack = [cells]
        for above in range(at - 1, max(at - MAX_HEADER_LINES, -1), -1):
            if not _belongs(
                _over(cells_at(above, upper=True), usual), _over(_merged(stack), usual)
            ):
                break
            stack.insert(0, _spread(cells_at(above, upper=True), stack[0]))
        return at + 1, _merged(stack)
    return first, []


def _over(cells: Sequence[str], usual: set[int]) -> list[str]:
    return [cells[index] if index < len(cells) else "" for index in sorted(usual)]


def _belongs(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether a line is a part of the header under it, and not a title."""
    words = [cell for cell in upper if _is_word(cell)]
    if not words or any(parse(cell) and not _is_word(cell) for cell in upper):
        return False
    if not upper[0] or (not lower[0] and len(words) > 1):
        return True
    if re.search(r":\s*\w", upper[0]):
        return False
    units = [cell for cell in lower if cell and _is_unit(cell)]
    nameless = len(units) == len(lower) or any(len(cell) > 1 for cell in units)
    units_above = any(
        unit_in(up) and not unit_in(low) and (_is_unit(up) or re.search(r"[(\[,]", up))
        for up, low in zip(upper, lower, strict=True)
    )
    return len(words) > 1 and (nameless or units_above)


def _spread(upper: list[str], lower: Sequence[str]) -> list[str]:
    """A name in a merged cell stands over both of its passes."""
    cells = [*upper, *[""] * (len(lower) - len(upper))]
    for index in range(1, len(lower)):
        paired = FORWARD.search(normal(lower[index - 1])) and BACK.search(normal(lower[index]))
        cells[index] = cells[index] or (cells[index - 1] if paired else "")
    return cells


def _merged(stack: Sequence[Sequence[str]]) -> list[str]:
    """Each column's lines as one header, which ends in its unit."""

    def header(cells: Sequence[str]) -> str:
        ordered = sorted(filter(None, cells), key=lambda it: (_is_unit(it), bool(unit_in(it))))
        return " ".join(f"({it.strip('()[]')})" if _bare(it, cells) else it for it in ordered)

    def _bare(cell: str, cells: Sequence[str]) -> bool:
        return _is_unit(cell) and (all_units or any(it and it != cell for it in cells))

    all_units = all(_is_unit(cell) for cell in stack[-1] if cell)
    return [header(cells) for cells in zip_longest(*stack, fillvalue="")]


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    numbers_the_rows = line.startswith(f"#{separator}") and separator != SPACES
    if line.lstrip().startswith(COMMENTS) and not numbers_the_rows:
        line = line.lstrip("#%/ ")
    if separator != SPACES and (separator in line or separator != "\t"):
        return [" ".join(cell.split())[:200] for cell in split(line, separator)]
    line = line.strip()[:2000]
    words = split(line, SPACES)
    to_units, to_brackets = [""], list[str]()
    for word, following in zip(words, [*words[1:], ""], strict=False):
        to_units[-1] = f"{to_units[-1]} {word}".strip()
        if following and stated(word).whole and not unit_named(following):
            to_units.append("")
        if to_brackets and BRACKETS.fullmatch(word):
            to_brackets[-1] += f" {word}"
        else:
            to_brackets.append(word)
    ways = [re.split(r"\s*\t\s*", line), re.split(r"\s{2,}", line), to_units, to_brackets, words]
    ways += [_by_capitals(words)] * names_an_axis(line)
    # Under tabs, a line without any is a title, unless it clearly begins with the shaft.
    for cells in (*(ways if separator == SPACES else []), _shaft_and_rest(words)):
        named = [cell[:200] for cell in cells if not cell.startswith(COMMENTS)]
        if len(named) == width:
            return named
    return []


def _by_capitals(words: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        last = normal(cells[-1]) if cells else ""
        leads = FORWARD.fullmatch(last) or BACK.fullmatch(last)
        if cells and (leads or not word[0].isupper() or _is_unit(word)):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _shaft_and_rest(words: Sequence[str]) -> list[str]:
    def of_shaft(word: str) -> bool:
        unit = unit_named(word.strip(","))
        return unit.kind is not Kind.LENGTH if unit else names_an_axis(word)

    count = next((at for at, word in enumerate(words) if not of_shaft(word)), 0)
    return [" ".join(words[:count]), " ".join(words[count:])] if count else []
