"""Opens a database, and reads it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from kinematics.record.database.checks import check, read_format
from kinematics.record.database.errors import ERROR_REASONS, explaining_errors, result_code
from kinematics.record.database.schema import migrate, present_format, seal

WAIT_S = 30  # for another writer to finish


def connect(file: Path | str) -> sqlite3.Connection:
    """Open a connection that has the SQL function `seal`, and begins no transaction by itself."""
    database = sqlite3.connect(file, timeout=WAIT_S, isolation_level=None)
    database.create_function("seal", -1, seal, deterministic=True)
    return database


@contextmanager
def looking_for_damage(file: Path) -> Iterator[None]:
    """Explain errors as `explaining_errors` does, but check the file first if the cause is unclear.

    Such an error may come from damage or from a fault of our own, and only the file can tell.
    """
    with explaining_errors(file):
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if result_code(error) not in ERROR_REASONS and file.exists():
                with closing(connect(file)) as database:
                    database.execute("BEGIN")
                    check(database, file)
            raise


@contextmanager
def reading(file: Path, wait_s: float = WAIT_S) -> Iterator[sqlite3.Connection]:
    """Open one unchanging view of the database, in the present format.

    It creates no file and migrates none: a missing or older one is stood in for in memory.
    """
    with looking_for_damage(file):
        exists = file.exists()
        with closing(connect(file if exists else ":memory:")) as database:
            database.execute(f"PRAGMA busy_timeout = {wait_s * 1000:.0f}")
            database.execute("BEGIN")
            version = read_format(database, file) if exists else 0
            if version == present_format():
                yield database
                return
            with closing(connect(":memory:")) as copy:
                if version:
                    database.backup(copy)
                migrate(copy, version)
                yield copy
