"""What a user is told when the database cannot be used."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kinematics.errors import InputError

# SQLite's primary result codes: those that mean a damaged file, and those that blame its place.
DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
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


class DamageError(StoreError):
    """A database is damaged."""


def damage_error(file: Path) -> StoreError:
    """Make the error that says that a database is damaged, and what to do about it."""
    return DamageError(
        f"The database of saved setups, {file}, is damaged. It has been left untouched. "
        'Put a backup back with the command "cyclogram setups restore FILE".'
    )


def result_code(error: Exception) -> int:
    """Give SQLite's primary result code, or 0 for an error that Python's driver raised."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


@contextmanager
def explaining_errors(file: Path) -> Iterator[None]:
    """Turn an error of the system or of SQLite into a `StoreError` that a user can act on."""
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {file}: {error.strerror}.") from error
    except (sqlite3.Error, UnicodeDecodeError) as error:
        code = result_code(error)
        if code in DAMAGE_CODES:
            raise damage_error(file) from error
        if code in ERROR_REASONS:
            raise StoreError(f"Cannot use {file}: {ERROR_REASONS[code]}.") from error
        raise StoreError(
            f"Cyclogram failed while it used {file}. Nothing was changed, and no damage was "
            f'found, so keep that file. Please report this fault: "{error}".'
        ) from error
