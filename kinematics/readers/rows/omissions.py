"""The columns, lines and words that were not used, each named if it could have changed a number."""

import re
from collections.abc import Collection, Iterator

from kinematics.errors import listed, quoted
from kinematics.readers.columns.choice import either, kind_in, numbers_the_rows
from kinematics.readers.columns.parts import returns_of
from kinematics.readers.layouts.headers import BEGINS_A_NUMBER
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.measures import Kind
from kinematics.readers.notation.vocabulary import CORRECTION, normal
from kinematics.readers.rows.selection import MAX_REMARKS, RowLedger
from kinematics.readers.sources.lines import DIGIT, numbered

RATIO = re.compile(r"(?<![\d:])(?:\d+ ?: ?1|1 ?: ?\d)(?![\d:])")


def omissions(
    layout: TableLayout, used: Collection[FileColumn], chosen: bool, account: RowLedger
) -> Iterator[str]:
    """`chosen` tells that the user or the channel named the gauge, so other gauges need no word."""
    unused = [column for column in layout.columns if column not in used]
    passes = {
        it for pair in returns_of(layout.columns).items() if set(pair) & set(used) for it in pair
    }

    def matters(column: FileColumn) -> bool:
        if column in passes or (not column.header and not chosen):
            return not numbers_the_rows(layout, column) and kind_in(column) is not Kind.TIME
        harmless = kind_in(column) is Kind.TIME and column.unit and column.unit.scale <= 1
        return not (chosen or harmless or numbers_the_rows(layout, column))

    if named := [column for column in unused if matters(column)]:
        yield f"Left out: {either(named, 'and')}."
    # Under spaces and commas, a row with a number too many is named itself.
    sparse = [it for it in layout.sparse if it not in used and layout.separator not in " ,"]
    if sparse := sparse or [it for it in layout.sparse if it not in used and it.header]:
        yield f"The few numbers in {either(sparse, 'and')} are left out."
    if remarks := list(account.remarks.items()):
        named_words = [f"{quoted(words, 40)} on line {line}" for words, line in remarks]
        named_words[MAX_REMARKS:] = ["others"] * (len(remarks) > MAX_REMARKS)
        yield f"Words beside the numbers are left out: {listed(named_words)}."
    for line in layout.prose[:100]:
        corrects = CORRECTION.search(normal(line)) and DIGIT.search(line)
        if (corrects or RATIO.search(line)) and not any(line in note for note in account.notes):
            yield f"The readings are not corrected for {quoted(line)}."
    above = [
        str(layout.numbers[at])
        for at, line in enumerate(layout.lines[: layout.start])
        if BEGINS_A_NUMBER.match(line[:200]) and len(numbered(layout.cells(line))) >= 2
    ]
    if above:
        lines = listed(above) if len(above) < 4 else f"{above[0]} to {above[-1]}"
        yield f"The numbers above the header are left out: line{'s' * (len(above) > 1)} {lines}."
