"""The plant's stored machines, for the navigation of every page: quickly, come what may."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.machine_file import content_of
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.heading import heading_of
from kinematics.record.database import settled_state
from kinematics.record.machines import MachineStore, StoredMachine

WAIT_S = 0.5  # for a database that another program keeps locked


class Listed(NamedTuple):
    name: str
    title: str
    archived: bool
    stored: StoredMachine | str  # its newest revision, or why that cannot be read


class StoredMachines(NamedTuple):
    machines: tuple[Listed, ...] = ()
    fault: str = ""  # why the list may be out of date


_last: dict[Path, tuple[object, StoredMachines]] = {}


def listing() -> StoredMachines:
    """It is read again only when the database has changed. If that fails, the last one stands."""
    store = MachineStore(wait_s=WAIT_S)
    seen, last = _last.get(store.file, (None, StoredMachines()))
    state = settled_state(store.file)
    if state and state == seen:
        return last
    try:
        found = (
            _listed(store, it.name, it.revision, it.archived) for it in store.newest(archived=True)
        )
        _last[store.file] = state, (last := StoredMachines(tuple(sorted(found, key=_by_title))))
    except InputError as error:
        return last._replace(fault=str(error))
    return last


def _by_title(listed: Listed) -> str:
    """Line 2 comes before line 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), listed.title.casefold())


def _listed(store: MachineStore, name: str, revision: int, archived: bool) -> Listed:
    try:
        stored = store.load(name, revision)
    except InputError as error:
        return Listed(name, name, archived, str(error))
    return Listed(name, _title(stored.text) or name, archived, stored)


@lru_cache(maxsize=500)
def _title(text: str) -> str:
    try:
        return heading_of(FileSection(content_of(text))).title
    except InputError:  # its card and its page say why
        return ""
