"""The hall: how every real machine stands, when it is due, and which come first."""

import re
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from kinematics.job.visit import JobState
from kinematics.record.database import reading, settled_state
from kinematics.record.real_machines import (
    ALL_TYPES,
    RealMachine,
    select_intervals,
    select_machines,
)
from kinematics.record.store import folded
from kinematics.record.visit_log import MachineLoader, SavedVisit, VisitLog, order_of_visits
from kinematics.record.visit_summary import NOTHING_READ, VisitSummary

# The worst first. None is the state of a visit whose summary is yet to be worked out.
STATE_NAMES = {
    JobState.NEEDS_ADJUSTING: "Needs adjusting",
    JobState.PARTLY_CHECKED: "Partly checked",
    None: "Not worked out yet",
    JobState.NOT_MEASURED: "Not measured",
    JobState.GOOD: "Good",
}
SETTINGS_CHANGED = (
    "The machine was good at its last visit, but its settings have been changed since. Check it "
    "again."
)
SORTED_DIGITS = 9  # numbers in names are padded to this length, so that they sort as numbers


@dataclass(frozen=True)
class HallRow:
    """A real machine with its last visit, if it has had one."""

    real: RealMachine
    last_visit: SavedVisit | None
    interval_days: int
    settings_changed: bool = False  # a later revision says that it should be otherwise
    without_visit: VisitSummary = NOTHING_READ  # says why there is none, as after an example

    @property
    def summary(self) -> VisitSummary | None:
        """What the last visit showed, or None if that is yet to be worked out."""
        return self.last_visit.summary if self.last_visit else self.without_visit

    @property
    def _is_no_longer_shown_good(self) -> bool:
        return bool(self.settings_changed and self.summary and self.summary.state is JobState.GOOD)

    @property
    def state(self) -> JobState | None:
        """How the machine stands. It is None while `summary` is."""
        if self._is_no_longer_shown_good:
            return JobState.PARTLY_CHECKED
        return self.summary.state if self.summary else None

    @property
    def finding(self) -> str:
        """What was found, in a sentence or two."""
        if self._is_no_longer_shown_good:
            return SETTINGS_CHANGED
        return self.summary.finding if self.summary else ""

    @cached_property
    def visited(self) -> date | None:
        """The day of the last visit."""
        return self.last_visit.when.date() if self.last_visit else None

    @property
    def who(self) -> str:
        """Who made the last visit."""
        return self.last_visit.who if self.last_visit else ""

    @property
    def due(self) -> date | None:
        """The day of the next visit. A machine that was never read has none."""
        return self.visited + timedelta(self.interval_days) if self.visited else None

    @property
    def is_overdue(self) -> bool:
        """Whether the day of the next visit has passed."""
        return self.due is not None and self.due < date.today()

    @property
    def needs_attention(self) -> bool:
        """Whether it needs adjusting, is only partly checked, or is overdue."""
        return self.state in (JobState.NEEDS_ADJUSTING, JobState.PARTLY_CHECKED) or self.is_overdue

    def mentions(self, words: str, type_title: str = "") -> bool:
        """Say whether every word occurs somewhere in the row, or in the title of its type."""
        real = self.real
        texts = real.name, real.machine, real.place, STATE_NAMES[self.state], self.finding, self.who
        text = folded(" ".join([*texts, type_title]))
        return all(word in text for word in folded(words).split())


# For each database: the state of its file when the whole hall was last read, and the rows then.
_last_read: dict[Path, tuple[object, list[HallRow]]] = {}


def natural_order(text: str) -> str:
    """Give a sort key that takes numbers as numbers.

    >>> sorted(["Line 10", "line 2"], key=natural_order)
    ['line 2', 'Line 10']
    """
    return re.sub(r"\d+", lambda number: number[0].zfill(SORTED_DIGITS), text.casefold())


def worst_first(row: HallRow) -> tuple[int, float, date, str, str]:
    """Give a sort key: by state, then by how far a faulty machine is out, then by the day due."""
    is_faulty = row.state is JobState.NEEDS_ADJUSTING
    severity = row.summary.severity if row.summary and is_faulty else 0.0
    rank = list(STATE_NAMES).index(row.state)
    return rank, -severity, row.due or date.max, natural_order(row.real.name), row.real.machine


def hall_rows(log: VisitLog, only: RealMachine | None = None) -> list[HallRow]:
    """List the machines that are not archived, or `only` one, worst first.

    Nothing is diagnosed, and the whole hall is read again only when the database has changed.
    """
    if only:
        return _read_rows(log, only)
    state = settled_state(log.file)
    last_state, rows = _last_read.get(log.file, (None, []))
    if state is None or state != last_state or without_summary(rows):
        rows = _read_rows(log, None)
        _last_read[log.file] = state, rows
    return list(rows)


def _read_rows(log: VisitLog, only: RealMachine | None) -> list[HallRow]:
    with reading(log.file, log.wait_s) as database:
        machines = [only] if only else select_machines(database, log.file, "NOT archived")
        intervals = select_intervals(database, log.file)
        rows = [_row_of(log, database, real, intervals) for real in machines]
    return sorted(rows, key=worst_first)


def without_summary(rows: Iterable[HallRow]) -> list[SavedVisit]:
    """List the last visits that are yet to be worked out."""
    return [row.last_visit for row in rows if row.last_visit and row.summary is None]


def worked_out_rows(log: VisitLog, load_machine: MachineLoader) -> list[HallRow]:
    """List the machines as `hall_rows` does, once the state of each is known."""
    rows = hall_rows(log)
    # A revision may turn out to hold no visit, and then the one before it is the last.
    while missing := without_summary(rows):
        log.work_out(missing, load_machine)
        rows = hall_rows(log)
    return rows


def _row_of(
    log: VisitLog, database: sqlite3.Connection, real: RealMachine, intervals: dict[str, int]
) -> HallRow:
    newest = last_visit = None
    for saved in log.newest_first(database, real):
        newest = newest or saved
        is_later = not last_visit or order_of_visits(saved) > order_of_visits(last_visit)
        if saved.has_readings and is_later:
            last_visit = saved
        if last_visit and saved.saved <= last_visit.when:
            break  # no earlier revision can hold a later visit

    interval_days = real.interval_days or intervals.get(real.machine, intervals[ALL_TYPES])
    if newest and newest.summary and not last_visit:
        return HallRow(real, None, interval_days, without_visit=newest.summary)
    if not newest or not last_visit or newest.has_readings:
        return HallRow(real, last_visit, interval_days)
    then, now = (_should_be(log.content(database, saved.row)) for saved in (last_visit, newest))
    changed = any(now.get(name, value) != value for name, value in then.items())
    return HallRow(real, last_visit, interval_days, changed)


def _should_be(content: dict[str, Any]) -> dict[str, object]:
    return dict(content.get("visit", {}).get("should_be") or content["settings"])
