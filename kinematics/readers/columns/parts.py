"""One gauge's readings in several columns: the halves of a table, or a pass there and back.

    deg  there  back    deg  there  back
    0    0.40   0.43    180  5.30   5.33

This table has two halves and two passes, and so four parts. A plain table is one part.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import choose_columns, column_named, matching_columns
from kinematics.readers.columns.kinds import column_kind, numbers_the_rows
from kinematics.readers.columns.sweeps import runs_on
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.header_units import header_name
from kinematics.readers.notation.measures import MM, Kind
from kinematics.readers.notation.vocabulary import BACK, FORWARD, normalise
from kinematics.readers.options import Options, UnclearError

MAX_IN_A_HALF = 8  # columns
MAX_STEPS_BETWEEN_HALVES = 2  # so one row may be missing there
MAX_PASS_DIFFERENCE = 0.25  # as a share of the travel; chosen by trial


class TablePart(NamedTuple):
    """A pair of columns that gives readings."""

    shaft: FileColumn
    gauge: FileColumn
    back: bool = False  # a return pass
    width: int = 0  # how many cells a line needs, if it may end before the table does


def parts_of(layout: TableLayout, options: Options, channel: Channel | None) -> list[TablePart]:
    """Give every pair of columns with readings of the gauge, the forward passes first."""
    halves = _find_halves(layout)
    if _asks_for_column_outside(layout, options, halves[0]):
        halves = [layout.columns]
    passes = _find_passes(replace(layout, columns=halves[0]), options, channel)
    if len(halves) == 1:
        return passes
    parts = []
    for part in passes:
        shaft_place = halves[0].index(part.shaft)
        gauge_place = halves[0].index(part.gauge)
        for half in halves:
            width = half[-1].index + 1
            parts.append(TablePart(half[shaft_place], half[gauge_place], part.back, width))
    return parts


def pair_passes(columns: Sequence[FileColumn]) -> dict[FileColumn, FileColumn]:
    """Give the column of the return pass for each forward column that has one, by their headers."""
    returns = {}
    for back in columns[:MAX_JUDGED_COLUMNS]:
        if not _says_back(back) or _says_forward(back):
            continue
        candidates = [column for column in columns if _is_forward_pass_of(column, back)]
        # Beside a dial, a lone "Rev" counts its revolutions.
        counts_revolutions = normalise(back.header) == "rev" and not any(
            map(_says_forward, candidates)
        )
        if candidates and not counts_revolutions:
            before = [column for column in candidates if column.index < back.index]
            forward = before[-1] if before else candidates[0]
            returns[forward] = back
    return returns


def _says_forward(column: FileColumn) -> bool:
    return bool(FORWARD.search(normalise(column.header)))


def _says_back(column: FileColumn) -> bool:
    return bool(BACK.search(normalise(column.header)))


def _name_without_direction(column: FileColumn) -> str:
    name = FORWARD.sub("", BACK.sub("", header_name(column.header)))
    return "".join(name.split())


def _is_forward_pass_of(column: FileColumn, back: FileColumn) -> bool:
    """Whether the headers pair up: "Up" with "Down", or "Dial" with a later "Dial back"."""
    if not column.header or _says_back(column):
        return False
    back_name = _name_without_direction(back)
    same_name = _name_without_direction(column) == back_name
    if _says_forward(column):
        return same_name or not back_name
    return same_name and bool(back_name) and column.index < back.index


def _asks_for_column_outside(
    layout: TableLayout, options: Options, half: Sequence[FileColumn]
) -> bool:
    for name in filter(None, [options.angle_column, *options.value_column.split("+")]):
        matches = matching_columns(layout, name)
        if matches and matches[0] not in half:
            return True
    return False


def _find_passes(layout: TableLayout, options: Options, channel: Channel | None) -> list[TablePart]:
    """Choose the shaft and the gauge, and add the gauge's return pass if it has one."""
    returns, gauge_name = _passes_asked_for(layout, options.value_column)
    forward_columns = [column for column in layout.columns if column not in returns.values()]
    shaft, gauge = choose_columns(
        replace(layout, columns=forward_columns), replace(options, value_column=gauge_name), channel
    )
    if gauge not in returns:
        return [TablePart(shaft, gauge)]
    back = returns[gauge]
    declared_by_user = "+" in options.value_column
    if not declared_by_user and not _are_alike(layout, gauge, back):
        raise UnclearError(
            f"The readings in {gauge.title} and {back.title} differ too much to be one "
            "gauge's pass there and back.",
            "value_column",
        )
    back_shaft = returns.get(shaft) or _last_repeat_before(layout, shaft, back)
    return [TablePart(shaft, gauge), TablePart(back_shaft, back, back=True)]


def _passes_asked_for(layout: TableLayout, name: str) -> tuple[dict[FileColumn, FileColumn], str]:
    """Give the pairs of passes that the user's name for the gauge leaves, and the forward name."""
    returns = pair_passes(layout.columns)
    matches = matching_columns(layout, name) if name else []
    if not matches and name.count("+") == 1:
        forward, back = (
            column_named(layout, half.strip(), "value_column") for half in name.split("+")
        )
        if not forward or not back or forward == back:
            raise UnclearError("A forward and a return pass need a column each.", "value_column")
        return {forward: back}, str(forward.index + 1)
    if len(matches) == 2 and returns.get(matches[0]) == matches[1]:
        return returns, str(matches[0].index + 1)
    if matches:
        return {}, name  # one pass is asked for
    return returns, name


def _last_repeat_before(layout: TableLayout, shaft: FileColumn, back: FileColumn) -> FileColumn:
    """Give the shaft's column, or the repeat of it that stands before a return pass."""
    for column in reversed(layout.columns):
        repeats_shaft = column == shaft or (shaft.header and column.header == shaft.header)
        if repeats_shaft and column.index < back.index:
            return column
    return shaft


def _are_alike(layout: TableLayout, forward: FileColumn, back: FileColumn) -> bool:
    """Whether two columns could be one gauge's passes. They could, if they cannot be compared."""

    def scaled(column: FileColumn) -> Array:
        return layout.values(column) * (column.unit or forward.unit or MM).scale

    forward_values, back_values = scaled(forward), scaled(back)
    same_length = len(forward_values) == len(back_values) > 0
    if not same_length or not np.isfinite(forward_values).all():
        return True
    # A return pass may be listed beside the same angles, or in the order of its reading.
    difference = min(
        np.median(np.abs(forward_values - back_values)),
        np.median(np.abs(forward_values - back_values[::-1])),
    )
    return bool(difference <= MAX_PASS_DIFFERENCE * np.ptp(forward_values))


def _find_halves(layout: TableLayout) -> list[list[FileColumn]]:
    """Give the groups of columns that go on from one another, or else all the columns as one."""
    # The last group may be so short that its columns count as sparse.
    with_sparse = sorted([*layout.columns, *layout.sparse], key=lambda column: column.index)
    for columns in (with_sparse, layout.columns):
        for size in range(2, min(len(columns) // 2, MAX_IN_A_HALF) + 1):
            if len(columns) % size:
                continue
            groups = [columns[start : start + size] for start in range(0, len(columns), size)]
            if all(_goes_on(layout, left, right) for left, right in pairwise(groups)):
                return groups
    return [layout.columns]


def _goes_on(layout: TableLayout, left: Sequence[FileColumn], right: Sequence[FileColumn]) -> bool:
    """Whether the right group has the headers of the left one, and angles that follow on."""
    twins = dict(zip(left, right, strict=True))
    for column, twin in twins.items():
        if twin.header and header_name(twin.header) != header_name(column.header):
            return False
    angles = [column for column in left if column_kind(column) is Kind.ANGLE]
    axes = angles or [column for column in left if not numbers_the_rows(layout, column)]
    axis = (axes or left)[0]
    before, after = layout.values(axis), layout.values(twins[axis])
    if len(before) < 2 or not len(after) or not runs_on(before) or not runs_on(after):
        return False
    step = np.median(np.diff(before))
    if angles and twins[axis].header:
        # Both are headed as angles. The same angles again would be those of another gauge.
        turns_back = len(after) > 1 and step * (after[-1] - after[0]) < 0
        return bool(turns_back or len(np.intersect1d(before, after)) <= 1)
    sample_is_whole_table = len(layout.sample) == len(layout.top)
    if not step or not sample_is_whole_table:
        return False
    return bool(0 <= (after[0] - before[-1]) / step <= MAX_STEPS_BETWEEN_HALVES)
