"""The database's tables in each format, and the seals on their rows."""

import json
import sqlite3
from contextlib import closing
from functools import cache
from hashlib import sha256

APPLICATION_ID = int.from_bytes(b"Cycl")  # marks a SQLite file as ours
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


def present_format() -> int:
    """Give the number of the format that this release writes."""
    return len(MIGRATIONS)


def checksum(content: object) -> str:
    """Give the SHA-256 of a text, in hexadecimal. A damaged cell may hold any other type."""
    return sha256(str(content).encode()).hexdigest()


def seal(*cells: object) -> str:
    """Give the checksum of the cells of a row. SQL calls it by the same name."""
    parts = [sha256(cell).hexdigest() if isinstance(cell, bytes) else cell for cell in cells]
    return checksum(json.dumps(parts))


def seal_is_intact(table: str) -> str:
    """Give the SQL condition that a row of the table is as it was written."""
    return f"{table}.seal IS seal({SEALED_COLUMNS[table]})"


def sealed_tables(version: int) -> tuple[str, ...]:
    """Give the tables that have seals in a format from 2 on."""
    return tuple(SEALED_COLUMNS) if version >= 4 else TABLES_BEFORE_FORMAT_4


def set_seals(database: sqlite3.Connection) -> None:
    """Seal each row that is new or has changed."""
    for table in sealed_tables(present_format()):
        columns = SEALED_COLUMNS[table]
        database.execute(f"UPDATE {table} SET seal = seal({columns}) WHERE seal IS NULL")


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Take a database from its format to the present one. An empty one has format 0."""
    for next_version, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {next_version}")
    set_seals(database)


def schema_of(database: sqlite3.Connection) -> frozenset[tuple[bytes, ...]]:
    """Give the definition of each table and index. They are bytes, as damage may leave no text."""
    query = """SELECT CAST(type AS BLOB), CAST(name AS BLOB), CAST(tbl_name AS BLOB),
        CAST(coalesce(sql, '') AS BLOB) FROM sqlite_master"""
    return frozenset(database.execute(query))


@cache
def schema_of_format(version: int) -> frozenset[tuple[bytes, ...]]:
    """Give what `schema_of` gives for a sound database of this format."""
    with closing(sqlite3.connect(":memory:")) as database:
        for statements in MIGRATIONS[:version]:
            for statement in statements:
                database.execute(statement)
        return schema_of(database)
