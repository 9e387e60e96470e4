"""The stored machine files. Each save adds a revision, and no revision is ever deleted."""

import json
import sqlite3
from collections.abc import Callable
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
        super().__init__(self._sentence(newest))
        self.newest = newest

    def _sentence(self, newest: RevisionSummary) -> str:
        return (
            f"The machine {quoted(newest.name)} has a newer revision {newest.revision}, saved "
            f"{newest.stamp}. Your work does not include its changes, so nothing was saved."
        )


class NameTakenError(NewerMachineError):
    """A save was refused, because another machine has that name. `newest` is its last revision."""

    def _sentence(self, newest: RevisionSummary) -> str:
        kind = "an archived machine" if newest.archived else "another machine"
        return (
            f"The name {quoted(newest.name)} is taken by {kind}, saved {newest.stamp}. Nothing "
            "was saved. Choose another name."
        )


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
        one, this raises `NewerMachineError`: as `NameTakenError` if the user started from none.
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
                raise NewerMachineError(newest) if based_on else NameTakenError(newest)
            database.execute(SET_ARCHIVED, (False, key))
            if newest and unchanged:
                return newest._replace(archived=False)

            summary = _next_revision(name, newest, who, note)
            _insert(database, summary, text)
        return summary

    def rename(
        self,
        old_name: str,
        new_name: str,
        text: str,
        with_name: Callable[[str, str], str],
        who: str = "",
        note: str = "",
        based_on: int | None = None,
    ) -> RevisionSummary:
        """Save `text` under a new name, which takes over a machine's revisions and its setups.

        The old name is archived with a note of the new one, so that its address says where the
        machine went. `with_name` gives the text of a machine file another name. The errors are
        those of `save`.
        """
        new_name = tidy_text("name", new_name)
        who = tidy_text("who", who)
        note = tidy_text("note", note) or f"Renamed from {old_name}."
        with writing(self.file) as database:
            history = self._required_revisions(database, old_name)
            newest = history[0]
            if based_on not in (None, newest.revision):
                raise NewerMachineError(newest)
            if namesakes := self._revisions(database, new_name):
                raise NameTakenError(namesakes[0])
            for earlier in reversed(history):
                renamed = earlier._replace(machine=new_name, name=new_name)
                _insert(database, renamed, with_name(self._text(database, earlier), new_name))
            summary = _next_revision(new_name, newest, who, note)
            _insert(database, summary, text)
            _move_setups(database, newest.name, new_name, with_name)

            farewell = f"Renamed to {new_name}, which has its setups now."
            old_text = self._text(database, newest)
            _insert(database, _next_revision(newest.name, newest, who, farewell), old_text)
            database.execute(SET_ARCHIVED, (True, folded(newest.name)))
        return summary

    def setup_count(self, name: str) -> int:
        """Count the saved setups of a machine, but for the archived ones."""
        with reading(self.file, self._wait_s) as database:
            query = "SELECT count(*) FROM setups WHERE machine = ? AND NOT archived"
            return int(database.execute(query, [name]).fetchone()[0])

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


def _next_revision(
    name: str, newest: RevisionSummary | None, who: str, note: str
) -> RevisionSummary:
    number = newest.revision + 1 if newest else 1
    saved = datetime.now(UTC).replace(microsecond=0)
    return RevisionSummary(name, name, number, saved, who, note, archived=False)


def _insert(database: sqlite3.Connection, summary: RevisionSummary, text: str) -> None:
    _, name, number, saved, who, note, _ = summary
    database.execute(
        """INSERT INTO machines (name, folded_name, number, saved, who, note, content, sha256)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
        (name, folded(name), number, saved.isoformat(), who, note, text, checksum(text)),
    )


def _move_setups(
    database: sqlite3.Connection, old: str, new: str, with_name: Callable[[str, str], str]
) -> None:
    """Each revision of a setup holds the machine file that it was made on, so that is renamed."""
    if database.execute("SELECT 1 FROM setups WHERE machine = ?", [new]).fetchone():
        raise InputError(
            f"The name {quoted(new)} is taken, since some setups are saved under it. "
            "Choose another name."
        )
    query = """SELECT revisions.id, content FROM setups JOIN revisions ON setup = setups.id
        WHERE machine = ?"""
    for row_id, stored in database.execute(query, [old]).fetchall():
        content = json.loads(stored)
        if made_on := content.get("own_machine"):
            made_on["file"] = with_name(made_on["file"], new)
            text = json.dumps(content)
            update = "UPDATE revisions SET content = ?, sha256 = ?, seal = NULL WHERE id = ?"
            database.execute(update, (text, checksum(text), row_id))
    database.execute("UPDATE setups SET machine = ?, seal = NULL WHERE machine = ?", (new, old))
    update = "UPDATE OR REPLACE visit_intervals SET machine = ?, seal = NULL WHERE machine = ?"
    database.execute(update, (new, old))
