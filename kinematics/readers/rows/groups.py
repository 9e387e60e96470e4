"""Unused columns whose few values part the rows into groups, as those of two heads do.

Such a column is set aside only for a known reason: it counts the repeats of one measurement, it
says which way the shaft turned, or its groups follow one another along a single curve.
"""

import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.errors import listed, quoted
from kinematics.readers.columns.kinds import (
    MIN_ROWS_IN_A_GROUP,
    bare_name,
    column_kind,
    counts_revolutions,
)
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS, cell_at
from kinematics.readers.layouts.subsets import MAX_VALUES_NAMED, label_key
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.vocabulary import POSITION, REPEAT, SOURCE, direction_of, normalise
from kinematics.readers.options import ALL, LINES, Answer, UnclearError
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.sources.lines import take_sample

CLOCK = re.compile(r"\d:\d\d")
# A long log is judged by a sample of its rows, and by those at which its angles start again.
MAX_JUDGED_ROWS = 1000
MAX_JUDGED_RESTARTS = 200
# These were chosen by trial.
MAX_GROUPS = 24  # unless the header says that they are heads or the like
MIN_SHARE_CLASHING = 0.05  # of the rows, whose angle another group has with another reading
MIN_SHARE_ALTERNATING = 0.25  # of the rows in the order of their angles, for groups to interleave
MIN_JUMP_RATIO = 3  # of the steps from one group to another, to those within a group


def check_groups(
    layout: TableLayout,
    used: Collection[int],
    places: NDArray[np.int_],
    curve: tuple[Array, Array],
    turn: float,
    ledger: RowLedger,
) -> None:
    """Ask about the first column that may tell different gauges' readings apart.

    `used` are the indices of the columns that are accounted for, and `places` those of the rows'
    lines. `curve` is each row's angle or time and its reading, and `turn` is one turn of the first.
    """
    width = min(max(map(len, layout.sample)), MAX_JUDGED_COLUMNS)
    unused = [index for index in range(width) if index not in used]
    if not unused:
        return
    along, value = curve
    restarts = _restarts(along)
    rows = _judged_rows(len(places), restarts)
    cells = [layout.cells(layout.lines[place]) for place in places[rows]]
    numeric = {column.index: column for column in layout.columns}
    for index in unused:
        texts = layout.labels(index, cells)
        labels = np.array([label_key(text) for text in texts])
        column = numeric.get(index) or FileColumn(index, cell_at(layout.headers, index), None)
        if len(set(labels)) < 2 or _is_known(layout, column, set(labels), index in numeric):
            continue
        name = bare_name(column.header)
        if REPEAT.fullmatch(name):
            if len(set(labels)) * MIN_ROWS_IN_A_GROUP <= len(labels):
                ledger.note(f"The repeats that {column.title} counts are all read.")
            continue
        if _holds_labels(column, labels, index in numeric):
            parts_them = SOURCE.fullmatch(name) or _overlap(labels, along[rows], value[rows], turn)
        else:
            # A speed or a load that is set anew for each sweep is a label too.
            changes = rows[1:][labels[1:] != labels[:-1]]
            parts_them = bool(np.isin(changes, restarts).all())
        if parts_them:
            raise _ask_which_group(layout, column, texts)


def _restarts(along: Array) -> NDArray[np.int_]:
    """Give the rows at which the angles or times jump back against their usual way."""
    steps = np.diff(along)
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    is_back = steps * way < 0
    is_back[1:] &= ~is_back[:-1]  # a return pass goes back in every row
    return np.flatnonzero(is_back) + 1


def _judged_rows(count: int, restarts: NDArray[np.int_]) -> NDArray[np.int_]:
    sample = np.array(take_sample(range(count), MAX_JUDGED_ROWS), int)
    first_restarts = restarts[:MAX_JUDGED_RESTARTS]
    return np.unique(np.concatenate([[0, count - 1], sample, first_restarts - 1, first_restarts]))


def _is_known(layout: TableLayout, column: FileColumn, labels: set[str], is_numeric: bool) -> bool:
    """Whether a column gives the direction of turning, or the count of a dial's small hand."""
    if is_numeric:
        return counts_revolutions(layout, column)
    return all(direction_of(label) for label in labels if label)


def _holds_labels(column: FileColumn, labels: NDArray[np.str_], is_numeric: bool) -> bool:
    """Whether a column has a few names or whole numbers, and is no measured quantity or time."""
    distinct = set(labels)
    if 2 * len(distinct) > len(labels) or any(map(CLOCK.search, distinct)):
        return False
    if SOURCE.fullmatch(bare_name(column.header)) and not column.unit:
        return not is_numeric or all(label.isdigit() or not label for label in distinct)
    if not is_numeric:
        return len(distinct) <= MAX_GROUPS
    if column_kind(column) or POSITION.search(normalise(column.header)):
        return False
    most = min(MAX_GROUPS, len(labels) / MIN_ROWS_IN_A_GROUP)
    return len(distinct) <= most and all(label.isdigit() or not label for label in distinct)


def _overlap(labels: NDArray[np.str_], along: Array, value: Array, turn: float) -> bool:
    """Whether the groups cover the same part of the turn, so that each may be a curve."""
    order = np.argsort(along, kind="stable")
    in_other_group = labels[order][1:] != labels[order][:-1]
    clashes = in_other_group & (np.diff(along[order]) == 0) & (np.diff(value[order]) != 0)
    if clashes.mean() >= MIN_SHARE_CLASHING:
        return True

    order = np.argsort(along % turn, kind="stable")
    changes = labels[order][1:] != labels[order][:-1]
    if changes.sum() <= 2 * len(set(labels)) + 1:
        return False  # phases, such as rise, dwell, fall and dwell
    if changes.mean() > MIN_SHARE_ALTERNATING:
        return True
    jumps = np.abs(np.diff(value[order]))
    return bool(np.median(jumps[changes]) > MIN_JUMP_RATIO * jumps[~changes].mean())


def _ask_which_group(layout: TableLayout, column: FileColumn, texts: Sequence[str]) -> UnclearError:
    header = column.header
    is_usable = (
        normalise(header) not in ("", LINES) and "=" not in header and not header.isdecimal()
    )
    is_unique = list(map(normalise, layout.headers)).count(normalise(header)) == 1
    name = header if is_usable and is_unique else str(column.index + 1)
    values = list({label_key(text): text for text in texts}.values())
    title = header or f"Column {column.index + 1}"
    answers = [Answer(f"{title}: {value or 'empty'}", f"{name}={value}") for value in values]
    answers.append(Answer("All are readings of one gauge", f"{name}={ALL}"))
    named = [quoted(value) if value else "nothing" for value in values[:MAX_VALUES_NAMED]]
    if len(values) > MAX_VALUES_NAMED:
        named.append("others")
    return UnclearError(
        f"The rows fall into groups by {column.title}, which has {listed(named)}. These may be "
        "the readings of different gauges. Which are to be read?",
        "only",
        answers=answers,
    )
