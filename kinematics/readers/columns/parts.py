"""One gauge's readings in several columns: the halves of a table, or a pass there and back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import choose, kind_in, matching, named, numbers_the_rows
from kinematics.readers.columns.sweeps import runs_on
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.measures import MM, Kind, name_in
from kinematics.readers.notation.vocabulary import BACK, FORWARD, normal
from kinematics.readers.options import Options, UnclearError

MAX_IN_A_HALF = 8


class TablePart(NamedTuple):
    shaft: FileColumn
    gauge: FileColumn
    back: bool = False  # a return pass
    width: int = 0  # how many cells a line needs, if it may end before the table does


def parts_of(layout: TableLayout, options: Options, channel: Channel | None) -> list[TablePart]:
    """The forward passes first."""
    groups = _halves(layout)
    asked = [options.angle_column, *options.value_column.split("+")]
    if any(
        found and found[0] not in groups[0]
        for found in (matching(layout, it) for it in asked if it)
    ):
        groups = [layout.columns]
    first = _passes(replace(layout, columns=groups[0]), options, channel)
    if len(groups) == 1:
        return first
    place = groups[0].index
    return [
        TablePart(
            group[place(part.shaft)], group[place(part.gauge)], part.back, group[-1].index + 1
        )
        for part in first
        for group in groups
    ]


def returns_of(columns: Sequence[FileColumn]) -> dict[FileColumn, FileColumn]:
    """Each forward pass with its return pass."""

    def rest(column: FileColumn) -> str:
        name = name_in(column.header)
        return "".join(FORWARD.sub("", BACK.sub("", name)).split())

    def says(column: FileColumn) -> tuple[bool, bool]:
        return bool(FORWARD.search(normal(column.header))), bool(BACK.search(normal(column.header)))

    pairs = {}
    for back in (column for column in columns[:50] if says(column) == (False, True)):
        there = [
            column
            for column in columns
            if column.header
            and not says(column)[1]
            and (rest(column) == rest(back) or (says(column)[0] and not rest(back)))
            and (says(column)[0] or (rest(back) and column.index < back.index))
        ]
        # Beside a dial, a lone "Rev" counts its revolutions.
        if there and (normal(back.header) != "rev" or any(says(it)[0] for it in there)):
            before = [column for column in there if column.index < back.index]
            pairs[before[-1] if before else there[0]] = back
    return pairs


def _passes(layout: TableLayout, options: Options, channel: Channel | None) -> list[TablePart]:
    pairs, wanted = returns_of(layout.columns), options.value_column
    found = matching(layout, wanted) if wanted else []
    if not found and wanted.count("+") == 1:
        there, back = (named(layout, it.strip(), "value_column") for it in wanted.split("+"))
        if not there or not back or there == back:
            raise UnclearError("A forward and a return pass need a column each.", "value_column")
        pairs, wanted = {there: back}, str(there.index + 1)
    elif len(found) == 2 and found[0] in pairs and pairs[found[0]] == found[1]:
        wanted = str(found[0].index + 1)
    elif found:
        pairs = {}  # one pass is asked for
    forward = replace(layout, columns=[it for it in layout.columns if it not in pairs.values()])
    shaft, gauge = choose(forward, replace(options, value_column=wanted), channel)
    if gauge not in pairs:
        return [TablePart(shaft, gauge)]
    if "+" not in options.value_column and not _alike(layout, gauge, pairs[gauge]):
        raise UnclearError(
            f"The readings in {gauge.title} and {pairs[gauge].title} differ too much to be one "
            "gauge's pass there and back.",
            "value_column",
        )
    own = [it for it in layout.columns if it.header == shaft.header != "" or it == shaft]
    own = [it for it in own if it.index < pairs[gauge].index]
    return [
        TablePart(shaft, gauge),
        TablePart(pairs.get(shaft) or (own or [shaft])[-1], pairs[gauge], True),
    ]


def _alike(layout: TableLayout, there: FileColumn, back: FileColumn) -> bool:
    """A return pass may be listed beside the same angles, or in the order of its reading."""
    one, other = (layout.values(it) * (it.unit or there.unit or MM).scale for it in (there, back))
    if len(one) != len(other) or not len(one) or not np.isfinite(one).all():
        return True
    apart = min(np.median(np.abs(one - each)) for each in (other, other[::-1]))
    return bool(apart <= 0.25 * np.ptp(one))


def _halves(layout: TableLayout) -> list[list[FileColumn]]:
    """The groups of columns that go on from one another, or else all the columns as one."""
    for columns in (
        sorted([*layout.columns, *layout.sparse], key=lambda it: it.index),
        layout.columns,
    ):
        for size in range(2, min(len(columns) // 2, MAX_IN_A_HALF) + 1):
            groups = [columns[at : at + size] for at in range(0, len(columns), size)]
            if len(columns) % size == 0 and all(_goes_on(layout, *two) for two in pairwise(groups)):
                return groups
    return [layout.columns]


def _goes_on(layout: TableLayout, left: Sequence[FileColumn], right: Sequence[FileColumn]) -> bool:
    both = list(zip(left, right, strict=True))
    if any(name_in(one.header) != name_in(other.header) and other.header for one, other in both):
        return False
    labelled = [two for two in both if kind_in(two[0]) is Kind.ANGLE]
    axis = labelled or [two for two in both if not numbers_the_rows(layout, two[0])]
    before, after = (layout.values(column) for column in (axis or both)[0])
    if len(before) < 2 or not len(after) or not runs_on(before) or not runs_on(after):
        return False
    step = np.median(np.diff(before))
    if labelled and labelled[0][1].header:
        turns_back = len(after) > 1 and step * (after[-1] - after[0]) < 0
        return bool(turns_back or len(np.intersect1d(before, after)) <= 1)
    whole = len(layout.sample) == len(layout.top)
    return bool(step and whole and 0 <= (after[0] - before[-1]) / step <= 2)
