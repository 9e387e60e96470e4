"""Copies the database to a backup, and never loses what an older backup holds."""

from contextlib import closing
from datetime import datetime
from pathlib import Path

from kinematics.files.writing import beside
from kinematics.record.database.checks import check
from kinematics.record.database.connections import connect
from kinematics.record.database.errors import StoreError, explaining_errors
from kinematics.record.database.holdings import holds_more
from kinematics.record.database.schema import APPLICATION_ID

APPLICATION_ID_BYTES = slice(68, 72)  # where the file's header holds it


def back_up(file: Path, target: Path) -> Path | None:
    """Make a whole, checked copy, whoever is saving. An older backup stays until this one is done.

    If that holds anything which the copy lacks, it is kept beside it, under the name returned.
    """
    _check_names(file, target)
    with beside(target) as partial:
        _copy(file, partial, target)
        # Every connection is closed by now, as Windows renames no file that is open.
        with explaining_errors(target):
            kept = None
            if target.exists() and holds_more(target, partial):
                kept = target.rename(name_with_time(target, "kept"))
            partial.replace(target)
            return kept


def name_with_time(file: Path, word: str) -> Path:
    """Give a new name beside a file: its own, with a word and the present time added."""
    return file.with_stem(f"{file.stem}-{word}-{datetime.now():%Y%m%d-%H%M%S-%f}")


def _check_names(file: Path, target: Path) -> None:
    with explaining_errors(file):
        if not file.exists():
            raise StoreError(f"There is nothing to back up: {file} does not exist.")
    with explaining_errors(target):
        if target.exists() and target.samefile(file):
            raise StoreError(f"{target} is the database itself. Name another file.")
        if target.exists() and not _is_empty_or_ours(target):
            raise StoreError(f"{target} exists and is not a backup. Name another file.")


def _copy(file: Path, partial: Path, target: Path) -> None:
    """Copy a sound database to `partial`, which a message calls `target`, and check the copy."""
    with explaining_errors(file), closing(connect(file)) as database:
        database.execute("BEGIN")
        check(database, file)
        with explaining_errors(target), closing(connect(partial)) as copy:
            database.backup(copy)
            database.execute("COMMIT")  # so that nobody's save waits for the second check
            check(copy, target)


def _is_empty_or_ours(file: Path) -> bool:
    with file.open("rb") as opened:
        header = opened.read(APPLICATION_ID_BYTES.stop)
    return not header or header[APPLICATION_ID_BYTES] == APPLICATION_ID.to_bytes(4)
