"""Marks beside the numbers, such as ▲ or L. Each may be a minus sign, so the user must say."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.joins import SIGNS
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS, cell_at
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.cells import SIGN_WORD, parse_cell
from kinematics.readers.notation.marks import DASH_MARK, LONE_MARK
from kinematics.readers.notation.vocabulary import APPRAISAL, REPEAT, SIGN, direction_of, normalise
from kinematics.readers.options import (
    IGNORE,
    MINUS,
    SKIP,
    Answer,
    Options,
    UnclearError,
    meanings_of_marks,
)
from kinematics.readers.rows.dial import ROUGHNESS_FACTOR, roughness
from kinematics.readers.rows.ledger import RowLedger

MIN_RECURRENCE = 3  # words that follow so many readings are a code, and no longer a remark
# For each meaning: the answer as it is offered, and the note once it is given.
WORDING = {
    MINUS: ("It is a minus sign", "The mark {} is read as a minus sign."),
    IGNORE: ("It does not change the number", "The mark {} is taken not to change its number."),
    SKIP: ("Leave these rows out", "The rows with the mark {} are left out."),
}


def mark_columns(layout: TableLayout, part: TablePart) -> list[int]:
    """Give the indices of the columns that hold nothing but marks for the readings."""
    accounted = {column.index for column in layout.columns} | layout.selectors
    indices = []
    for index in range(min(max(map(len, layout.sample)), MAX_JUDGED_COLUMNS)):
        texts = set(layout.texts(index))
        if index in accounted or len(texts) < 2:
            continue
        words = texts - {""}
        header = cell_at(layout.headers, index)
        is_named_so = SIGN.fullmatch(normalise(header))
        begins_remarks = index + 1 not in accounted and any(layout.texts(index + 1))
        may_be_codes = "" in texts and not header and not begins_remarks
        are_codes = may_be_codes and all(map(_is_code_letter, words))
        is_beside_gauge = abs(index - part.gauge.index) == 1
        are_marks = is_beside_gauge and (are_codes or all(map(_is_mark, words)))
        if is_named_so or are_marks or _acts_as_sign(layout, index, part.gauge):
            indices.append(index)
    return indices


def doubtful_remarks(remarks: Mapping[int, str], row_count: int) -> dict[int, str]:
    """Give, by row, the words after readings that are rather a code: a letter, or a refrain.

    Words that follow every reading are weighed as their unit, and tell no row from another.
    """
    counts = Counter(remarks.values())
    codes = {
        words
        for words, count in counts.items()
        if count < row_count and (count >= MIN_RECURRENCE or _is_code_letter(words))
        if not _is_plain_remark(words)
    }
    return {row: words for row, words in remarks.items() if words in codes}


def apply_marks(
    layout: TableLayout,
    numbers: Array,
    marks: Mapping[int, str],
    lines: list[int],
    options: Options,
    ledger: RowLedger,
) -> tuple[Array, NDArray[np.bool_]]:
    """Give a column's numbers with their signs, and which rows the user wants left out.

    `marks` are by row, and `lines` are the rows' lines in the file. An unexplained mark is asked.
    """
    meanings = meanings_of_marks(options)
    rows_by_mark: dict[str, list[int]] = {}
    for row, mark in sorted(marks.items()):
        rows_by_mark.setdefault(DASH_MARK if mark == "-" else mark, []).append(row)
    signed = numbers.copy()
    skipped = np.zeros(len(numbers), bool)
    for mark, rows in rows_by_mark.items():
        meaning = meanings.get(mark) or (IGNORE if mark == "+" else meanings.get(""))
        if not meaning:
            raise _ask_about(mark, len(rows), layout.where(lines[rows[0]]))
        if meaning == MINUS:
            signed[rows] = -np.abs(signed[rows])
        skipped[rows] = meaning == SKIP
        ledger.note(WORDING[meaning][1].format(quoted(mark)))
    return signed, skipped


def _is_plain_remark(words: str) -> bool:
    text = normalise(words).strip("() ")
    is_query = not text.strip("?!")
    return bool(
        is_query or direction_of(text) or APPRAISAL.fullmatch(text) or REPEAT.fullmatch(text)
    )


def _acts_as_sign(layout: TableLayout, index: int, gauge: FileColumn) -> bool:
    """Whether a column has two words, and the curve is far smoother if one of them is a minus."""
    rows = [cells for cells in layout.top if parse_cell(cell_at(cells, gauge.index))]
    labels = np.array([cell_at(cells, index) for cells in rows])
    if len(set(labels)) != 2:
        return False
    values = layout.values(gauge, rows)
    if len(values) != len(labels) or values.min() < 0:
        return False
    signed = np.where(labels == labels[0], values, -values)
    return ROUGHNESS_FACTOR * roughness(signed) < roughness(values)


def _is_code_letter(word: str) -> bool:
    return len(word) == 1 and word.isalpha()


def _is_mark(word: str) -> bool:
    if direction_of(word):
        return False
    is_sign = word in SIGNS or SIGN_WORD.fullmatch(word) or normalise(word) in ("plus", "pos")
    return bool(is_sign or LONE_MARK.fullmatch(word))


def _ask_about(mark: str, count: int, first_place: str) -> UnclearError:
    numbers = (
        f"the number {first_place}" if count == 1 else f"{count:,} numbers, first {first_place}"
    )
    answers = [Answer(label, f"{mark}={meaning}") for meaning, (label, _) in WORDING.items()]
    return UnclearError(
        f"The mark {quoted(mark)} stands beside {numbers}. It could be a minus sign, or mean "
        "something else.",
        "mark",
        answers=answers,
    )
