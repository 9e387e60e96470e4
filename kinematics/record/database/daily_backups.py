"""The backups that a running server makes by itself, one for each day."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from kinematics.files.writing import remove_partials
from kinematics.record.database.backups import back_up, name_with_time
from kinematics.record.database.errors import StoreError, explaining_errors
from kinematics.record.database.holdings import holds_more
from kinematics.record.database.place import database_file

MAX_DAILY_BACKUPS = 14  # they outlast a plant's two weeks of holiday
NAME_PATTERN = "setups-[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].sqlite3"
LOOK_EVERY_S = 60  # for a new day, or a first save
RETRY_AFTER_S = 900  # a failed attempt may have read the whole database

# Why this process's last attempt failed, by the database that it was to copy.
_faults: dict[Path, str] = {}


class BackupStatus(NamedTuple):
    """When the last daily backup was made, if ever, and why the last attempt failed, if it did."""

    made: datetime | None
    fault: str


def backup_folder() -> Path:
    """Give the folder that CYCLOGRAM_BACKUPS names, or else `backups` in the data folder."""
    named = os.environ.get("CYCLOGRAM_BACKUPS")
    return Path(named).expanduser().absolute() if named else database_file().with_name("backups")


def backup_status() -> BackupStatus | None:
    """Say how the daily backups stand. None as long as nothing has been saved."""
    file = database_file()
    made = None
    with suppress(OSError):
        if not file.exists():
            return None
        if backups := _backups_until(date.today()):
            made = datetime.fromtimestamp(backups[-1].stat().st_mtime)
    return BackupStatus(made, _faults.get(file, ""))


def make_daily_backup(day: date) -> bool:
    """Make a day's backup and then delete the oldest. Say whether there was anything to copy."""
    file = database_file()
    target = _backup_of(day)
    with explaining_errors(target.parent):
        if not file.exists():
            return False
        target.parent.mkdir(parents=True, exist_ok=True)
    back_up(file, target)
    remove_partials(target.parent, NAME_PATTERN)
    _thin_out(_backups_until(day))
    return True


def _backup_of(day: date) -> Path:
    return backup_folder() / f"setups-{day.isoformat()}.sqlite3"


def _backups_until(day: date) -> list[Path]:
    """The oldest is first. Those that a wrong clock has dated later must not oust the real ones."""
    last = _backup_of(day)
    return sorted(file for file in last.parent.glob(NAME_PATTERN) if file <= last)


def _thin_out(backups: list[Path]) -> None:
    """Delete all but the newest. One that holds what its successor lacks is set aside for good."""
    surplus_count = max(len(backups) - MAX_DAILY_BACKUPS, 0)
    for surplus, successor in islice(pairwise(backups), surplus_count):
        with suppress(OSError):  # Windows lets go of no open file, so that one waits for a day
            if holds_more(surplus, successor):
                surplus.rename(name_with_time(surplus, "kept"))
            else:
                surplus.unlink()


class BackupSchedule:
    """Makes a backup at its first look, and at the first look of each later day."""

    def __init__(self) -> None:
        self._done_on: date | None = None

    def look(self, today: date) -> float:
        """Make today's backup if it is due, and give the seconds until the next look.

        It raises nothing. A failure goes to the log, and to `backup_status`.
        """
        if today == self._done_on:
            return LOOK_EVERY_S
        file = database_file()
        try:
            if make_daily_backup(today):
                self._done_on = today
        except StoreError as error:
            logging.getLogger(__name__).error("The daily backup failed. %s", error)
            _faults[file] = str(error)
        except Exception:  # even a fault of our own must not end the backups unseen
            logging.getLogger(__name__).exception("The daily backup failed.")
            _faults[file] = "The server's log says why."
        else:
            _faults.pop(file, None)
        return RETRY_AFTER_S if file in _faults else LOOK_EVERY_S


@contextmanager
def making_daily_backups() -> Iterator[None]:
    """Make the daily backups in a thread, for as long as the block runs."""
    schedule = BackupSchedule()
    stopped = threading.Event()

    def keep_looking() -> None:
        while not stopped.is_set():
            stopped.wait(schedule.look(date.today()))

    threading.Thread(target=keep_looking, name="daily backups", daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
