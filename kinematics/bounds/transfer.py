"""Pickles what passes between processes.

A machine and its parts hold functions, which do not pickle. So they pass by name, and the other
process takes its own. A run or a result passes as its settings, and is worked out again on demand.
"""

import io
import pickle
from collections.abc import Iterable, Mapping
from typing import Any

from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import Run


def pickled(thing: object, beside: Iterable[object] = ()) -> bytes:
    """Pickle something that may hold machines, and parts of those or of any that are `beside` it.

    >>> from kinematics.machines import machine_named
    >>> winder = machine_named("winder")
    >>> pickle.loads(pickled(winder.channels[0], beside=[winder])) is winder.channels[0]
    True
    """
    stream = io.BytesIO()
    pickler = _MachinePickler(stream, pickle.HIGHEST_PROTOCOL)
    for machine in beside:
        if isinstance(machine, Machine):
            pickler.note_parts_of(machine)
    pickler.dump(thing)
    return stream.getvalue()


class _MachinePickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO, protocol: int) -> None:
        super().__init__(stream, protocol)
        self._places: dict[int, tuple[Machine, str, str]] = {}  # of each part, by its identity

    def note_parts_of(self, machine: Machine) -> None:
        for kind, parts in _parts_of(machine).items():
            for name, part in parts.items():
                self._places[id(part)] = machine, kind, name

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Machine) and thing.load:
            self.note_parts_of(thing)
            return thing.load, ()
        if id(thing) in self._places:
            return _part_at, self._places[id(thing)]
        if isinstance(thing, Run):
            return type(thing), (thing.machine, thing.settings, thing.variants)
        if isinstance(thing, Result):
            return Result, (thing.machine, thing.settings, len(thing.cycle["angle_deg"]))
        if isinstance(thing, Exception):  # Python's own way calls `__init__` with the message
            return _error_from, (type(thing), thing.args), vars(thing)
        return NotImplemented


def _parts_of(machine: Machine) -> dict[str, Mapping[str, object]]:
    return {
        "channel": {channel.name: channel for channel in machine.channels},
        "setting": machine.settings,
        "figure": machine.figures,
        "check": machine.checks,
    }


def _part_at(machine: Machine, kind: str, name: str) -> object:
    return _parts_of(machine)[kind][name]


def _error_from(kind: type[Exception], arguments: tuple[object, ...]) -> Exception:
    return kind.__new__(kind, *arguments)
