"""The two calls that scripts use."""

from collections.abc import Mapping
from functools import lru_cache
from os import PathLike

from kinematics.errors import InputError
from kinematics.machines import machine_named
from kinematics.model.batch import Batch, is_list
from kinematics.model.cycle import STEPS, BatchCycle, Cycle
from kinematics.model.machine import Machine
from kinematics.model.mentions import code_names
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Value
from kinematics.record.presets import STANDARD, preset_named


@code_names()
def solve(
    machine: str | PathLike[str],
    settings: Mapping[str, object] | None = None,
    steps: int = STEPS,
    *,
    preset: str = STANDARD,
) -> Cycle:
    """Solve the motion over one turn, and give it as columns by name.

    `machine` is a name, or the path of a machine file. `settings` holds those that differ from
    the `preset`, and `steps` is the number of rows.

    Any setting may be a list. Each column then has a row for each variant, and `errors` names
    the variants that cannot turn. Bad input raises `InputError`.

    >>> cycle = solve("winder", {"offset_mm": 0}, steps=8)
    >>> cycle["eye_mm"][[2, 6]].round(6).tolist()
    [-90.0, -210.0]
    """
    declared, given = _gather(machine, settings, preset)
    if settings and any(map(is_list, settings.values())):
        return BatchCycle(Batch(declared, given), steps)
    return Cycle(Run(declared, declared.parse(given)), steps)


@code_names()
def analyse(
    machine: str | PathLike[str],
    settings: Mapping[str, object] | None = None,
    steps: int = STEPS,
    *,
    preset: str = STANDARD,
) -> Result:
    """Give the figures, checks and tables of one set of settings.

    The parameters are those of `solve`, but no setting may be a list.

    >>> round(analyse("winder", {"offset_mm": 0}).figures["eye_stroke_mm"], 6)
    120.0
    """
    return Result(*_gather(machine, settings, preset), steps)


def _gather(
    name: str | PathLike[str], settings: Mapping[str, object] | None, preset: str
) -> tuple[Machine, dict[str, object]]:
    """The machine, and all the settings that differ from its standard ones."""
    machine = machine_named(name)
    if not isinstance(settings, Mapping | None):
        raise InputError('Give the settings by name, as in {"speed_rpm": 100}.')
    return machine, {**_preset_changes(machine, str(preset)), **(settings or {})}


@lru_cache(maxsize=128)
def _preset_changes(machine: Machine, preset: str) -> dict[str, Value]:
    """Only these need checking again at every call."""
    return machine.changes(preset_named(machine, preset).settings)
