"""The stored machine files. Each save adds a revision, and nothing is overwritten or deleted."""

import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.record.database import (
    WAIT_S,
    checksum,
    damage_error,
    database_file,
    reading,
    seal_is_intact,
    writing,
)
from kinematics.record.setups import tidy_text
from kinematics.record.store import RevisionSummary, folded

SELECT_REVISIONS = "SELECT name, number, saved, who, note, archived FROM machines"
SET_ARCHIVED = "UPDATE machines SET archived = ?, seal = NULL WHERE folded_name = ?"
IS_NEWEST = "id IN (SELECT max(id) FROM machines GROUP BY folded_name)"


class StoredMachine(NamedTuple):
    """One revision of a machine file."""

    name: str
    revision: int
    text: str  # of its machine file


class NewerMachineError(InputError):
    """A save was refused, because somebody has saved the revision `newest` in the meantime."""

    def __init__(self, newest: RevisionSummary) -> None:
        super().__init__(
            f"The machine {quoted(newest.name)} already has revision {newest.revision}, saved "
            f"{newest.stamp}, and this one did not start from it. Nothing was saved."
        )
        self.newest = newest


class MachineStore:
    """The machine files in the database. It keeps their text, and does not judge it.

    In its listings, `machine` and `name` are both the machine's name. It holds no connection, so
    any thread may use it. `wait_s` is how long a read waits for a database that is locked.
    """

    def __init__(self, file: Path | None = None, wait_s: float = WAIT_S) -> None:
        self.file = file or database_file()
        self._wait_s = wait_s

    def save(
        self, name: str, text: str, who: str = "", note: str = "", based_on: int | None = None
    ) -> RevisionSummary:
        """Add a revision, unless the newest has this very text, and take it out of the archive.

        `based_on` is the revision that the user started from, or 0 for none. If there is a newer
        one, this raises `NewerMachineError`.
        """
        name = tidy_text("name", name)
        who = tidy_text("who", who)
        note = tidy_text("note", note)
        if not name:
            raise InputError("Give the machine a name, such as 'take-up'.")
        key = folded(name)
        with writing(self.file) as database:
            newest = next(iter(self._revisions(database, name)), None)
            unchanged = newest is not None and self._text(database, newest) == text
            if newest and not unchanged and based_on not in (None, newest.revision):
                raise NewerMachineError(newest)
            database.execute(SET_ARCHIVED, (False, key))
            if newest and unchanged:
                return newest._replace(archived=False)

            number = newest.revision + 1 if newest else 1
            saved = datetime.now(UTC).replace(microsecond=0)
            database.execute(
                """INSERT INTO machines
                (name, folded_name, number, saved, who, note, content, sha256)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
                (name, key, number, saved.isoformat(), who, note, text, checksum(text)),
            )
        return RevisionSummary(name, name, number, saved, who, note, archived=False)

    def newest(self, archived: bool = False) -> list[RevisionSummary]:
        """List the newest revision of each machine, by name. `archived` includes those too."""
        with reading(self.file, self._wait_s) as database:
            return self._newest(database, archived)

    def names(self, archived: bool = False) -> list[str]:
        """List the names of the machines. `archived` includes those too."""
        return [summary.name for summary in self.newest(archived)]

    def revisions(self, name: str) -> list[RevisionSummary]:
        """List a machine's revisions, the newest first, or raise an `InputError` if it has none."""
        with reading(self.file, self._wait_s) as database:
            return self._required_revisions(database, name)

    def load(self, name: str, revision: int | None = None) -> StoredMachine:
        """Read a revision, or else the newest. An archived machine still loads, for its setups."""
        with reading(self.file, self._wait_s) as database:
            summaries = self._required_revisions(database, name)
            by_number = {summary.revision: summary for summary in summaries}
            summary = by_number.get(max(by_number) if revision is None else revision)
            if summary is None:
                raise InputError(
                    f"The machine {quoted(name)} has no revision {revision}: "
                    f"they run from 1 to {max(by_number)}."
                )
            return StoredMachine(summary.name, summary.revision, self._text(database, summary))

    def archive(self, name: str, archived: bool = True) -> None:
        """Hide a machine from the listings, or bring it back."""
        key = folded(self.revisions(name)[0].name)
        with writing(self.file) as database:
            database.execute(SET_ARCHIVED, (archived, key))

    def _text(self, database: sqlite3.Connection, summary: RevisionSummary) -> str:
        query = f"""SELECT content, sha256 FROM machines
            WHERE folded_name = ? AND number = ? AND {seal_is_intact("machines")}"""
        row = database.execute(query, (folded(summary.name), summary.revision)).fetchone()
        if row is None:
            raise damage_error(self.file)
        text, expected = row
        if not isinstance(text, str) or checksum(text) != expected:
            raise damage_error(self.file)
        return text

    def _newest(self, database: sqlite3.Connection, archived: bool) -> list[RevisionSummary]:
        clauses = f"WHERE {IS_NEWEST} AND archived <= ? ORDER BY folded_name"
        return self._select(database, clauses, archived)

    def _required_revisions(self, database: sqlite3.Connection, name: str) -> list[RevisionSummary]:
        summaries = self._revisions(database, name)
        if not summaries:
            others = [summary.name for summary in self._newest(database, archived=False)]
            raise unknown_name("stored machine", name, others)
        return summaries

    def _revisions(self, database: sqlite3.Connection, name: str) -> list[RevisionSummary]:
        clauses = "WHERE folded_name = ? ORDER BY number DESC"
        return self._select(database, clauses, folded(tidy_text("name", name)))

    def _select(
        self, database: sqlite3.Connection, clauses: str, *values: object
    ) -> list[RevisionSummary]:
        rows = database.execute(f"{SELECT_REVISIONS} {clauses}", values).fetchall()
        summaries = []
        for name, number, saved_text, who, note, archived in rows:
            try:
                saved = datetime.fromisoformat(saved_text)
            except (TypeError, ValueError) as error:
                raise damage_error(self.file) from error
            summaries.append(RevisionSummary(name, name, number, saved, who, note, bool(archived)))
        return summaries
