"""The stored machine files. Each save adds a revision, and nothing is overwritten or deleted."""

import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.record.database import (
    WAIT_S,
    checksum,
    damaged,
    database_file,
    reading,
    unbroken,
    writing,
)
from kinematics.record.setups import tidy
from kinematics.record.store import RevisionSummary, folded

ROWS = "SELECT name, number, saved, who, note, archived FROM machines"
ARCHIVE = "UPDATE machines SET archived = ?, seal = NULL WHERE folded_name = ?"
NEWEST = "id IN (SELECT max(id) FROM machines GROUP BY folded_name)"


class StoredMachine(NamedTuple):
    name: str
    revision: int
    text: str  # of its machine file


class NewerMachineError(InputError):
    def __init__(self, newest: RevisionSummary) -> None:
        super().__init__(
            f"The machine {quoted(newest.name)} already has revision {newest.revision}, saved "
            f"{newest.stamp}, and this one did not start from it. Nothing was saved."
        )
        self.newest = newest


class MachineStore:
    """Keeps text, and does not judge it. An `RevisionSummary` has its name for `machine` too.

    It holds no connection, so any thread may use it.
    """

    def __init__(self, file: Path | None = None, wait_s: float = WAIT_S) -> None:
        """`wait_s` is how long a look waits for a database that is locked."""
        self.file, self._wait_s = file or database_file(), wait_s

    def save(
        self, name: str, text: str, who: str = "", note: str = "", based_on: int | None = None
    ) -> RevisionSummary:
        """Adds a revision unless the newest has this very text, and takes it out of the archive.

        `based_on` is the revision that the user started from, or 0 for none. If there is a newer
        one, this raises `NewerMachineError`.
        """
        name, who, note = tidy("name", name), tidy("who", who), tidy("note", note)
        if not name:
            raise InputError("Give the machine a name, such as 'take-up'.")
        key = folded(name)
        with writing(self.file) as database:
            newest = next(iter(self._revisions(database, name)), None)
            same = newest and self._text(database, newest) == text
            if newest and not same and based_on not in (None, newest.revision):
                raise NewerMachineError(newest)
            database.execute(ARCHIVE, (False, key))
            if newest and same:
                return newest._replace(archived=False)
            number = newest.revision + 1 if newest else 1
            saved = datetime.now(UTC).replace(microsecond=0)
            database.execute(
                """INSERT INTO machines
                (name, folded_name, number, saved, who, note, content, sha256)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
                (name, key, number, saved.isoformat(), who, note, text, checksum(text)),
            )
        return RevisionSummary(name, name, number, saved, who, note, False)

    def newest(self, archived: bool = False) -> list[RevisionSummary]:
        """The newest revision of each machine, by name. `archived` includes those too."""
        with reading(self.file, self._wait_s) as database:
            clauses = f"WHERE {NEWEST} AND archived <= ? ORDER BY folded_name"
            return self._rows(database, clauses, archived)

    def names(self, archived: bool = False) -> list[str]:
        return [each.name for each in self.newest(archived)]

    def revisions(self, name: str) -> list[RevisionSummary]:
        """Newest first."""
        with reading(self.file, self._wait_s) as database:
            return self._known(database, name)

    def load(self, name: str, revision: int | None = None) -> StoredMachine:
        """The newest revision unless told. An archived machine still loads, for its setups."""
        with reading(self.file, self._wait_s) as database:
            known = {each.revision: each for each in self._known(database, name)}
            found = known.get(max(known) if revision is None else revision)
            if found is None:
                raise InputError(
                    f"The machine {quoted(name)} has no revision {revision}: "
                    f"they run from 1 to {max(known)}."
                )
            return StoredMachine(found.name, found.revision, self._text(database, found))

    def archive(self, name: str, archived: bool = True) -> None:
        """Hides a machine from the listings, or brings it back."""
        key = folded(self.revisions(name)[0].name)
        with writing(self.file) as database:
            database.execute(ARCHIVE, (archived, key))

    def _text(self, database: sqlite3.Connection, of: RevisionSummary) -> str:
        query = f"""SELECT content, sha256 FROM machines
            WHERE folded_name = ? AND number = ? AND {unbroken("machines")}"""
        found = database.execute(query, (folded(of.name), of.revision)).fetchone()
        if not found or not isinstance(found[0], str) or checksum(found[0]) != found[1]:
            raise damaged(self.file)
        return found[0]

    def _known(self, database: sqlite3.Connection, name: str) -> list[RevisionSummary]:
        if found := self._revisions(database, name):
            return found
        others = self._rows(database, f"WHERE {NEWEST} AND NOT archived ORDER BY folded_name")
        raise unknown_name("stored machine", name, [each.name for each in others])

    def _revisions(self, database: sqlite3.Connection, name: str) -> list[RevisionSummary]:
        clauses = "WHERE folded_name = ? ORDER BY number DESC"
        return self._rows(database, clauses, folded(tidy("name", name)))

    def _rows(
        self, database: sqlite3.Connection, clauses: str, *values: object
    ) -> list[RevisionSummary]:
        rows = database.execute(f"{ROWS} {clauses}", values).fetchall()
        try:
            return [
                RevisionSummary(
                    name, name, number, datetime.fromisoformat(saved), who, note, bool(hidden)
                )
                for name, number, saved, who, note, hidden in rows
            ]
        except (TypeError, ValueError) as error:
            raise damaged(self.file) from error
