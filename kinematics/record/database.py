"""The SQLite file of the saved setups and machines: its place, schema, checks and backup.

It keeps SQLite's rollback journal. A write-ahead log could not be read in a read-only folder,
and would leave the data in more than one file.

SQLite does not notice a changed digit, and a wrong setting is worse than none. So each row has
a *seal*, which is a checksum of its cells, and the whole file is checked before each write.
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
from kinematics.record.setup_readings import is_intact
from kinematics.record.stored import hashes_in

FILE_NAME = "setups.sqlite3"
APPLICATION_ID = int.from_bytes(b"Cycl")  # marks a SQLite file as ours
APPLICATION_ID_BYTES = slice(68, 72)  # where the file's header holds it
WAIT_S = 30  # for another writer to finish
SETTLED_S = 2.5  # some file systems keep the time of a change only to 2 s
# Entry n takes a database from format n to format n + 1. Never edit one that has been released:
# SQLite stores the text of each statement, spaces and all.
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
    # No table changes. But a revision may now hold a visit, which a release of format 2 would pass
    # over without a word, and `reading_rows` may hold photos.
    [],
    [
        # `content` is JSON. A revision of an earlier format gets its row when it is first listed.
        """CREATE TABLE visit_summaries (
            revision INTEGER PRIMARY KEY REFERENCES revisions,
            state TEXT NOT NULL,
            content TEXT NOT NULL,
            seal TEXT)""",
        """CREATE TABLE setup_details (
            setup INTEGER PRIMARY KEY REFERENCES setups,
            place TEXT NOT NULL,
            interval_days INTEGER,
            seal TEXT)""",
        """CREATE TABLE former_names (
            setup INTEGER NOT NULL REFERENCES setups,
            name TEXT NOT NULL,
            folded_name TEXT NOT NULL,
            seal TEXT,
            UNIQUE (setup, folded_name))""",
        # The row whose `machine` is empty holds for every type that has none of its own.
        """CREATE TABLE visit_intervals (
            machine TEXT NOT NULL UNIQUE,
            days INTEGER NOT NULL,
            seal TEXT)""",
        "CREATE TABLE plant_details (name TEXT NOT NULL UNIQUE, content BLOB NOT NULL, seal TEXT)",
    ],
]
# What each table's `seal` is the checksum of. `content` is covered by its own `sha256`.
# A write leaves the seal of a new or changed row NULL, and `writing` sets it.
SEALED_COLUMNS = {
    "setups": "setups.id, machine, setups.name, setups.folded_name, setups.archived",
    "revisions": "setup, number, saved, who, note, revisions.sha256",
    "reading_rows": "sha256, packed",
    "machines": "name, folded_name, number, saved, who, note, archived, sha256",
    "visit_summaries": "revision, state, visit_summaries.content",
    "setup_details": "setup_details.setup, place, interval_days",
    "former_names": "former_names.setup, former_names.name, former_names.folded_name",
    "visit_intervals": "machine, days",
    "plant_details": "name, content",
}
TABLES_BEFORE_FORMAT_4 = ("setups", "revisions", "reading_rows", "machines")
# By SQLite's primary result code. Any other error is taken for damage.
ERROR_REASONS = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full or faulty",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "its folder is read-only, missing or closed to this user",
    sqlite3.SQLITE_PERM: "it is closed to this user",
    sqlite3.SQLITE_BUSY: "another program keeps it locked, so try again",
}


class StoreError(InputError):
    """The saved setups cannot be read or written. The message says why."""


def database_file() -> Path:
    """Give the database's path: in the folder CYCLOGRAM_DATA, or else in the user's data folder."""
    import platformdirs  # most commands never open the database

    named = os.environ.get("CYCLOGRAM_DATA")
    folder = Path(named).expanduser() if named else platformdirs.user_data_path("cyclogram", False)
    return folder.absolute() / FILE_NAME


def settled_state(file: Path) -> tuple[int, ...] | None:
    """Give a key for a cache, which stays the same for as long as the file does.

    It is None if the file is missing, or has changed so lately that a second change would not show.
    """
    with suppress(OSError):
        state = file.stat()
        if time() - state.st_mtime > SETTLED_S:
            return state.st_ino, state.st_size, state.st_mtime_ns
    return None


def damage_error(file: Path) -> StoreError:
    """Make the error that says that a database is damaged, and what to do about it."""
    return StoreError(
        f"The database of saved setups, {file}, is damaged. It has been left untouched. "
        "Move it aside, and put a backup in its place."
    )


@contextmanager
def explaining_errors(file: Path) -> Iterator[None]:
    """Turn an error of the system or of SQLite into a `StoreError` that a user can act on."""
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {file}: {error.strerror}.") from error
    except UnicodeDecodeError as error:  # SQLite quotes a damaged schema in its own message
        raise damage_error(file) from error
    except sqlite3.Error as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if primary_code not in ERROR_REASONS:
            raise damage_error(file) from error
        raise StoreError(f"Cannot use {file}: {ERROR_REASONS[primary_code]}.") from error


def _connect(file: Path | str) -> sqlite3.Connection:
    """Open a connection that has the SQL function `seal`, and begins no transaction by itself."""
    database = sqlite3.connect(file, timeout=WAIT_S, isolation_level=None)
    database.create_function("seal", -1, _seal, deterministic=True)
    return database


def _has_row(database: sqlite3.Connection, query: str) -> bool:
    return database.execute(query).fetchone() is not None


def _read_format(database: sqlite3.Connection, file: Path) -> int:
    """The number of the file's format. Raises a `StoreError` unless this release can read it."""
    (application_id,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if not version and not _has_row(database, "SELECT 1 FROM sqlite_master"):
        raise damage_error(file)  # it was cut, as a new one appears only with its tables
    if application_id != APPLICATION_ID or version < 1:
        raise StoreError(f"{file} is not a Cyclogram database. It has been left untouched.")
    if version > len(MIGRATIONS):
        raise StoreError(
            f"{file} has format {version}, from a newer Cyclogram. This one reads format "
            f"{len(MIGRATIONS)}: update it to use the saved setups."
        )
    return int(version)


def checksum(content: object) -> str:
    """Give the SHA-256 of a text, in hexadecimal. A damaged cell may hold any other type."""
    return sha256(str(content).encode()).hexdigest()


def _seal(*cells: object) -> str:
    parts = [sha256(cell).hexdigest() if isinstance(cell, bytes) else cell for cell in cells]
    return checksum(json.dumps(parts))


def seal_is_intact(table: str) -> str:
    """Give the SQL condition that a row of the table is as it was written."""
    return f"{table}.seal IS seal({SEALED_COLUMNS[table]})"


def _sealed_tables(version: int) -> tuple[str, ...]:
    """The tables that have seals in a format from 2 on."""
    return tuple(SEALED_COLUMNS) if version >= 4 else TABLES_BEFORE_FORMAT_4


def _set_seals(database: sqlite3.Connection) -> None:
    for table in _sealed_tables(len(MIGRATIONS)):
        columns = SEALED_COLUMNS[table]
        database.execute(f"UPDATE {table} SET seal = seal({columns}) WHERE seal IS NULL")


def _check(database: sqlite3.Connection, file: Path) -> None:
    """Raise a `StoreError` if any part of the database is damaged."""
    version = _read_format(database, file)
    if not _structure_is_sound(database) or not _setups_are_sound(database):
        raise damage_error(file)
    if version == 1:  # it has no seals and no machines
        rest_is_sound = _readings_are_sound(database)
    else:
        rest_is_sound = _seals_are_sound(database, version) and _machines_are_sound(database)
    if not rest_is_sound:
        raise damage_error(file)


def _structure_is_sound(database: sqlite3.Connection) -> bool:
    if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        return False
    return not _has_row(database, "PRAGMA foreign_key_check")


def _setups_are_sound(database: sqlite3.Connection) -> bool:
    """Whether no revision is missing, none has changed, and all rows and photos are there."""
    gaps = """SELECT 1 FROM setups LEFT JOIN revisions ON setup = setups.id
        GROUP BY setups.id HAVING count(number) IS NOT max(number)"""
    if _has_row(database, gaps):
        return False
    stored_rows = {digest for (digest,) in database.execute("SELECT sha256 FROM reading_rows")}
    for content, expected in database.execute("SELECT content, sha256 FROM revisions"):
        if checksum(content) != expected:
            return False
        if not hashes_in(json.loads(content)) <= stored_rows:
            return False
    return True


def _readings_are_sound(database: sqlite3.Connection) -> bool:
    rows = database.execute("SELECT * FROM reading_rows")
    return all(is_intact(digest, packed) for digest, packed in rows)


def _seals_are_sound(database: sqlite3.Connection, version: int) -> bool:
    for table in _sealed_tables(version):
        if _has_row(database, f"SELECT 1 FROM {table} WHERE NOT {seal_is_intact(table)}"):
            return False
    return True


def _machines_are_sound(database: sqlite3.Connection) -> bool:
    gaps = "SELECT 1 FROM machines GROUP BY folded_name HAVING count(*) != max(number)"
    if _has_row(database, gaps):
        return False
    rows = database.execute("SELECT content, sha256 FROM machines")
    return all(checksum(content) == expected for content, expected in rows)


def _migrate(database: sqlite3.Connection, version: int) -> None:
    """Take a database from its format to the present one. An empty one has format 0."""
    for next_version, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {next_version}")
    _set_seals(database)


def _create(file: Path) -> None:
    """Make a new database. It appears whole, and never over one that another process just made."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with beside(file) as partial, suppress(FileExistsError):
        with closing(_connect(partial)) as database:
            database.execute("BEGIN")
            _migrate(database, 0)
            database.execute("COMMIT")
        # Windows will not rename onto a file that exists. Other systems would, so they link.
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
    """Open one transaction, alone among writers, on a sound database of the present format.

    A missing database is created, and an older one is backed up and migrated.
    """
    with explaining_errors(file):
        if not file.exists():
            _create(file)
        # Closing without the commit rolls everything back.
        with closing(_connect(file)) as database:
            _read_format(database, file)  # a write lock would already put a header in an empty file
            database.execute("BEGIN IMMEDIATE")
            _check(database, file)
            version = _read_format(database, file)
            if version < len(MIGRATIONS):
                back_up(file, file.with_stem(f"{file.stem}-format-{version}"))
                _migrate(database, version)
            yield database
            _set_seals(database)
            database.execute("COMMIT")


@contextmanager
def reading(file: Path, wait_s: float = WAIT_S) -> Iterator[sqlite3.Connection]:
    """Open one unchanging view of the database, in the present format.

    It creates no file and migrates none: a missing or older one is stood in for in memory.
    """
    with explaining_errors(file):
        exists = file.exists()
        with closing(_connect(file if exists else ":memory:")) as database:
            database.execute(f"PRAGMA busy_timeout = {wait_s * 1000:.0f}")
            database.execute("BEGIN")
            version = _read_format(database, file) if exists else 0
            if version == len(MIGRATIONS):
                yield database
                return
            with closing(_connect(":memory:")) as copy:
                if version:
                    database.backup(copy)
                _migrate(copy, version)
                yield copy


def back_up(file: Path, target: Path) -> Path | None:
    """Make a whole, checked copy, whoever is saving. An older backup stays until this one is done.

    If that holds revisions which the copy lacks, it is kept beside it, under the name returned.
    """
    with explaining_errors(file):
        if not file.exists():
            raise StoreError(f"There is nothing to back up: {file} does not exist.")
    with explaining_errors(target):
        if target.exists() and target.samefile(file):
            raise StoreError(f"{target} is the database itself. Name another file.")
        if target.exists() and not _is_empty_or_ours(target):
            raise StoreError(f"{target} exists and is not a backup. Name another file.")

    with explaining_errors(file), closing(_connect(file)) as database, beside(target) as partial:
        database.execute("BEGIN")
        _check(database, file)
        with explaining_errors(target):
            with closing(_connect(partial)) as copy:
                database.backup(copy)
                _check(copy, target)
            kept = None
            if target.exists() and _holds_more(target, partial):
                kept = target.with_stem(f"{target.stem}-kept-{datetime.now():%Y%m%d-%H%M%S-%f}")
                target.rename(kept)
            partial.replace(target)
            return kept


def _is_empty_or_ours(file: Path) -> bool:
    with file.open("rb") as opened:
        header = opened.read(APPLICATION_ID_BYTES.stop)
    return not header or header[APPLICATION_ID_BYTES] == APPLICATION_ID.to_bytes(4)


def _holds_more(old: Path, new: Path) -> bool:
    """Whether the old database has, or may have, a revision that the new one lacks."""
    try:
        return not _all_revisions(old) <= _all_revisions(new)
    except StoreError:  # there is no telling what it holds
        return old.stat().st_size > 0


def _all_revisions(file: Path) -> set[tuple[object, ...]]:
    """What identifies each revision of a setup or of a machine. A setup may be renamed."""
    with reading(file) as database:
        query = """SELECT machine, setups.id, number, saved, who, note, sha256
            FROM setups JOIN revisions ON setup = setups.id
            UNION SELECT '', folded_name, number, saved, who, note, sha256 FROM machines"""
        return set(database.execute(query))
