"""The SQLite file of the saved setups: its place, schema, transactions and backup.

It keeps SQLite's rollback journal. A write-ahead log could not be read in a read-only folder,
and would leave the data in more than one file.
"""

import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from kinematics.errors import InputError

FILE_NAME = "setups.sqlite3"
APPLICATION_ID = int.from_bytes(b"Cycl")
WAIT_S = 30
# Entry n takes a database from format n to format n + 1. Never edit one that has been released.
MIGRATIONS: list[list[str]] = [
    [
        """CREATE TABLE setups (
            id INTEGER PRIMARY KEY,
            machine TEXT NOT NULL,
            name TEXT NOT NULL,
            folded_name TEXT NOT NULL,
            archived INTEGER NOT NULL DEFAULT 0,
            UNIQUE (machine, folded_name))""",
        """CREATE TABLE revisions (
            id INTEGER PRIMARY KEY,
            setup INTEGER NOT NULL REFERENCES setups,
            number INTEGER NOT NULL,
            saved TEXT NOT NULL,
            who TEXT NOT NULL,
            note TEXT NOT NULL,
            content TEXT NOT NULL,
            sha256 TEXT NOT NULL,
            UNIQUE (setup, number))""",
        "CREATE TABLE reading_rows (sha256 TEXT NOT NULL UNIQUE, packed BLOB NOT NULL)",
    ],
]


class StoreError(InputError):
    """The saved setups cannot be read or written. The message says why."""


def database_file() -> Path:
    import platformdirs

    named = os.environ.get("CYCLOGRAM_DATA")
    folder = Path(named).expanduser() if named else platformdirs.user_data_path("cyclogram", False)
    return folder.absolute() / FILE_NAME


def damaged(file: Path) -> StoreError:
    return StoreError(
        f"The database of saved setups, {file}, is damaged. It has been left untouched. "
        "Move it aside, and put a backup in its place."
    )


@contextmanager
def _explained(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {file}: {error.strerror}.") from error
    except UnicodeDecodeError as error:  # SQLite quotes a damaged schema in its own message
        raise damaged(file) from error
    except sqlite3.Error as error:
        reasons = {
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_IOERR: "the disk is full or faulty",
            sqlite3.SQLITE_READONLY: "it or its folder is read-only",
            sqlite3.SQLITE_CANTOPEN: "its folder is read-only, missing or closed to this user",
            sqlite3.SQLITE_PERM: "it is closed to this user",
            sqlite3.SQLITE_BUSY: "another program keeps it locked, so try again",
        }
        reason = reasons.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        raise (StoreError(f"Cannot use {file}: {reason}.") if reason else damaged(file)) from error


def _connect(file: Path | str) -> sqlite3.Connection:
    return sqlite3.connect(file, timeout=WAIT_S, isolation_level=None)


def _format(database: sqlite3.Connection, file: Path) -> int:
    """0 for a database that is still empty."""
    (owner,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if not version and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        if file.exists() and file.stat().st_size == 1:  # SQLite takes one byte for none
            raise damaged(file)
        return 0
    if owner != APPLICATION_ID or version < 1:
        raise StoreError(f"{file} is not a Cyclogram database. It has been left untouched.")
    if version > len(MIGRATIONS):
        raise StoreError(
            f"{file} has format {version}, from a newer Cyclogram. This one reads format "
            f"{len(MIGRATIONS)}: update it to use the saved setups."
        )
    return int(version)


def checksum(content: object) -> str:
    """SQLite does not notice a changed digit, and a wrong setting is worse than none."""
    return sha256(str(content).encode()).hexdigest()


def _check(database: sqlite3.Connection, file: Path) -> None:
    if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise damaged(file)
    revisions = database.execute("SELECT content, sha256 FROM revisions")
    if any(checksum(content) != expected for content, expected in revisions):
        raise damaged(file)


def _migrate(database: sqlite3.Connection, version: int) -> None:
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {number}")


@contextmanager
def writing(file: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, alone among writers, on a sound database of the present format."""
    with _explained(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        # Closing without the commit rolls everything back.
        with closing(_connect(file)) as database:
            database.execute("BEGIN IMMEDIATE")
            if version := _format(database, file):
                _check(database, file)
            if 0 < version < len(MIGRATIONS):
                back_up(file, file.with_stem(f"{file.stem}-format-{version}"))
            _migrate(database, version)
            yield database
            database.execute("COMMIT")


@contextmanager
def reading(file: Path) -> Iterator[sqlite3.Connection]:
    """One unchanging view, in the present format. Looking creates no file and migrates none."""
    with _explained(file), closing(_connect(file if file.exists() else ":memory:")) as database:
        database.execute("BEGIN")
        version = _format(database, file)
        if version == len(MIGRATIONS):
            yield database
            return
        with closing(_connect(":memory:")) as copy:
            if version:
                database.backup(copy)
            _migrate(copy, version)
            yield copy


def _replaceable(target: Path) -> bool:
    with target.open("rb") as opened:
        header = opened.read(72)
    return not header or header[68:] == APPLICATION_ID.to_bytes(4)


def back_up(file: Path, target: Path) -> None:
    """A whole, checked copy, whoever is saving. An older backup stays until this one is done."""
    with _explained(file):
        if not file.exists():
            raise StoreError(f"There is nothing to back up: {file} does not exist.")
    with _explained(target):
        if target.exists() and target.samefile(file):
            raise StoreError(f"{target} is the database itself. Name another file.")
        if target.exists() and not _replaceable(target):
            raise StoreError(f"{target} exists and is not a backup. Name another file.")
    with _explained(file), closing(_connect(file)) as database:
        database.execute("BEGIN")
        if not _format(database, file):
            raise StoreError(f"There is nothing to back up: {file} is empty.")
        _check(database, file)
        partial = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.partial")
        try:
            with _explained(target):
                with closing(_connect(partial)) as copy:
                    database.backup(copy)
                partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()
