"""Finds out whether a database is ours, and whether any part of it is damaged."""

import json
import sqlite3
from pathlib import Path

from kinematics.record.database.errors import ERROR_REASONS, StoreError, damage_error, result_code
from kinematics.record.database.schema import (
    APPLICATION_ID,
    checksum,
    present_format,
    schema_of,
    schema_of_format,
    seal_is_intact,
    sealed_tables,
)
from kinematics.record.setup_readings import is_intact
from kinematics.record.stored import hashes_in


def read_format(database: sqlite3.Connection, file: Path) -> int:
    """Give the file's format, or raise a `StoreError` unless it has the tables of a known one."""
    (application_id,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if not version and not _has_row(database, "SELECT 1 FROM sqlite_master"):
        raise damage_error(file)  # it was cut, as a new one appears only with its tables
    if application_id != APPLICATION_ID or version < 1:
        raise StoreError(f"{file} is not a Cyclogram database. It has been left untouched.")
    if version > present_format():
        raise StoreError(
            f"{file} has format {version}, from a newer Cyclogram. This one reads format "
            f"{present_format()}: update it to use the saved setups."
        )
    # SQLite takes a misspelt PRIMARY or INTEGER for a type's name, and reads on without a word.
    if not schema_of_format(version) <= schema_of(database):
        raise damage_error(file)
    return int(version)


def check(database: sqlite3.Connection, file: Path) -> None:
    """Raise a `StoreError` if any part of the database is damaged."""
    try:
        is_sound = _is_sound(database, read_format(database, file))
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if result_code(error) in ERROR_REASONS:
            raise
        # These queries work on every sound file. They fail on a text that is no longer UTF-8.
        raise damage_error(file) from error
    if not is_sound:
        raise damage_error(file)


def _is_sound(database: sqlite3.Connection, version: int) -> bool:
    if not _structure_is_sound(database) or not _setups_are_sound(database):
        return False
    if version == 1:  # it has no seals and no machines
        return _readings_are_sound(database)
    return _seals_are_sound(database, version) and _machines_are_sound(database)


def _has_row(database: sqlite3.Connection, query: str) -> bool:
    return database.execute(query).fetchone() is not None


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
    for table in sealed_tables(version):
        if _has_row(database, f"SELECT 1 FROM {table} WHERE NOT {seal_is_intact(table)}"):
            return False
    return True


def _machines_are_sound(database: sqlite3.Connection) -> bool:
    gaps = "SELECT 1 FROM machines GROUP BY folded_name HAVING count(*) != max(number)"
    if _has_row(database, gaps):
        return False
    rows = database.execute("SELECT content, sha256 FROM machines")
    return all(checksum(content) == expected for content, expected in rows)
