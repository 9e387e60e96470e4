"""The list of the plant's stored machines. Every page needs it, so it is quick and never fails."""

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
from kinematics.record.store import RevisionSummary

LOCK_WAIT_S = 0.5  # for a database that another program keeps locked
MAX_CACHED_TITLES = 500
SORTED_DIGITS = 9  # numbers in titles are padded to this length, so that they sort as numbers


class ListedMachine(NamedTuple):
    """A stored machine, as the menu and the overview show it."""

    name: str
    title: str
    archived: bool
    stored: StoredMachine | str  # its newest revision, or why that cannot be read


class MachineListing(NamedTuple):
    """The stored machines, sorted by title."""

    machines: tuple[ListedMachine, ...] = ()
    fault: str = ""  # why the list may be out of date


# For each database: the state of its file when it was last read, and the listing from then.
_last_read: dict[Path, tuple[object, MachineListing]] = {}


def list_stored_machines() -> MachineListing:
    """List the stored machines, also the archived ones.

    The database is read again only when it has changed. If that fails, the last list stands.
    """
    store = MachineStore(wait_s=LOCK_WAIT_S)
    last_state, last_listing = _last_read.get(store.file, (None, MachineListing()))
    state = settled_state(store.file)
    if state and state == last_state:
        return last_listing
    try:
        machines = [_listed_machine(store, newest) for newest in store.newest(archived=True)]
    except InputError as error:
        return last_listing._replace(fault=str(error))
    listing = MachineListing(tuple(sorted(machines, key=_natural_order)))
    _last_read[store.file] = state, listing
    return listing


def _natural_order(machine: ListedMachine) -> str:
    """A sort key by which "Line 2" comes before "Line 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(SORTED_DIGITS), machine.title.casefold())


def _listed_machine(store: MachineStore, newest: RevisionSummary) -> ListedMachine:
    name = newest.name
    try:
        stored = store.load(name, newest.revision)
    except InputError as error:
        return ListedMachine(name, name, newest.archived, str(error))
    return ListedMachine(name, _title_in(stored.text) or name, newest.archived, stored)


@lru_cache(maxsize=MAX_CACHED_TITLES)
def _title_in(machine_file: str) -> str:
    try:
        return heading_of(FileSection(content_of(machine_file))).title
    except InputError:  # its card and its page say why
        return ""
