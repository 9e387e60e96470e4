"""Unsaved work, kept as it is typed. It has a file of its own, apart from the saved revisions.

Anyone may write here without the password, so it is bounded, and nothing in it is listed to
another browser. A draft is found by its ticket, which cannot be guessed, or by its browser.

After a reload the same job goes on under a new ticket. The draft that it started from is then
*outdated*: its address still works, but it counts as no job, and is the first to make room.
"""

import json
import secrets
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from kinematics.errors import InputError
from kinematics.record.database import StoreError, checksum, database_file, explaining_errors
from kinematics.record.database.errors import result_code
from kinematics.record.setup_readings import is_intact, pack

FILE_NAME = "drafts.sqlite3"
# The bounds on what is kept. A draft that would break one ousts others: see `_make_room`.
MAX_DRAFTS = 2000
MAX_A_BROWSER = 30  # jobs, and as many outdated drafts again
MAX_DAYS = 60
MAX_BYTES_EACH = 50 * 2**20
MAX_BYTES_IN_ALL = 200 * 2**20
SECONDS_A_DAY = 86_400
WAIT_S = 5  # for another writer to finish; short, as a page is waiting
UNREADABLE = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB  # the codes of a file beyond use
SCHEMA = """
PRAGMA foreign_keys = ON;
CREATE TABLE IF NOT EXISTS drafts (
    ticket TEXT PRIMARY KEY, browser TEXT, subject TEXT, kept REAL, bytes INTEGER,
    sha256 TEXT, content TEXT);
CREATE TABLE IF NOT EXISTS draft_rows (
    ticket TEXT REFERENCES drafts ON DELETE CASCADE, sha256 TEXT, packed BLOB,
    UNIQUE (ticket, sha256));
CREATE TABLE IF NOT EXISTS outdated (ticket TEXT PRIMARY KEY REFERENCES drafts ON DELETE CASCADE);
"""
IS_OUTDATED = "ticket IN (SELECT ticket FROM outdated)"


class Draft(NamedTuple):
    """One piece of unsaved work, as it is read back."""

    ticket: str
    kept: float  # when, in seconds since 1970
    content: dict[str, Any]
    rows: dict[str, bytes]  # the packed rows of its readings and its photos, by their hash


class _DraftRow(NamedTuple):
    """A row of the table `drafts`."""

    ticket: str
    browser: str
    subject: str
    kept: float
    size: int
    sha256: str
    content: str


def new_ticket() -> str:
    """Make a key for a draft, which fits in an address and cannot be guessed."""
    return secrets.token_urlsafe(12)


class Drafts:
    """The store of drafts. A `subject` says what a draft is of, such as the name of a machine."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file().with_name(FILE_NAME)

    def put(
        self,
        ticket: str,
        browser: str,
        subject: str,
        content: Mapping[str, Any],
        rows: Mapping[str, bytes] | None = None,
        continues: Draft | None = None,
    ) -> None:
        """Keep a draft, in place of any with this ticket.

        `rows` holds the rows of its readings and its photos by their hash, not yet packed.
        `continues` is the draft that this work started from, as it was read.
        """
        text = json.dumps(content)
        rows = rows or {}
        size = len(text) + sum(map(len, rows.values()))
        if size > MAX_BYTES_EACH:
            raise InputError(f"It is larger than {MAX_BYTES_EACH // 2**20} MB.")
        with explaining_errors(self.file):
            self.file.parent.mkdir(parents=True, exist_ok=True)
            draft = _DraftRow(ticket, browser, subject, time.time(), size, checksum(text), text)
            try:
                self._write(draft, rows, continues)
            except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
                # SQLite quotes a damaged schema in its own message, which may then be no text.
                if isinstance(error, sqlite3.Error) and result_code(error) not in UNREADABLE:
                    raise
                # Old drafts that cannot be read must not keep new ones from being kept.
                self.file.replace(self.file.with_stem(f"{self.file.stem}-damaged"))
                self._write(draft, rows, continues)

    def get(self, subject: str, ticket: str) -> Draft | None:
        """Find a draft by its ticket. None if there is none, or if it cannot be read whole."""
        return self._find("ticket", subject, ticket)

    def newest(self, subject: str, browser: str) -> Draft | None:
        """Find a browser's latest draft. None if there is none, or if it cannot be read whole."""
        return self._find("browser", subject, browser)

    def _write(self, draft: _DraftRow, rows: Mapping[str, bytes], continues: Draft | None) -> None:
        with self._open() as database:
            database.execute("BEGIN IMMEDIATE")
            database.execute(
                """INSERT INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (ticket)
                DO UPDATE SET kept = excluded.kept, bytes = excluded.bytes,
                sha256 = excluded.sha256, content = excluded.content""",
                draft,
            )
            _replace_rows(database, draft.ticket, rows)
            if continues:
                _mark_outdated(database, continues, draft.browser)
            database.execute("DELETE FROM outdated WHERE ticket = ?", [draft.ticket])
            _make_room(database, draft.ticket, draft.browser)
            database.execute("COMMIT")

    def _find(self, column: str, subject: str, key: str) -> Draft | None:
        if not key or not key.isascii():  # it comes from a browser, and is none of ours
            return None
        try:
            with explaining_errors(self.file):
                if not self.file.exists():
                    return None
                with self._open() as database:
                    return _read_newest(database, column, subject, key)
        except StoreError:
            return None

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self.file, WAIT_S, isolation_level=None)) as database:
            database.executescript(SCHEMA)
            yield database


def _read_newest(database: sqlite3.Connection, column: str, subject: str, key: str) -> Draft | None:
    """The newest draft of a subject that has `key` in `column`, if it is intact."""
    database.execute("BEGIN")
    query = f"""SELECT ticket, kept, content, sha256 FROM drafts
        WHERE subject = ? AND {column} = ? ORDER BY kept DESC"""
    newest = database.execute(query, (subject, key)).fetchone()
    if newest is None:
        return None
    ticket, kept, text, expected = newest
    query = "SELECT sha256, packed FROM draft_rows WHERE ticket = ?"
    rows = dict(database.execute(query, [ticket]).fetchall())
    database.execute("COMMIT")  # so that no writer waits while a long log is checked

    if checksum(text) != expected:
        return None
    if not all(is_intact(digest, packed) for digest, packed in rows.items()):
        return None
    return Draft(ticket, kept, json.loads(text), rows)


def _replace_rows(database: sqlite3.Connection, ticket: str, rows: Mapping[str, bytes]) -> None:
    """Give a draft these rows of readings. Those that it has already are not packed again."""
    query = "SELECT sha256 FROM draft_rows WHERE ticket = ?"
    stored = {digest for (digest,) in database.execute(query, [ticket])}
    removed = [(ticket, digest) for digest in stored - rows.keys()]
    database.executemany("DELETE FROM draft_rows WHERE (ticket, sha256) = (?, ?)", removed)
    added = [(ticket, digest, pack(rows[digest])) for digest in rows.keys() - stored]
    database.executemany("INSERT INTO draft_rows VALUES (?, ?, ?)", added)


def _mark_outdated(database: sqlite3.Connection, draft: Draft, browser: str) -> None:
    """A draft stays a job if it is a colleague's, or if another window has changed it since."""
    query = """INSERT OR IGNORE INTO outdated
        SELECT ticket FROM drafts WHERE (ticket, browser, kept) = (?, ?, ?)"""
    database.execute(query, (draft.ticket, browser, draft.kept))


def _make_room(database: sqlite3.Connection, ticket: str, browser: str) -> None:
    """Delete drafts until every bound holds, now that this ticket's has been written.

    The outdated go first, and then the oldest. But for want of space the largest go before the
    oldest, so that logs cannot oust notes.
    """

    def delete(clauses: str, *values: object) -> None:
        chosen = f"SELECT ticket FROM drafts {clauses}"
        database.execute(f"DELETE FROM drafts WHERE ticket IN ({chosen})", values)

    def total_bytes() -> int:
        return int(database.execute("SELECT sum(bytes) FROM drafts").fetchone()[0])

    all_but_the_newest = f"ORDER BY {IS_OUTDATED}, kept DESC LIMIT -1 OFFSET ?"
    delete("WHERE kept < ?", time.time() - MAX_DAYS * SECONDS_A_DAY)
    for kind in (IS_OUTDATED, f"NOT {IS_OUTDATED}"):
        delete(f"WHERE browser = ? AND {kind} {all_but_the_newest}", browser, MAX_A_BROWSER)
    delete(all_but_the_newest, MAX_DRAFTS)
    while total_bytes() > MAX_BYTES_IN_ALL:
        delete(f"WHERE ticket != ? ORDER BY {IS_OUTDATED} DESC, bytes DESC, kept LIMIT 1", ticket)
