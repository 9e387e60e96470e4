"""The saved setups. Each save adds a revision, and nothing is ever overwritten or deleted."""

from __future__ import annotations

import json
import sqlite3
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.model.machine import Machine
from kinematics.record.database import (
    StoreError,
    back_up,
    checksum,
    damaged,
    database_file,
    reading,
    unbroken,
    writing,
)
from kinematics.record.setup_readings import is_whole, pack
from kinematics.record.setups import Setup, tidy
from kinematics.record.stored import put_together, taken_apart

if TYPE_CHECKING:
    import pandas as pd

ENTRIES = f"""SELECT machine, name, number, saved, who, note, archived,
    {unbroken("setups")} AND {unbroken("revisions")}
    FROM setups JOIN revisions ON setup = setups.id"""
NAMED = "machine = ? AND folded_name = ?"


class RevisionSummary(NamedTuple):
    """A revision in a listing, without its settings."""

    machine: str
    name: str
    revision: int
    saved: datetime
    who: str
    note: str
    archived: bool

    @property
    def label(self) -> str:
        return f"{self.name}, revision {self.revision}"

    @property
    def stamp(self) -> str:
        """When, by the server's clock, and by whom."""
        when = f"{self.saved.astimezone():%Y-%m-%d %H:%M}"
        return f"{when} by {self.who}" if self.who else when


class NewerRevisionError(InputError):
    def __init__(self, newest: RevisionSummary) -> None:
        super().__init__(
            f"{quoted(newest.name, 100)} already has revision {newest.revision}, saved "
            f"{newest.stamp}, and these settings did not start from it. Nothing was saved."
        )
        self.newest = newest


def folded(text: str) -> str:
    """Names that differ only in letter case or spacing are one name."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def entries_table(entries: Iterable[RevisionSummary]) -> pd.DataFrame:
    import pandas as pd

    rows = [{**it._asdict(), "saved": it.saved.astimezone().isoformat()} for it in entries]
    return pd.DataFrame(rows, columns=list(RevisionSummary._fields))


class Store:
    """Holds no connection, so any thread or process may use one at any time."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file()

    def save(self, setup: Setup, based_on: int | None = None) -> RevisionSummary:
        """Adds a revision, and takes the setup out of the archive.

        `based_on` is the revision that the user started from, or 0 for none. If there is a newer
        one, this raises `NewerRevisionError`.
        """
        name, who, note = (tidy(kind, getattr(setup, kind)) for kind in ("name", "who", "note"))
        if not name:
            raise InputError("Give the setup a name, such as 'Line 3, head 2'.")
        parts, raw = taken_apart(setup)
        content = json.dumps(parts)
        rows = [{"sha": digest, "rows": pack(each)} for digest, each in raw.items()]
        key = setup.machine, folded(name)
        with writing(self.file) as database:
            earlier = self._entries(database, f"WHERE {NAMED} ORDER BY number DESC LIMIT 1", key)
            number = earlier[0].revision + 1 if earlier else 1
            if earlier and based_on is not None and based_on != earlier[0].revision:
                raise NewerRevisionError(earlier[0])
            saved = datetime.now(UTC).replace(microsecond=0)
            database.execute(
                """INSERT INTO setups (machine, folded_name, name) VALUES (?, ?, ?)
                ON CONFLICT (machine, folded_name) DO UPDATE SET archived = 0, seal = NULL""",
                (*key, name),
            )
            query = "INSERT OR IGNORE INTO reading_rows VALUES (:sha, :rows, seal(:sha, :rows))"
            database.executemany(query, rows)
            database.execute(
                f"""INSERT INTO revisions (setup, number, saved, who, note, content, sha256)
                SELECT id, ?, ?, ?, ?, ?, ? FROM setups WHERE {NAMED}""",
                (number, saved.isoformat(), who, note, content, checksum(content), *key),
            )
        name = earlier[0].name if earlier else name
        return RevisionSummary(setup.machine, name, number, saved, who, note, False)

    def search(
        self, machine: str | None = None, words: str = "", archived: bool = False
    ) -> list[RevisionSummary]:
        """The newest revision of each setup, last saved first. `archived` includes those too.

        Every word must occur in the name, or in who saved or the note of any revision.
        """
        with reading(self.file) as database:
            entries = self._entries(
                database,
                "WHERE machine = coalesce(?, machine) AND archived <= ? ORDER BY revisions.id DESC",
                (machine, archived),
            )
        setups: dict[tuple[str, str], list[RevisionSummary]] = {}
        for entry in entries:
            setups.setdefault((entry.machine, entry.name), []).append(entry)
        wanted = folded(words).split()

        def matches(revisions: list[RevisionSummary]) -> bool:
            text = folded(" ".join(f"{it.name} {it.who} {it.note}" for it in revisions))
            return all(word in text for word in wanted)

        return [revisions[0] for revisions in setups.values() if not wanted or matches(revisions)]

    def revisions(self, machine: str, name: str) -> list[RevisionSummary]:
        """Newest first."""
        with reading(self.file) as database:
            return self._revisions(database, machine, name)

    def load(
        self, machine: Machine, name: str, revision: int | None = None, with_readings: bool = True
    ) -> Setup:
        """The newest revision unless told."""
        with reading(self.file) as database:
            entries = {it.revision: it for it in self._revisions(database, machine.name, name)}
            entry = entries.get(max(entries) if revision is None else revision)
            if entry is None:
                raise InputError(
                    f"{quoted(name)} has no revision {revision}: they run from 1 to {max(entries)}."
                )
            found = database.execute(
                f"""SELECT content, sha256 FROM setups JOIN revisions ON setup = setups.id
                WHERE {NAMED} AND number = ?""",
                (machine.name, folded(entry.name), entry.revision),
            ).fetchone()
            if not found or checksum(found[0]) != found[1]:
                raise damaged(self.file)

            def packed(digest: str) -> bytes:
                query = "SELECT packed FROM reading_rows WHERE sha256 = ?"
                (rows,) = database.execute(query, [digest]).fetchone() or [b""]
                if not is_whole(digest, rows):
                    raise damaged(self.file)
                return bytes(rows)

            try:
                setup = put_together(
                    json.loads(found[0]), packed if with_readings else None, machine
                )
            except StoreError:
                raise
            except InputError as error:
                raise InputError(f"Cannot use {quoted(entry.label, 120)}. {error}") from error
        return replace(
            setup,
            name=entry.name,
            who=entry.who,
            note=entry.note,
            saved=entry.saved,
            revision=entry.revision,
        )

    def archive(self, machine: str, name: str, archived: bool = True) -> None:
        """Hides a setup from the listings, or brings it back."""
        name = self.revisions(machine, name)[0].name
        with writing(self.file) as database:
            query = f"UPDATE setups SET archived = ?, seal = NULL WHERE {NAMED}"
            database.execute(query, (archived, machine, folded(name)))

    def back_up(self, target: Path) -> Path | None:
        """Returns where the former backup was kept, if it holds revisions that this one lacks."""
        return back_up(self.file, target)

    def _revisions(
        self, database: sqlite3.Connection, machine: str, name: str
    ) -> list[RevisionSummary]:
        key = machine, folded(tidy("name", name))
        entries = self._entries(database, f"WHERE {NAMED} ORDER BY number DESC", key)
        if not entries:
            raise InputError(f"There is no saved {machine} setup {quoted(name, 100)}.")
        return entries

    def _entries(
        self, database: sqlite3.Connection, clauses: str, values: tuple[Any, ...]
    ) -> list[RevisionSummary]:
        rows = database.execute(f"{ENTRIES} {clauses}", values).fetchall()
        if not all(row[-1] for row in rows):
            raise damaged(self.file)
        try:
            return [
                RevisionSummary(
                    machine, name, number, datetime.fromisoformat(saved), who, note, bool(gone)
                )
                for machine, name, number, saved, who, note, gone, _ in rows
            ]
        except (TypeError, ValueError) as error:
            raise damaged(self.file) from error
