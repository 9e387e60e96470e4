"""The machines. Each module or folder here offers its declaration as `MACHINE`."""

from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from pkgutil import iter_modules

from kinematics.errors import InputError, unknown_name
from kinematics.model.machine import Machine

# The order of the pages. Any other machine follows these, by its name.
_FIRST = ("winder", "sinkers", "feed", "stitcher", "compensator", "tensioner")
_FOUND = sorted(module.name for module in iter_modules(__path__))
NAMES = tuple(name for name in dict.fromkeys([*_FIRST, *_FOUND]) if name in _FOUND)


def machine_named(name: str | PathLike[str]) -> Machine:
    """A built-in machine, a stored one, or else that of the machine file at a path."""
    if isinstance(name, PathLike) or (isinstance(name, str) and _is_path(name)):
        from kinematics.machine_file import read_machine  # the built-in machines do without it

        return read_machine(name)
    return served_machine(name)


def served_machine(name: str) -> Machine:
    """A built-in or a stored machine. It opens no path, so a browser may give the name."""
    if isinstance(name, str) and name in NAMES:
        return _load(name)
    from kinematics.record.database import database_file, settled_state

    file = database_file()
    if state := settled_state(file):  # to open the database takes as long as a solution
        return _unchanged(str(name), file, state)
    return _stored(str(name), file)


@lru_cache(maxsize=64)
def _unchanged(name: str, file: Path, state: tuple[int, ...]) -> Machine:
    return _stored(name, file)


def _stored(name: str, file: Path) -> Machine:
    from kinematics.machine_file import machine_from
    from kinematics.record.machines import MachineStore

    store = MachineStore(file)
    try:
        stored = store.load(name)
    except InputError:
        if name.lower() in store.names(archived=True):
            raise
        raise unknown_name("machine", name, [*NAMES, *store.names()]) from None
    return machine_from(stored.text, stored.revision)


def _is_path(name: str) -> bool:
    """No machine's name has a dot or a slash."""
    return "." in name or "/" in name or "\\" in name


def all_machines() -> list[Machine]:
    return [_load(name) for name in NAMES]


@cache
def _load(name: str) -> Machine:
    machine: Machine = import_module(f"{__name__}.{name}").MACHINE
    return machine if machine.load else replace(machine, load=partial(machine_named, name))
