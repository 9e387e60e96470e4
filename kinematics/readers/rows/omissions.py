"""The columns, lines and words that were not used, each named if it could have changed a number."""

import re
from collections.abc import Collection, Iterator

from kinematics.errors import listed, quoted
from kinematics.readers.columns.kinds import column_kind, labels_the_rows, numbers_the_rows
from kinematics.readers.columns.parts import pair_passes
from kinematics.readers.layouts.headers import BEGINS_A_NUMBER, MAX_TEXT_LENGTH
from kinematics.readers.layouts.separators import SPACES, numeric_indices
from kinematics.readers.layouts.table import FileColumn, TableLayout, list_columns
from kinematics.readers.notation.measures import Kind
from kinematics.readers.notation.vocabulary import CORRECTION, normalise
from kinematics.readers.rows.ledger import MAX_REMARKS, RowLedger
from kinematics.readers.sources.lines import DIGIT

RATIO = re.compile(r"(?<![\d:])(?:\d+ ?: ?1|1 ?: ?\d)(?![\d:])")  # a lever's, such as 2:1
MAX_PROSE_LINES = 100  # that are searched for a correction
MAX_LINES_LISTED = 3
MAX_QUOTED_REMARK = 40


def describe_omissions(
    layout: TableLayout, used: Collection[FileColumn], gauge_was_named: bool, ledger: RowLedger
) -> Iterator[str]:
    """Give the notes. If the user or the channel named the gauge, other gauges need none."""
    if columns := _unused_columns(layout, used, gauge_was_named):
        yield f"Left out: {list_columns(columns, 'and')}."
    if columns := _unused_sparse_columns(layout, used):
        yield f"The few numbers in {list_columns(columns, 'and')} are left out."
    if ledger.remarks:
        yield f"Words beside the numbers are left out: {_list_remarks(layout, ledger)}."
    for line in layout.prose[:MAX_PROSE_LINES]:
        if _speaks_of_correction(line) and not _is_source_of_unit(line, ledger):
            yield f"The readings are not corrected for {quoted(line)}."
    if line_numbers := _rows_above_header(layout):
        yield f"The numbers above the header are left out: {_list_lines(line_numbers)}."


def _unused_columns(
    layout: TableLayout, used: Collection[FileColumn], gauge_was_named: bool
) -> list[FileColumn]:
    """Give the unused columns that might hold readings, or a part of the gauge's."""
    passes: set[FileColumn] = set()
    for forward, back in pair_passes(layout.columns).items():
        if forward in used or back in used:
            passes |= {forward, back}

    def matters(column: FileColumn) -> bool:
        if (gauge_was_named and column not in passes) or numbers_the_rows(layout, column):
            return False
        if labels_the_rows(layout, column):
            return False
        if column_kind(column) is not Kind.TIME:
            return True
        # Under a header, "min" may be minutes of arc. Seconds and less are surely a time.
        is_sure_time = column.unit and column.unit.scale <= 1
        return bool(column.header) and column not in passes and not is_sure_time

    return [column for column in layout.columns if column not in used and matters(column)]


def _unused_sparse_columns(layout: TableLayout, used: Collection[FileColumn]) -> list[FileColumn]:
    unused = [column for column in layout.sparse if column not in used]
    if layout.separator in (SPACES, ","):  # a row with a number too many is then named itself
        return [column for column in unused if column.header]
    return unused


def _list_remarks(layout: TableLayout, ledger: RowLedger) -> str:
    remarks = [
        f"{quoted(words, MAX_QUOTED_REMARK)} {layout.where(line)}"
        for words, line in ledger.remarks.items()
    ]
    if len(remarks) > MAX_REMARKS:
        remarks[MAX_REMARKS:] = ["others"]
    return listed(remarks)


def _speaks_of_correction(line: str) -> bool:
    names_a_factor = CORRECTION.search(normalise(line)) and DIGIT.search(line)
    return bool(names_a_factor or RATIO.search(line))


def _is_source_of_unit(line: str, ledger: RowLedger) -> bool:
    """Whether the user is shown the whole line already, with the unit that was chosen."""
    return any(line in quoted(source) for source in ledger.sources)


def _rows_above_header(layout: TableLayout) -> list[int]:
    return [
        layout.numbers[index]
        for index, line in enumerate(layout.lines[: layout.start])
        if BEGINS_A_NUMBER.match(line[:MAX_TEXT_LENGTH])
        and len(numeric_indices(layout.cells(line))) >= 2
    ]


def _list_lines(line_numbers: list[int]) -> str:
    if len(line_numbers) == 1:
        return f"line {line_numbers[0]}"
    if len(line_numbers) <= MAX_LINES_LISTED:
        return f"lines {listed(map(str, line_numbers))}"
    return f"lines {line_numbers[0]} to {line_numbers[-1]}"
