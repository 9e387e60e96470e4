"""The machines. Each module or folder here offers its declaration as `MACHINE`."""

from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from pkgutil import iter_modules

from kinematics.errors import unknown_name
from kinematics.model.machine import Machine

# The order of the pages. Any other machine follows these, by its name.
_FIRST = ("winder", "sinkers", "feed", "stitcher", "compensator", "tensioner")
_FOUND = sorted(module.name for module in iter_modules(__path__))
NAMES = tuple(name for name in dict.fromkeys([*_FIRST, *_FOUND]) if name in _FOUND)


def machine_named(name: str) -> Machine:
    if name not in NAMES:
        raise unknown_name("machine", name, NAMES)
    return _load(name)


def all_machines() -> list[Machine]:
    return [_load(name) for name in NAMES]


@cache
def _load(name: str) -> Machine:
    machine: Machine = import_module(f"{__name__}.{name}").MACHINE
    return machine if machine.load else replace(machine, load=partial(machine_named, name))
