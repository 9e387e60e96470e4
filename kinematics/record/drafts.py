"""Unsaved work, kept as it is typed. It has a file of its own, apart from the saved revisions.

Anyone may write here without the password, so it is bounded, and nothing in it is listed to
another browser. A draft is found by its ticket, which cannot be guessed, or by its browser.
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
from kinematics.record.database import StoreError, checksum, database_file, explained
from kinematics.record.setup_readings import is_whole, pack

FILE_NAME = "drafts.sqlite3"
MAX_DRAFTS, MAX_A_BROWSER, MAX_DAYS = 2000, 30, 60
MAX_BYTES_EACH, MAX_BYTES_IN_ALL = 50 * 2**20, 200 * 2**20
WAIT_S = 5
UNREADABLE = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB
SCHEMA = """
PRAGMA foreign_keys = ON;
CREATE TABLE IF NOT EXISTS drafts (
    ticket TEXT PRIMARY KEY, browser TEXT, subject TEXT, kept REAL, bytes INTEGER,
    sha256 TEXT, content TEXT);
CREATE TABLE IF NOT EXISTS draft_rows (
    ticket TEXT REFERENCES drafts ON DELETE CASCADE, sha256 TEXT, packed BLOB,
    UNIQUE (ticket, sha256));
"""


class Draft(NamedTuple):
    ticket: str
    kept: float  # seconds since 1970
    content: dict[str, Any]
    rows: dict[str, bytes]  # packed, by their hash


def new_ticket() -> str:
    return secrets.token_urlsafe(12)


class Drafts:
    """A `subject` says what a draft is of, such as the name of a machine."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file().with_name(FILE_NAME)

    def put(
        self,
        ticket: str,
        browser: str,
        subject: str,
        content: Mapping[str, Any],
        rows: Mapping[str, bytes] | None = None,
    ) -> None:
        """Replaces the draft of this ticket. `rows` are unpacked ones, by their hash."""
        text, rows = json.dumps(content), rows or {}
        size = len(text) + sum(map(len, rows.values()))
        if size > MAX_BYTES_EACH:
            raise InputError(f"It is larger than {MAX_BYTES_EACH // 2**20} MB.")
        with explained(self.file):
            self.file.parent.mkdir(parents=True, exist_ok=True)
            row = ticket, browser, subject, time.time(), size, checksum(text), text
            try:
                self._write(row, rows)
            except sqlite3.DatabaseError as error:
                if getattr(error, "sqlite_errorcode", 0) not in UNREADABLE:
                    raise
                # Old drafts that cannot be read must not keep new ones from being kept.
                self.file.replace(self.file.with_stem(f"{self.file.stem}-damaged"))
                self._write(row, rows)

    def _write(self, row: tuple[Any, ...], rows: Mapping[str, bytes]) -> None:
        ticket, browser = row[:2]
        with self._open() as database:
            database.execute("BEGIN IMMEDIATE")
            database.execute(
                """INSERT INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (ticket)
                DO UPDATE SET kept = excluded.kept, bytes = excluded.bytes,
                sha256 = excluded.sha256, content = excluded.content""",
                row,
            )
            query = "SELECT sha256 FROM draft_rows WHERE ticket = ?"
            held = {digest for (digest,) in database.execute(query, [ticket])}
            gone = [(ticket, digest) for digest in held - rows.keys()]
            database.executemany("DELETE FROM draft_rows WHERE (ticket, sha256) = (?, ?)", gone)
            new = [(ticket, digest, pack(rows[digest])) for digest in rows.keys() - held]
            database.executemany("INSERT INTO draft_rows VALUES (?, ?, ?)", new)
            _make_room(database, ticket, browser)
            database.execute("COMMIT")

    def get(self, subject: str, ticket: str) -> Draft | None:
        """None if there is no such draft, or if it cannot be read whole."""
        return self._find("ticket", subject, ticket)

    def newest(self, subject: str, browser: str) -> Draft | None:
        return self._find("browser", subject, browser)

    def _find(self, column: str, subject: str, key: str) -> Draft | None:
        try:
            with explained(self.file):
                if not key or not key.isascii() or not self.file.exists():
                    return None
                with self._open() as database:
                    database.execute("BEGIN")
                    query = f"""SELECT ticket, kept, content, sha256 FROM drafts
                        WHERE subject = ? AND {column} = ? ORDER BY kept DESC"""
                    if not (found := database.execute(query, (subject, key)).fetchone()):
                        return None
                    ticket, kept, text, expected = found
                    query = "SELECT sha256, packed FROM draft_rows WHERE ticket = ?"
                    rows = dict(database.execute(query, [ticket]).fetchall())
        except StoreError:
            return None
        whole = checksum(text) == expected and all(is_whole(*row) for row in rows.items())
        return Draft(ticket, kept, json.loads(text), rows) if whole else None

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self.file, WAIT_S, isolation_level=None)) as database:
            database.executescript(SCHEMA)
            yield database


def _make_room(database: sqlite3.Connection, ticket: str, browser: str) -> None:
    """The oldest go first, but for want of space the largest, so that logs cannot oust notes."""
    drop = "DELETE FROM drafts WHERE ticket IN (SELECT ticket FROM drafts"
    beyond = "ORDER BY kept DESC LIMIT -1 OFFSET ?)"
    database.execute(f"{drop} WHERE kept < ?)", [time.time() - MAX_DAYS * 86_400])
    database.execute(f"{drop} WHERE browser = ? {beyond}", (browser, MAX_A_BROWSER))
    database.execute(f"{drop} {beyond}", [MAX_DRAFTS])
    while database.execute("SELECT sum(bytes) FROM drafts").fetchone()[0] > MAX_BYTES_IN_ALL:
        database.execute(f"{drop} WHERE ticket != ? ORDER BY bytes DESC, kept LIMIT 1)", [ticket])
