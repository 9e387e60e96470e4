"""The SQLite file of the saved setups and machines: its place, schema, checks and backup.

It keeps SQLite's rollback journal. A write-ahead log could not be read in a read-only folder,
and would leave the data in more than one file.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from time import time

from kinematics.errors import InputError
from kinematics.files.writing import beside
from kinematics.record.setup_readings import is_whole

FILE_NAME = "setups.sqlite3"
APPLICATION_ID = int.from_bytes(b"Cycl")
WAIT_S = 30
SETTLED_S = 2.5  # some file systems keep the time of a change only to 2 s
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
    [
        "ALTER TABLE setups ADD seal TEXT",
        "ALTER TABLE revisions ADD seal TEXT",
        "ALTER TABLE reading_rows ADD seal TEXT",
        """CREATE TABLE machines (
            id INTEGER PRIMARY KEY,
            name TEXT NOT NULL,
            folded_name TEXT NOT NULL,
            number INTEGER NOT NULL,
            saved TEXT NOT NULL,
            who TEXT NOT NULL,
            note TEXT NOT NULL,
            archived INTEGER NOT NULL DEFAULT 0,
            content TEXT NOT NULL,
            sha256 TEXT NOT NULL,
            seal TEXT,
            UNIQUE (folded_name, number))""",
    ],
]
# What each table's `seal` is the checksum of. `content` is covered by its own `sha256`.
# A write leaves the seal of a new or changed row NULL, and `writing` sets it.
SEALED = {
    "setups": "setups.id, machine, setups.name, setups.folded_name, setups.archived",
    "revisions": "setup, number, saved, who, note, revisions.sha256",
    "reading_rows": "sha256, packed",
    "machines": "name, folded_name, number, saved, who, note, archived, sha256",
}


class StoreError(InputError):
    """The saved setups cannot be read or written. The message says why."""


def database_file() -> Path:
    import platformdirs

    named = os.environ.get("CYCLOGRAM_DATA")
    folder = Path(named).expanduser() if named else platformdirs.user_data_path("cyclogram", False)
    return folder.absolute() / FILE_NAME


def settled_state(file: Path) -> tuple[int, ...] | None:
    """The same for as long as the file is. None if it is missing, or has only just changed."""
    with suppress(OSError):
        state = file.stat()
        if time() - state.st_mtime > SETTLED_S:
            return state.st_ino, state.st_size, state.st_mtime_ns
    return None


def damaged(file: Path) -> StoreError:
    return StoreError(
        f"The database of saved setups, {file}, is damaged. It has been left untouched. "
        "Move it aside, and put a backup in its place."
    )


@contextmanager
def explained(file: Path) -> Iterator[None]:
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
    database = sqlite3.connect(file, timeout=WAIT_S, isolation_level=None)
    database.create_function("seal", -1, _seal, deterministic=True)
    return database


def _format(database: sqlite3.Connection, file: Path) -> int:
    (owner,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if not version and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise damaged(file)  # it was cut, as a new one appears only with its tables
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


def _seal(*cells: object) -> str:
    parts = [sha256(cell).hexdigest() if isinstance(cell, bytes) else cell for cell in cells]
    return checksum(json.dumps(parts))


def unbroken(table: str) -> str:
    """An SQL condition: the row is as it was written."""
    return f"{table}.seal IS seal({SEALED[table]})"


def _set_seals(database: sqlite3.Connection) -> None:
    for table, columns in SEALED.items():
        database.execute(f"UPDATE {table} SET seal = seal({columns}) WHERE seal IS NULL")


def _check(database: sqlite3.Connection, file: Path) -> None:
    if not all(_soundness(database, _format(database, file))):
        raise damaged(file)


def _soundness(database: sqlite3.Connection, version: int) -> Iterator[bool]:
    def none(query: str) -> bool:
        return database.execute(query).fetchone() is None

    yield database.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
    yield none("PRAGMA foreign_key_check")
    yield none("""SELECT 1 FROM setups LEFT JOIN revisions ON setup = setups.id
        GROUP BY setups.id HAVING count(number) IS NOT max(number)""")
    kept = {digest for (digest,) in database.execute("SELECT sha256 FROM reading_rows")}
    for content, expected in database.execute("SELECT content, sha256 FROM revisions"):
        yield checksum(content) == expected
        yield {each["sha256"] for each in json.loads(content)["readings"]} <= kept
    if version == 1:
        yield from (is_whole(*row) for row in database.execute("SELECT * FROM reading_rows"))
        return
    yield from (none(f"SELECT 1 FROM {table} WHERE NOT {unbroken(table)}") for table in SEALED)
    yield none("SELECT 1 FROM machines GROUP BY folded_name HAVING count(*) != max(number)")
    for content, expected in database.execute("SELECT content, sha256 FROM machines"):
        yield checksum(content) == expected


def _migrate(database: sqlite3.Connection, version: int) -> None:
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {number}")
    _set_seals(database)


def _create(file: Path) -> None:
    """It appears whole, and never over one that another process has just made."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with beside(file) as partial, suppress(FileExistsError):
        with closing(_connect(partial)) as database:
            database.execute("BEGIN")
            _migrate(database, 0)
            database.execute("COMMIT")
        if os.name == "nt":
            partial.rename(file)
            return
        try:
            file.hardlink_to(partial)
        except OSError:  # it exists by now, or the disk has no links
            if not file.exists():
                partial.rename(file)


@contextmanager
def writing(file: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, alone among writers, on a sound database of the present format."""
    with explained(file):
        if not file.exists():
            _create(file)
        # Closing without the commit rolls everything back.
        with closing(_connect(file)) as database:
            _format(database, file)  # a write lock would already put a header into an empty file
            database.execute("BEGIN IMMEDIATE")
            _check(database, file)
            if (version := _format(database, file)) < len(MIGRATIONS):
                back_up(file, file.with_stem(f"{file.stem}-format-{version}"))
                _migrate(database, version)
            yield database
            _set_seals(database)
            database.execute("COMMIT")


@contextmanager
def reading(file: Path, wait_s: float = WAIT_S) -> Iterator[sqlite3.Connection]:
    """One unchanging view, in the present format. Looking creates no file and migrates none."""
    with explained(file):
        exists = file.exists()
        with closing(_connect(file if exists else ":memory:")) as database:
            database.execute(f"PRAGMA busy_timeout = {wait_s * 1000:.0f}")
            database.execute("BEGIN")
            version = _format(database, file) if exists else 0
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


def _revisions(file: Path) -> set[tuple[object, ...]]:
    with reading(file) as database:
        query = """SELECT machine, folded_name, number, saved, who, note, sha256
            FROM setups JOIN revisions ON setup = setups.id
            UNION SELECT '', folded_name, number, saved, who, note, sha256 FROM machines"""
        return set(database.execute(query))


def _holds_more(old: Path, new: Path) -> bool:
    try:
        return not _revisions(old) <= _revisions(new)
    except StoreError:  # there is no telling what it holds
        return old.stat().st_size > 0


def back_up(file: Path, target: Path) -> Path | None:
    """A whole, checked copy, whoever is saving. An older backup stays until this one is done.

    If that holds revisions which the copy lacks, it is kept beside it, under the name returned.
    """
    with explained(file):
        if not file.exists():
            raise StoreError(f"There is nothing to back up: {file} does not exist.")
    with explained(target):
        if target.exists() and target.samefile(file):
            raise StoreError(f"{target} is the database itself. Name another file.")
        if target.exists() and not _replaceable(target):
            raise StoreError(f"{target} exists and is not a backup. Name another file.")
    with explained(file), closing(_connect(file)) as database, beside(target) as partial:
        database.execute("BEGIN")
        _check(database, file)
        with explained(target):
            with closing(_connect(partial)) as copy:
                database.backup(copy)
                _check(copy, target)
            kept = None
            if target.exists() and _holds_more(target, partial):
                kept = target.with_stem(f"{target.stem}-kept-{datetime.now():%Y%m%d-%H%M%S-%f}")
                target.rename(kept)
            partial.replace(target)
            return kept
