"""Writes to the database, which is first created or migrated if need be."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from glob import escape
from pathlib import Path

from kinematics.files.writing import beside, remove_partials
from kinematics.record.database.backups import back_up
from kinematics.record.database.checks import check, read_format
from kinematics.record.database.connections import connect, looking_for_damage
from kinematics.record.database.schema import migrate, present_format, set_seals


def create(file: Path) -> None:
    """Make a new database. It appears whole, and never over one that another process just made."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with beside(file) as partial, suppress(FileExistsError):
        with closing(connect(partial)) as database:
            database.execute("BEGIN")
            migrate(database, 0)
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
    with looking_for_damage(file):
        if not file.exists():
            create(file)
        # Closing without the commit rolls everything back.
        with closing(connect(file)) as database:
            read_format(database, file)  # a write lock would already put a header in an empty file
            database.execute("BEGIN IMMEDIATE")
            check(database, file)
            _remove_leftovers(file)
            version = read_format(database, file)
            if version < present_format():
                back_up(file, file.with_stem(f"{file.stem}-format-{version}"))
                migrate(database, version)
            yield database
            set_seals(database)
            database.execute("COMMIT")


def _remove_leftovers(file: Path) -> None:
    """Clear up after a process that was killed while it created or migrated the database."""
    remove_partials(file.parent, f"{escape(file.stem)}*")
    # A migration holds the write lock, which is ours now. So none is under way.
    remove_partials(file.parent, f"{escape(file.stem)}-format-*", idle_s=None)
