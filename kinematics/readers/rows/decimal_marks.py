"""Whether the mark in a text such as 1,234 is decimal or groups thousands.

It is decided once for a column. A workbook's numbers have no mark: they are never judged here, and
prove nothing about the way in which the texts beside them were typed.
"""

from collections.abc import Callable, Sequence

from kinematics.errors import quoted
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS
from kinematics.readers.layouts.table import TableLayout
from kinematics.readers.notation.cells import AMBIGUOUS, parse_cell, to_number
from kinematics.readers.notation.number_cells import NumberCell
from kinematics.readers.options import UnclearError

OTHER_MARK = {",": ".", ".": ","}
# 1,234 may be thousands if the texts without a mark are this many times larger. Chosen by trial.
MIN_RATIO_TO_UNMARKED = 1.5
# Or if a workbook's numbers beside it are nearer to 1234 than to 1.234, by their ratio.
MIN_RATIO_TO_NUMBERS = 1000**0.5


def proven_decimal_marks(texts: Sequence[str]) -> set[str]:
    """Give the marks that somewhere can only be decimal.

    >>> proven_decimal_marks(["1,5", "1.234"])
    {','}
    """
    return {
        mark
        for mark in _marks_in(texts)
        if any(mark in digits and not AMBIGUOUS.fullmatch(digits) for digits in texts)
    }


def decimal_marks_of_file(layout: TableLayout) -> set[str]:
    """Give the marks that any column of the sample shows to be decimal."""
    written = []
    for row in layout.sample:
        for text in row[:MAX_JUDGED_COLUMNS]:
            cell = None if isinstance(text, NumberCell) else parse_cell(text)
            # A time or an angle in minutes gets its point from the reader, and proves nothing.
            if cell and cell.digits.lstrip("+-") in text:
                written.append(cell.digits)
    proven = proven_decimal_marks(written)
    if not proven and layout.separator == ",":
        return {"."}
    return proven


def find_grouping_mark(
    column: Sequence[str | float], place_of: Callable[[int], str], file_marks: set[str]
) -> tuple[str, str]:
    """Give the mark that groups thousands in a column or "", and a note if that is a judgement.

    `column` has the digits of each text cell, and the value of each of a workbook's numbers.
    `place_of` says where a row is, and `file_marks` come from `decimal_marks_of_file`.
    """
    texts = [cell for cell in column if isinstance(cell, str)]
    column_marks = proven_decimal_marks(texts)
    known_as_decimal = column_marks or file_marks
    for mark in _marks_in(texts):
        if mark in known_as_decimal:
            continue
        other_mark = OTHER_MARK[mark]
        marked = [digits for digits in texts if mark in digits]
        example = marked[0]
        where = f"{quoted(example)} {place_of(column.index(example))}"
        as_decimal = f"{to_number(example):g}"
        as_thousands = f"{to_number(example, grouping=mark):g}"
        other_is_decimal_here = other_mark in column_marks
        other_is_decimal_elsewhere = other_mark in file_marks and not other_is_decimal_here

        if _others_are_larger(column, marked, mark):
            if other_is_decimal_here or other_is_decimal_elsewhere:
                note = (
                    f"{where} is read as {as_thousands}, because the other mark is the decimal "
                    "mark."
                )
                return mark, note
        elif not other_is_decimal_elsewhere:
            if mark == ".":
                continue  # a decimal point needs no note
            return "", f"{where} is read as {as_decimal}, not {as_thousands}."
        raise UnclearError(f"{where} could mean {as_decimal} or {as_thousands}.", "decimal")
    return "", ""


def _marks_in(texts: Sequence[str]) -> list[str]:
    """Give the marks that occur at all, the comma first."""
    all_digits = "".join(texts)  # one search is far quicker than one for each cell
    return [mark for mark in OTHER_MARK if mark in all_digits]


def _others_are_larger(column: Sequence[str | float], marked: Sequence[str], mark: str) -> bool:
    """Whether the cells without the mark are so large that those with it look like thousands."""
    largest_marked = max(abs(to_number(digits)) for digits in marked)
    unmarked = [to_number(cell) for cell in column if isinstance(cell, str) and mark not in cell]
    numbers = [cell for cell in column if not isinstance(cell, str)]
    return (
        max(map(abs, unmarked), default=0) > MIN_RATIO_TO_UNMARKED * largest_marked
        or max(map(abs, numbers), default=0) > MIN_RATIO_TO_NUMBERS * largest_marked
    )
