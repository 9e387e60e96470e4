"""The saved setups. Each save adds a revision, and nothing is ever overwritten or deleted."""

from __future__ import annotations

import json
import sqlite3
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.model.machine import Machine
from kinematics.record.database import back_up, checksum, damaged, database_file, reading, writing
from kinematics.record.setup_readings import heading, pack, raw_rows, readings_from
from kinematics.record.setups import Setup, settings_content, settings_from, tidy

if TYPE_CHECKING:
    import pandas as pd

ENTRIES = """SELECT machine, name, number, saved, who, note, archived
    FROM setups JOIN revisions ON setup = setups.id"""
NAMED = "machine = ? AND folded_name = ?"


class Entry(NamedTuple):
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
    def __init__(self, newest: Entry) -> None:
        super().__init__(
            f"{quoted(newest.name, 100)} already has revision {newest.revision}, saved "
            f"{newest.stamp}, and these settings did not start from it. Nothing was saved."
        )
        self.newest = newest


def folded(text: str) -> str:
    """Names that differ only in letter case or spacing are one name."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def entries_table(entries: Iterable[Entry]) -> pd.DataFrame:
    import pandas as pd

    rows = [{**it._asdict(), "saved": it.saved.astimezone().isoformat()} for it in entries]
    return pd.DataFrame(rows, columns=list(Entry._fields))


class Store:
    """Holds no connection, so any thread or process may use one at any time."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file()

    def save(self, setup: Setup, based_on: int | None = None) -> Entry:
        """Adds a revision, and takes the setup out of the archive.

        `based_on` is the revision that the user started from, or 0 for none. If there is a newer
        one, this raises `NewerRevisionError`.
        """
        name, who, note = (tidy(kind, getattr(setup, kind)) for kind in ("name", "who", "note"))
        if not name:
            raise InputError("Give the setup a name, such as 'Line 3, head 2'.")
        # Rows are kept under their hash, so a long log is stored once for all its revisions.
        rows, headings = {}, []
        for readings in setup.readings:
            raw = raw_rows(readings)
            rows[digest := sha256(raw).hexdigest()] = pack(raw)
            headings.append({**heading(readings), "sha256": digest})
        content = json.dumps({**settings_content(setup), "readings": headings})
        key = setup.machine, folded(name)
        with writing(self.file) as database:
            earlier = self._entries(database, f"WHERE {NAMED} ORDER BY number DESC LIMIT 1", key)
            number = earlier[0].revision + 1 if earlier else 1
            if earlier and based_on is not None and based_on != earlier[0].revision:
                raise NewerRevisionError(earlier[0])
            saved = datetime.now(UTC).replace(microsecond=0)
            database.execute(
                """INSERT INTO setups (machine, folded_name, name) VALUES (?, ?, ?)
                ON CONFLICT (machine, folded_name) DO UPDATE SET archived = 0""",
                (*key, name),
            )
            database.executemany("INSERT OR IGNORE INTO reading_rows VALUES (?, ?)", rows.items())
            database.execute(
                f"""INSERT INTO revisions (setup, number, saved, who, note, content, sha256)
                SELECT id, ?, ?, ?, ?, ?, ? FROM setups WHERE {NAMED}""",
                (number, saved.isoformat(), who, note, content, checksum(content), *key),
            )
        name = earlier[0].name if earlier else name
        return Entry(setup.machine, name, number, saved, who, note, False)

    def search(
        self, machine: str | None = None, words: str = "", archived: bool = False
    ) -> list[Entry]:
        """The newest revision of each setup, last saved first. `archived` includes those too.

        Every word must occur in the name, or in who saved or the note of any revision.
        """
        with reading(self.file) as database:
            entries = self._entries(
                database,
                "WHERE machine = coalesce(?, machine) AND archived <= ? ORDER BY revisions.id DESC",
                (machine, archived),
            )
        setups: dict[tuple[str, str], list[Entry]] = {}
        for entry in entries:
            setups.setdefault((entry.machine, entry.name), []).append(entry)
        wanted = folded(words).split()

        def matches(revisions: list[Entry]) -> bool:
            text = folded(" ".join(f"{it.name} {it.who} {it.note}" for it in revisions))
            return all(word in text for word in wanted)

        return [revisions[0] for revisions in setups.values() if not wanted or matches(revisions)]

    def revisions(self, machine: str, name: str) -> list[Entry]:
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
            content = json.loads(found[0])
            tables = content["readings"] if with_readings else []
            for table in tables:
                query = "SELECT packed FROM reading_rows WHERE sha256 = ?"
                (table["packed"],) = database.execute(query, [table["sha256"]]).fetchone() or [b""]
        try:
            setup = settings_from(content, machine)
            readings = tuple(readings_from(table, machine) for table in tables)
        except InputError as error:
            raise InputError(f"Cannot use {quoted(entry.label, 120)}. {error}") from error
        return replace(
            setup,
            name=entry.name,
            who=entry.who,
            note=entry.note,
            saved=entry.saved,
            revision=entry.revision,
            readings=readings,
        )

    def archive(self, machine: str, name: str, archived: bool = True) -> None:
        """Hides a setup from the listings, or brings it back."""
        name = self.revisions(machine, name)[0].name
        with writing(self.file) as database:
            query = f"UPDATE setups SET archived = ? WHERE {NAMED}"
            database.execute(query, (archived, machine, folded(name)))

    def back_up(self, target: Path) -> None:
        back_up(self.file, target)

    def _revisions(self, database: sqlite3.Connection, machine: str, name: str) -> list[Entry]:
        key = machine, folded(tidy("name", name))
        entries = self._entries(database, f"WHERE {NAMED} ORDER BY number DESC", key)
        if not entries:
            raise InputError(f"There is no saved {machine} setup {quoted(name, 100)}.")
        return entries

    def _entries(
        self, database: sqlite3.Connection, clauses: str, values: tuple[Any, ...]
    ) -> list[Entry]:
        rows = database.execute(f"{ENTRIES} {clauses}", values).fetchall()
        try:
            return [
                Entry(machine, name, number, datetime.fromisoformat(saved), who, note, bool(hidden))
                for machine, name, number, saved, who, note, hidden in rows
            ]
        except (TypeError, ValueError) as error:
            raise damaged(self.file) from error
