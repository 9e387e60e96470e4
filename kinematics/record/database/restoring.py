"""Puts a backup back, while servers run.

SQLite writes it into the database's own file, in one transaction. To swap the files would fail on
Windows while one is open, and elsewhere would lose a save that is under way.
"""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from kinematics.files.writing import beside, write_whole
from kinematics.record.database.backups import name_with_time
from kinematics.record.database.checks import check
from kinematics.record.database.connections import connect
from kinematics.record.database.errors import (
    ERROR_REASONS,
    DamageError,
    StoreError,
    explaining_errors,
    result_code,
)
from kinematics.record.database.transactions import create


def restore(backup: Path, file: Path) -> Path | None:
    """Check a backup, and make it the database. The former one is kept, under the name returned."""
    with explaining_errors(backup):
        _check_names(backup, file)
        with closing(connect(backup)) as source:
            _begin_checked(source, backup)
            with explaining_errors(file):
                return _replace(file, source)


def _check_names(backup: Path, file: Path) -> None:
    if not backup.is_file():
        raise StoreError(f"There is no file {backup}. Name a backup.")
    if file.exists() and backup.samefile(file):
        raise StoreError(f"{backup} is the database itself. Name a backup.")


def _begin_checked(source: sqlite3.Connection, backup: Path) -> None:
    """Begin to read a backup, so that it stays just as it was checked."""
    source.execute("BEGIN")
    try:
        check(source, backup)
    except DamageError as error:
        raise StoreError(
            f"{backup} is damaged, or is no backup. Nothing was changed. Choose another backup."
        ) from error


def _replace(file: Path, source: sqlite3.Connection) -> Path | None:
    if not file.exists():
        # A journal that was left behind would be played back into the new database.
        file.with_name(f"{file.name}-journal").unlink(missing_ok=True)
        create(file)
        _overwrite(file, source, keep_as=None)
        return None
    kept = name_with_time(file, "before-restore")
    try:
        _overwrite(file, source, keep_as=kept)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if result_code(error) in ERROR_REASONS:
            raise
        # SQLite cannot open it, so nobody is saving to it. Its bytes are kept as they are.
        write_whole(kept, file.read_bytes())
        os.truncate(file, 0)
        _overwrite(file, source, keep_as=None)
    return kept


def _overwrite(file: Path, source: sqlite3.Connection, keep_as: Path | None) -> None:
    """Copy the database aside and the source into it, under one lock, so no save falls between."""
    with closing(connect(file)) as database:
        database.execute("BEGIN EXCLUSIVE")
        database.execute("PRAGMA locking_mode = EXCLUSIVE")  # the lock outlasts the transaction
        database.execute("COMMIT")
        if keep_as:
            with beside(keep_as) as partial:
                with closing(connect(partial)) as copy:
                    database.backup(copy)
                partial.replace(keep_as)
        source.backup(database)
