"""The SQLite file of the saved setups and machines.

It keeps SQLite's rollback journal. A write-ahead log could not be read in a read-only folder,
and would leave the data in more than one file.

SQLite does not notice a changed digit, and a wrong setting is worse than none. So each row has
a *seal*, which is a checksum of its cells, and the whole file is checked before each write.

- `place.py`, `schema.py`, `checks.py` and `errors.py` say where it is and what it must be like.
- `connections.py` reads it, and `transactions.py` writes it.
- `backups.py`, `holdings.py`, `daily_backups.py` and `restoring.py` copy it and put a copy back.
"""

from kinematics.record.database.backups import back_up
from kinematics.record.database.connections import WAIT_S, reading
from kinematics.record.database.errors import StoreError, damage_error, explaining_errors
from kinematics.record.database.place import FILE_NAME, SETTLED_S, database_file, settled_state
from kinematics.record.database.restoring import restore
from kinematics.record.database.schema import (
    APPLICATION_ID,
    MIGRATIONS,
    SEALED_COLUMNS,
    checksum,
    seal_is_intact,
)
from kinematics.record.database.transactions import writing

__all__ = [
    "APPLICATION_ID",
    "FILE_NAME",
    "MIGRATIONS",
    "SEALED_COLUMNS",
    "SETTLED_S",
    "WAIT_S",
    "StoreError",
    "back_up",
    "checksum",
    "damage_error",
    "database_file",
    "explaining_errors",
    "reading",
    "restore",
    "seal_is_intact",
    "settled_state",
    "writing",
]
