"""Where the database is, and whether it has changed."""

import os
from contextlib import suppress
from pathlib import Path
from time import time

FILE_NAME = "setups.sqlite3"
SETTLED_S = 2.5  # some file systems keep the time of a change only to 2 s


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
