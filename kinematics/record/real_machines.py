"""What belongs to a real machine and to no one visit: its name, its place and its interval.

A real machine is a named setup. In the database, `machine` is its type, such as "winder".
"""

import sqlite3
from pathlib import Path
from typing import NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.record.database import (
    damage_error,
    database_file,
    reading,
    seal_is_intact,
    writing,
)
from kinematics.record.setups import printable, tidy_text
from kinematics.record.store import MAX_QUOTED_NAME, folded

DEFAULT_INTERVAL_DAYS = 180  # an assumption, which stands until the plant sets its own
MAX_INTERVAL_DAYS = 3650
MAX_PLACE = 100  # characters
ALL_TYPES = ""
SELECT_MACHINES = f"""SELECT id, machine, name, archived, coalesce(place, ''), interval_days,
    {seal_is_intact("setups")} AND (setup IS NULL OR {seal_is_intact("setup_details")})
    FROM setups LEFT JOIN setup_details ON setup = id"""


class RealMachine(NamedTuple):
    """One machine in the hall. Its `number` stays the same when it is renamed."""

    number: int
    machine: str  # its type
    name: str
    archived: bool
    place: str
    interval_days: int | None  # its own, if that differs from the plant's


def select_machines(
    database: sqlite3.Connection, file: Path, condition: str, values: tuple[object, ...] = ()
) -> list[RealMachine]:
    """List the machines that meet an SQL condition. `file` is for the message on damage."""
    machines = []
    for row in database.execute(f"{SELECT_MACHINES} WHERE {condition}", values).fetchall():
        number, machine, name, archived, place, interval_days, intact = row
        if not intact:
            raise damage_error(file)
        machines.append(RealMachine(number, machine, name, bool(archived), place, interval_days))
    return machines


def select_intervals(database: sqlite3.Connection, file: Path) -> dict[str, int]:
    """Give the days between visits for each type that the plant has set, and for `ALL_TYPES`."""
    query = f"SELECT machine, days, {seal_is_intact('visit_intervals')} FROM visit_intervals"
    intervals = {ALL_TYPES: DEFAULT_INTERVAL_DAYS}
    for machine, days, intact in database.execute(query).fetchall():
        if not intact:
            raise damage_error(file)
        intervals[machine] = days
    return intervals


def interval_from(text: str) -> int | None:
    """Read a typed interval in days. An empty text gives None.

    >>> interval_from(" 90 "), interval_from("")
    (90, None)
    """
    text = text.strip()
    if not text:
        return None
    is_number = text.isdecimal() and len(text) <= len(str(MAX_INTERVAL_DAYS))
    if not is_number or not 1 <= int(text) <= MAX_INTERVAL_DAYS:
        raise InputError(
            f"The interval must be a whole number of days from 1 to {MAX_INTERVAL_DAYS}, "
            f"not {quoted(text)}."
        )
    return int(text)


class MachineRegister:
    """Finds, renames and describes the real machines. It holds no connection."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file()

    def find(self, machine: str, name: str, number: int | None = None) -> RealMachine | None:
        """Give the machine that has a name, or else the one that last had it.

        A label bears the machine's `number` too, so it finds its own machine even when another
        has since taken the name.
        """
        key = folded(printable(name))
        with reading(self.file) as database:
            present = self._select(database, "machine = ? AND folded_name = ?", machine, key)
            former = [
                real
                for setup in self._formerly_named(database, key)
                for real in self._select(database, "machine = ? AND id = ?", machine, setup)
            ]
        candidates = [*present, *former]
        numbered = [real for real in candidates if real.number == number]
        return next(iter(numbered or candidates), None)

    def named(self, machine: str, name: str) -> RealMachine:
        """Give the machine that has a name now, or raise an `InputError`."""
        real = self.find(machine, name)
        if real and folded(real.name) == folded(name):
            return real
        message = f"There is no saved {machine} setup {quoted(name, MAX_QUOTED_NAME)}."
        if real:
            message += f" It has been renamed to {quoted(real.name, MAX_QUOTED_NAME)}."
        raise InputError(message)

    def of_type(self, machine: str) -> list[RealMachine]:
        """List the machines of one type that are not archived."""
        with reading(self.file) as database:
            return self._select(database, "machine = ? AND NOT archived", machine)

    def intervals(self) -> dict[str, int]:
        """Give the days between visits, as `select_intervals` does."""
        with reading(self.file) as database:
            return select_intervals(database, self.file)

    def set_intervals(self, days_by_type: dict[str, int | None]) -> None:
        """Set the days between visits for some types, or `ALL_TYPES`. None takes one out."""
        with writing(self.file) as database:
            for machine, days in days_by_type.items():
                database.execute("DELETE FROM visit_intervals WHERE machine = ?", [machine])
                if days is not None:
                    query = "INSERT INTO visit_intervals (machine, days) VALUES (?, ?)"
                    database.execute(query, (machine, days))

    def change(self, seen: RealMachine, wanted: RealMachine) -> RealMachine:
        """Give a machine another name, place or interval, all or none. Its history goes with it.

        Only what differs from `seen` is changed, so what a colleague has changed meanwhile stays.
        """
        name = tidy_text("name", wanted.name)
        if not name:
            raise InputError("Give the machine a name, such as 'Line 3, head 2'.")
        place = _tidy_place(wanted.place)
        with writing(self.file) as database:
            stored = self._select(database, "id = ? AND machine = ?", seen.number, seen.machine)
            if not stored:  # a backup was put back
                raise InputError(f"{quoted(seen.name, MAX_QUOTED_NAME)} is no longer saved.")
            real = stored[0]
            if name != seen.name:
                self._rename(database, real, name)
                real = real._replace(name=name)
            if place != seen.place:
                real = real._replace(place=place)
            if wanted.interval_days != seen.interval_days:
                real = real._replace(interval_days=wanted.interval_days)
            database.execute(
                """INSERT OR REPLACE INTO setup_details (setup, place, interval_days)
                VALUES (?, ?, ?)""",
                (real.number, real.place, real.interval_days),
            )
        return real

    def _rename(self, database: sqlite3.Connection, real: RealMachine, name: str) -> None:
        condition = "machine = ? AND folded_name = ? AND id != ?"
        for other in self._select(database, condition, real.machine, folded(name), real.number):
            where = " in the archive" if other.archived else ""
            raise InputError(
                f"Another machine of this type{where} is called "
                f"{quoted(other.name, MAX_QUOTED_NAME)}. Choose another name, or rename that first."
            )
        database.execute(
            "INSERT OR REPLACE INTO former_names (setup, name, folded_name) VALUES (?, ?, ?)",
            (real.number, real.name, folded(real.name)),
        )
        database.execute(
            "UPDATE setups SET name = ?, folded_name = ?, seal = NULL WHERE id = ?",
            (name, folded(name), real.number),
        )

    def _select(
        self, database: sqlite3.Connection, condition: str, *values: object
    ) -> list[RealMachine]:
        return select_machines(database, self.file, condition, values)

    def _formerly_named(self, database: sqlite3.Connection, folded_name: str) -> list[int]:
        """The numbers of the machines that once had a name, the last to give it up first."""
        query = f"""SELECT setup, {seal_is_intact("former_names")} FROM former_names
            WHERE folded_name = ? ORDER BY rowid DESC"""
        rows = database.execute(query, [folded_name]).fetchall()
        if not all(intact for _, intact in rows):
            raise damage_error(self.file)
        return [setup for setup, _ in rows]


def _tidy_place(text: str) -> str:
    if len(text.strip()) > MAX_PLACE:
        raise InputError(f"A place may have {MAX_PLACE} characters, and this has {len(text)}.")
    return tidy_text("name", text)
