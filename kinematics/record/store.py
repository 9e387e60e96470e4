"""The saved setups. Each save adds a revision, and nothing is ever overwritten or deleted."""

from __future__ import annotations

import json
import sqlite3
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.model.machine import Machine
from kinematics.record.database import (
    StoreError,
    back_up,
    checksum,
    damage_error,
    database_file,
    reading,
    seal_is_intact,
    writing,
)
from kinematics.record.setup_readings import is_intact, pack
from kinematics.record.setup_visit import check_visit
from kinematics.record.setups import MAX_CHARACTERS, Setup, tidy_text
from kinematics.record.stored import join_setup, split_setup

if TYPE_CHECKING:
    import pandas as pd

    from kinematics.record.visit_summary import VisitSummary  # it loads the estimator

SELECT_REVISIONS = f"""SELECT machine, name, number, saved, who, note, archived,
    {seal_is_intact("setups")} AND {seal_is_intact("revisions")}
    FROM setups JOIN revisions ON setup = setups.id"""
IS_NAMED = "machine = ? AND folded_name = ?"
# A message quotes a setup's name in full, and its label with room for the revision.
MAX_QUOTED_NAME = MAX_CHARACTERS["name"]
MAX_QUOTED_LABEL = MAX_QUOTED_NAME + 20


class RevisionSummary(NamedTuple):
    """A revision in a listing, without its settings. The fields head the columns of a CSV file."""

    machine: str
    name: str
    revision: int
    saved: datetime
    who: str
    note: str
    archived: bool

    @property
    def label(self) -> str:
        """The name with the revision."""
        return f"{self.name}, revision {self.revision}"

    @property
    def stamp(self) -> str:
        """When it was saved, by the server's clock, and by whom."""
        when = f"{self.saved.astimezone():%Y-%m-%d %H:%M}"
        return f"{when} by {self.who}" if self.who else when


class NewerRevisionError(InputError):
    """A save was refused, because somebody has saved the revision `newest` in the meantime."""

    def __init__(self, newest: RevisionSummary) -> None:
        super().__init__(
            f"The name {quoted(newest.name, MAX_QUOTED_NAME)} is already in use. Its revision "
            f"{newest.revision} was saved {newest.stamp}, and your work does not include that "
            "revision. Nothing was saved. If this is another machine, choose another name. If it "
            "is the same machine, look at that revision first."
        )
        self.newest = newest


def folded(text: str) -> str:
    """Give the form in which names are compared: letter case and spacing do not count.

    >>> folded(" Line  3") == folded("LINE 3")
    True
    """
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def revisions_table(summaries: Iterable[RevisionSummary]) -> pd.DataFrame:
    """Give a listing as a table, with its times in the local zone."""
    import pandas as pd  # slow to import

    rows = [
        {**summary._asdict(), "saved": summary.saved.astimezone().isoformat()}
        for summary in summaries
    ]
    return pd.DataFrame(rows, columns=list(RevisionSummary._fields))


class SetupStore:
    """The setups in the database. It holds no connection, so any thread or process may use one."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file()

    def save(
        self, setup: Setup, based_on: int | None = None, visit: VisitSummary | None = None
    ) -> RevisionSummary:
        """Add a revision, and take the setup out of the archive.

        `based_on` is the revision that the user started from, or 0 for none. If there is a newer
        one, this raises `NewerRevisionError`. `visit` is what `summarise` gives. Without it, the
        hall works that out when it first needs it.
        """
        name = tidy_text("name", setup.name)
        who = tidy_text("who", setup.who)
        note = tidy_text("note", setup.note)
        if not name:
            raise InputError("Give the setup a name, such as 'Line 3, head 2'.")
        if setup.visit and setup.made_on:
            check_visit(setup.visit, setup.made_on)
        # Packing is slow, so it is done before other writers are locked out.
        content, raw_rows = split_setup(setup)
        text = json.dumps(content)
        packed_rows = [{"sha": digest, "rows": pack(raw)} for digest, raw in raw_rows.items()]

        with writing(self.file) as database:
            if based_on:
                name = _present_name(database, setup.machine, name)
            key = setup.machine, folded(name)
            clauses = f"WHERE {IS_NAMED} ORDER BY number DESC LIMIT 1"
            newest = next(iter(self._select(database, clauses, key)), None)
            if newest and based_on not in (None, newest.revision):
                raise NewerRevisionError(newest)
            number = newest.revision + 1 if newest else 1
            saved = datetime.now(UTC).replace(microsecond=0)
            database.execute(
                """INSERT INTO setups (machine, folded_name, name) VALUES (?, ?, ?)
                ON CONFLICT (machine, folded_name) DO UPDATE SET archived = 0, seal = NULL""",
                (*key, name),
            )
            query = "INSERT OR IGNORE INTO reading_rows VALUES (:sha, :rows, seal(:sha, :rows))"
            database.executemany(query, packed_rows)
            inserted = database.execute(
                f"""INSERT INTO revisions (setup, number, saved, who, note, content, sha256)
                SELECT id, ?, ?, ?, ?, ?, ? FROM setups WHERE {IS_NAMED}""",
                (number, saved.isoformat(), who, note, text, checksum(text), *key),
            )
            if visit:
                database.execute(
                    "INSERT INTO visit_summaries (revision, state, content) VALUES (?, ?, ?)",
                    (inserted.lastrowid, visit.state, visit.to_json()),
                )
        first_spelling = newest.name if newest else name
        return RevisionSummary(setup.machine, first_spelling, number, saved, who, note, False)

    def search(
        self, machine: str | None = None, words: str = "", archived: bool = False
    ) -> list[RevisionSummary]:
        """List the newest revision of each setup, last saved first. `archived` includes those too.

        Every word must occur in the name, or in who saved or the note of any revision.
        """
        with reading(self.file) as database:
            summaries = self._select(
                database,
                "WHERE machine = coalesce(?, machine) AND archived <= ? ORDER BY revisions.id DESC",
                (machine, archived),
            )
        histories: dict[tuple[str, str], list[RevisionSummary]] = {}
        for summary in summaries:
            histories.setdefault((summary.machine, summary.name), []).append(summary)
        keywords = folded(words).split()
        return [history[0] for history in histories.values() if _mentions_all(history, keywords)]

    def revisions(self, machine: str, name: str) -> list[RevisionSummary]:
        """List a setup's revisions, the newest first, or raise an `InputError` if it has none."""
        with reading(self.file) as database:
            return self._revisions(database, machine, name)

    def load(
        self, machine: Machine, name: str, revision: int | None = None, with_readings: bool = True
    ) -> Setup:
        """Read a revision of a setup, or else the newest. Its visit comes with its readings."""
        with reading(self.file) as database:
            summary = self._find_revision(database, machine.name, name, revision)
            content = self._content(database, summary)
            packed = partial(self._packed_rows, database) if with_readings else None
            try:
                setup = join_setup(content, packed, machine)
            except StoreError:
                raise
            except InputError as error:
                label = quoted(summary.label, MAX_QUOTED_LABEL)
                raise InputError(f"Cannot use {label}. {error}") from error
        return replace(
            setup,
            name=summary.name,
            who=summary.who,
            note=summary.note,
            saved=summary.saved,
            revision=summary.revision,
        )

    def archive(self, machine: str, name: str, archived: bool = True) -> None:
        """Hide a setup from the listings, or bring it back."""
        name = self.revisions(machine, name)[0].name
        with writing(self.file) as database:
            query = f"UPDATE setups SET archived = ?, seal = NULL WHERE {IS_NAMED}"
            database.execute(query, (archived, machine, folded(name)))

    def back_up(self, target: Path) -> Path | None:
        """Copy the whole database to `target`.

        If a backup there holds revisions that this one lacks, it is kept, under the name returned.
        """
        return back_up(self.file, target)

    def _find_revision(
        self, database: sqlite3.Connection, machine: str, name: str, revision: int | None
    ) -> RevisionSummary:
        summaries = self._revisions(database, machine, name)
        by_number = {summary.revision: summary for summary in summaries}
        newest = max(by_number)
        if revision is None:
            return by_number[newest]
        if revision not in by_number:
            raise InputError(
                f"{quoted(name)} has no revision {revision}: its revisions are 1 to {newest}."
            )
        return by_number[revision]

    def _content(self, database: sqlite3.Connection, summary: RevisionSummary) -> dict[str, Any]:
        query = f"""SELECT content, sha256 FROM setups JOIN revisions ON setup = setups.id
            WHERE {IS_NAMED} AND number = ?"""
        key = summary.machine, folded(summary.name), summary.revision
        row = database.execute(query, key).fetchone()
        if row is None:
            raise damage_error(self.file)
        text, expected = row
        if checksum(text) != expected:
            raise damage_error(self.file)
        content: dict[str, Any] = json.loads(text)
        return content

    def _packed_rows(self, database: sqlite3.Connection, digest: str) -> bytes:
        query = "SELECT packed FROM reading_rows WHERE sha256 = ?"
        row = database.execute(query, [digest]).fetchone()
        if row is None or not is_intact(digest, row[0]):
            raise damage_error(self.file)
        return bytes(row[0])

    def _revisions(
        self, database: sqlite3.Connection, machine: str, name: str
    ) -> list[RevisionSummary]:
        key = machine, folded(tidy_text("name", name))
        summaries = self._select(database, f"WHERE {IS_NAMED} ORDER BY number DESC", key)
        if not summaries:
            raise InputError(f"There is no saved {machine} setup {quoted(name, MAX_QUOTED_NAME)}.")
        return summaries

    def _select(
        self, database: sqlite3.Connection, clauses: str, values: tuple[Any, ...]
    ) -> list[RevisionSummary]:
        rows = database.execute(f"{SELECT_REVISIONS} {clauses}", values).fetchall()
        summaries = []
        for machine, name, number, saved_text, who, note, archived, intact in rows:
            if not intact:
                raise damage_error(self.file)
            try:
                saved = datetime.fromisoformat(saved_text)
            except (TypeError, ValueError) as error:
                raise damage_error(self.file) from error
            summary = RevisionSummary(machine, name, number, saved, who, note, bool(archived))
            summaries.append(summary)
        return summaries


def _present_name(database: sqlite3.Connection, machine: str, name: str) -> str:
    """The name of a setup that may have been renamed while somebody was working on it."""
    key = machine, folded(name)
    if database.execute(f"SELECT 1 FROM setups WHERE {IS_NAMED}", key).fetchone():
        return name
    query = """SELECT setups.name FROM setups JOIN former_names ON setup = id
        WHERE machine = ? AND former_names.folded_name = ? ORDER BY former_names.rowid DESC"""
    renamed = database.execute(query, key).fetchone()
    return str(renamed[0]) if renamed else name


def _mentions_all(history: list[RevisionSummary], keywords: list[str]) -> bool:
    """Whether each keyword is somewhere in the texts of a setup's revisions."""
    if not keywords:
        return True
    text = folded(" ".join(f"{summary.name} {summary.who} {summary.note}" for summary in history))
    return all(keyword in text for keyword in keywords)
