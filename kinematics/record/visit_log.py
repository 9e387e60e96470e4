"""The saved visits to the real machines, read from their summaries.

A revision that an earlier release saved has no summary. It is worked out once, and then kept.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from kinematics.bounds.allowance import TooMuchWorkError
from kinematics.errors import InputError
from kinematics.job.visit import JobState
from kinematics.model.machine import Machine
from kinematics.record.database import (
    WAIT_S,
    StoreError,
    checksum,
    damage_error,
    database_file,
    reading,
    seal_is_intact,
    writing,
)
from kinematics.record.real_machines import RealMachine, select_machines
from kinematics.record.store import SetupStore
from kinematics.record.summarise import summarise, unjudged
from kinematics.record.visit_summary import NOTHING_READ, VisitSummary, summary_from_json

# Gives the machine of a type's name, or of the machine file that a setup holds, if it holds one.
MachineLoader = Callable[[str, str], Machine]

SHIFT = timedelta(hours=12)  # the same spot readings after a longer time are another visit's
SELECT_NEWEST_FIRST = f"""SELECT id, number, saved, who, note, sha256,
    state, visit_summaries.content,
    {seal_is_intact("revisions")} AND (revision IS NULL OR {seal_is_intact("visit_summaries")})
    FROM revisions LEFT JOIN visit_summaries ON revision = id
    WHERE setup = ? AND number <= coalesce(?, number) ORDER BY number DESC"""

# The summaries that a database would not take, as it is read-only, by their revision's checksum.
_not_kept: dict[str, VisitSummary] = {}


class SavedVisit(NamedTuple):
    """A revision of a real machine. `summary` is None until it has been worked out."""

    real: RealMachine
    row: int  # its `id` in the table of revisions
    revision: int
    saved: datetime
    saved_by: str
    note: str
    sha256: str
    summary: VisitSummary | None

    @property
    def when(self) -> datetime:
        """When the machine was read, by the server's clock. It is never after it was saved."""
        measured_at = self.summary.measured_at if self.summary else None
        return min(measured_at or self.saved, self.saved).astimezone()

    @property
    def who(self) -> str:
        """Who read the machine."""
        return (self.summary.measured_by if self.summary else "") or self.saved_by

    @property
    def has_readings(self) -> bool:
        """Whether anything was read on the machine, or may have been."""
        return self.summary is None or self.summary.state is not JobState.NOT_MEASURED


class VisitLog:
    """Reads the visits of real machines, and keeps the summaries that are worked out late."""

    def __init__(self, file: Path | None = None, wait_s: float = WAIT_S) -> None:
        self.file = file or database_file()
        self.wait_s = wait_s  # how long the hall's list waits for a database that is locked

    def history(self, real: RealMachine) -> list[SavedVisit]:
        """List a machine's visits, the earliest first. Each is the last revision that holds it."""
        with reading(self.file) as database:
            revisions = [saved for saved in self.newest_first(database, real) if saved.has_readings]
        visits: list[SavedVisit] = []
        later = None
        for saved in sorted(revisions, key=order_of_visits, reverse=True):
            if not (later and _goes_on_in(saved, later)):
                visits.append(saved)
            later = saved
        return visits[::-1]

    def revision(self, real: RealMachine, number: int) -> SavedVisit:
        """Give one revision of a machine, whether or not it has readings."""
        with reading(self.file) as database:
            saved = next(self.newest_first(database, real, number), None)
        if saved is None or saved.revision != number:
            raise InputError(f"{real.name} has no revision {number}.")
        return saved

    def newest_first(
        self, database: sqlite3.Connection, real: RealMachine, start: int | None = None
    ) -> Iterator[SavedVisit]:
        """Give a machine's revisions, back from `start`. Each is read only when it is asked for."""
        for cells in database.execute(SELECT_NEWEST_FIRST, (real.number, start)):
            row, number, saved_text, who, note, sha256, state, text, intact = cells
            if not intact:
                raise damage_error(self.file)
            summary = summary_from_json(state, text) if state else _not_kept.get(sha256)
            if summary is None and not _holds_readings(self.content(database, row)):
                summary = NOTHING_READ
            saved = datetime.fromisoformat(saved_text)
            yield SavedVisit(real, row, number, saved, who, note, sha256, summary)

    def content(self, database: sqlite3.Connection, row: int) -> dict[str, Any]:
        """Give a revision as `split_setup` gave it."""
        query = "SELECT content, sha256 FROM revisions WHERE id = ?"
        cells = database.execute(query, [row]).fetchone()
        if cells is None or checksum(cells[0]) != cells[1]:
            raise damage_error(self.file)
        return dict(json.loads(cells[0]))

    def work_out(
        self, revisions: Sequence[SavedVisit], load_machine: MachineLoader
    ) -> list[VisitSummary]:
        """Give the summary of each revision. One that is missing takes a second, and is kept."""
        summaries = [saved.summary or self._summarise(saved, load_machine) for saved in revisions]
        new = [pair for pair in zip(revisions, summaries, strict=True) if not pair[0].summary]
        if not new:
            return summaries
        _not_kept.update((saved.sha256, summary) for saved, summary in new)
        with suppress(StoreError):  # what is read-only can still be listed
            with writing(self.file) as database:
                database.executemany(
                    """INSERT OR IGNORE INTO visit_summaries (revision, state, content)
                    SELECT id, ?, ? FROM revisions WHERE id = ? AND sha256 = ?""",
                    [
                        (summary.state, summary.to_json(), saved.row, saved.sha256)
                        for saved, summary in new
                    ],
                )
            for saved, _ in new:
                _not_kept.pop(saved.sha256, None)
        return summaries

    def _summarise(self, saved: SavedVisit, load_machine: MachineLoader) -> VisitSummary:
        with reading(self.file) as database:
            machine_file = self.content(database, saved.row).get("own_machine", {}).get("file", "")
            # Read anew, as a long list may be worked out while somebody renames a machine.
            (real,) = select_machines(database, self.file, "id = ?", (saved.real.number,))
        try:
            machine = load_machine(real.machine, machine_file)
            setup = SetupStore(self.file).load(machine, real.name, saved.revision)
        except (StoreError, TooMuchWorkError):  # these say nothing of the visit
            raise
        except InputError as error:
            return unjudged(str(error))
        return summarise(machine, setup)


def order_of_visits(saved: SavedVisit) -> tuple[datetime, int]:
    """Give a key by which the latest visit is the greatest, even if an old one was saved again."""
    return saved.when, saved.revision


def _holds_readings(content: dict[str, Any]) -> bool:
    stages = content.get("job", {}).get("stages", [])
    has_typed = any(stage.get("typed") for stage in stages)
    return bool(content["readings"] or content.get("visit", {}).get("steps") or has_typed)


def _goes_on_in(earlier: SavedVisit, later: SavedVisit) -> bool:
    """Whether two revisions hold the same visit, which was saved again as the work went on."""
    before, after = earlier.summary, later.summary
    if not before or not after:
        return False
    if before.curve_keys:
        return not set(before.curve_keys).isdisjoint(after.curve_keys)
    same_spots = bool(before.spot_keys) and set(before.spot_keys) <= set(after.spot_keys)
    return same_spots and later.when - earlier.when < SHIFT
