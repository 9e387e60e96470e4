"""The machines. Each module or folder named here offers its declaration as `MACHINE`."""

from functools import cache
from importlib import import_module

from kinematics.errors import unknown_name
from kinematics.model.machine import Machine

NAMES = ("winder", "sinkers", "feed", "stitcher")


def machine_named(name: str) -> Machine:
    if name not in NAMES:
        raise unknown_name("machine", name, NAMES)
    return _load(name)


def all_machines() -> list[Machine]:
    return [_load(name) for name in NAMES]


@cache
def _load(name: str) -> Machine:
    machine: Machine = import_module(f"{__name__}.{name}").MACHINE
    return machine
