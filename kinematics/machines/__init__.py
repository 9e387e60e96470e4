"""The built-in machines, and the look-up of any machine by its name.

Each module or folder here offers its declaration as `MACHINE`, and is found without being listed.
"""

from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from pkgutil import iter_modules
from typing import cast

from kinematics.errors import InputError, unknown_name
from kinematics.model.machine import Machine

# The order of the pages. Any other machine follows these, by its name.
_PAGE_ORDER = ("winder", "sinkers", "feed", "stitcher", "compensator", "tensioner")


def _built_in_names() -> tuple[str, ...]:
    modules = sorted(module.name for module in iter_modules(__path__))
    listed = [name for name in _PAGE_ORDER if name in modules]
    others = [name for name in modules if name not in _PAGE_ORDER]
    return (*listed, *others)


NAMES = _built_in_names()


def machine_named(name: str | PathLike[str]) -> Machine:
    """Give a built-in machine, a stored one, or that of a machine file.

    `name` is the machine's name, or the path of its file. Text with a dot or a slash is a path.
    An unknown name raises an `InputError` that offers the nearest one.

    >>> machine_named("winder").title
    'Latex thread winder'
    """
    if _is_path(name):
        from kinematics.machine_file import read_machine  # the built-in machines start without it

        return read_machine(name)
    return served_machine(cast(str, name))


def served_machine(name: str) -> Machine:
    """Give a built-in machine, or the newest revision of a stored one.

    It never takes `name` as a path, so the name may come from a browser.

    >>> served_machine("sinkers").title
    'Warp-knit sinkers'
    """
    if isinstance(name, str) and name in NAMES:
        return _load_built_in(name)
    # The built-in machines start without the database.
    from kinematics.record.database import database_file, settled_state

    database = database_file()
    file_state = settled_state(database)
    if file_state:
        return _load_stored_cached(str(name), database, file_state)
    return _load_stored(str(name), database)


def saved_machine(name: str, file: str) -> Machine:
    """Give the machine of a saved setup: that of the machine file within it, or else by its name.

    >>> saved_machine("sinkers", "").title
    'Warp-knit sinkers'
    """
    if not file:
        return served_machine(name)
    from kinematics.machine_file import machine_from  # the built-in machines start without it

    return machine_from(file)


def all_machines() -> list[Machine]:
    """Give the built-in machines in the order of their pages.

    >>> [machine.name for machine in all_machines()][:2]
    ['winder', 'sinkers']
    """
    return [_load_built_in(name) for name in NAMES]


def _is_path(name: object) -> bool:
    """Tell a path from a machine's name, which never has a dot or a slash."""
    if isinstance(name, str):
        return "." in name or "/" in name or "\\" in name
    return isinstance(name, PathLike)


@cache
def _load_built_in(name: str) -> Machine:
    """Import a machine, and see to it that a worker process can load it again."""
    machine: Machine = import_module(f"{__name__}.{name}").MACHINE
    if machine.load:
        return machine
    return replace(machine, load=partial(machine_named, name))


@lru_cache(maxsize=64)
def _load_stored_cached(name: str, database: Path, file_state: tuple[int, ...]) -> Machine:
    """Keep a stored machine until the database changes: `file_state` is only the cache's key.

    To open the database takes as long as to solve a machine.
    """
    return _load_stored(name, database)


def _load_stored(name: str, database: Path) -> Machine:
    # The built-in machines start without these.
    from kinematics.machine_file import machine_from
    from kinematics.record.machines import MachineStore

    store = MachineStore(database)
    try:
        stored = store.load(name)
    except InputError:
        if name.lower() in store.names(archived=True):
            raise  # the name is right, so the store's own reason is the helpful one
        raise unknown_name("machine", name, [*NAMES, *store.names()]) from None
    return machine_from(stored.text, stored.revision)
