"""What a search is asked for: the settings that may move, the targets, and a goal."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.limits import MAX_FREE
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role
from kinematics.tuning.sampling import number_setting, read_number

MAX_TARGET = 1e9  # far beyond any figure of a real machine, so a greater one is a slip in typing


class Goal(NamedTuple):
    """The figure that a search makes least, or with `maximise` greatest."""

    figure: str
    maximise: bool = False


class Request(NamedTuple):
    """A checked request for a search. `request_of` makes one from what the user typed."""

    free: dict[str, tuple[float, float]]  # the range in which each setting may move
    targets: dict[str, float]  # by figure, in its unit
    goal: Goal | None


def usual_range(setting: Number, value: float) -> tuple[float, float]:
    """Give the slider's range, widened to hold the value."""
    low, high = setting.usual
    return min(low, value), max(high, value)


def request_of(
    start: Result,
    free: Sequence[str],
    targets: Mapping[str, object],
    goal: Goal | None = None,
    limits: Mapping[str, tuple[object, object]] | None = None,
) -> Request:
    """Check what the user asks for, and give it as numbers, or raise an `InputError`.

    `free` names the settings that may move from their values at `start`. `limits` gives the low
    and the high end for some of them, and an empty end is that of the slider. Targets and ends
    are numbers, or text as it was typed.

    >>> from kinematics import analyse
    >>> limits = {"crank_mm": ("40", "")}
    >>> request_of(analyse("winder"), ["crank_mm"], {"eye_stroke_mm": "120,5"}, limits=limits)
    Request(free={'crank_mm': (40.0, 80.0)}, targets={'eye_stroke_mm': 120.5}, goal=None)
    """
    machine = start.machine
    limits = limits or {}
    free = list(dict.fromkeys(free))
    if not 0 < len(free) <= MAX_FREE:
        raise InputError(f"Choose 1 to {MAX_FREE} settings that may move. You chose {len(free)}.")
    if not targets and not goal:
        raise InputError(
            "Give a target, or choose a figure to make as small or as large as possible."
        )
    if goal:
        _check_goal(machine, goal, targets)
    for name in limits:
        if name not in free:
            mention = machine.setting(name).mention
            raise InputError(f"{mention} has limits, but is not free to move.")

    ranges = {}
    for name in free:
        ranges[name] = _read_range(number_setting(machine, name), start, limits.get(name, ("", "")))
    numbers = {name: _read_target(machine.figure(name), raw) for name, raw in targets.items()}
    return Request(ranges, numbers, goal)


def _check_goal(machine: Machine, goal: Goal, targets: Mapping[str, object]) -> None:
    figure = machine.figure(goal.figure)
    if goal.figure in targets:
        raise InputError(
            f"{figure.label} cannot be both held at a target and made smaller or larger. "
            "Choose one of the two."
        )
    if figure.place:
        raise InputError(
            f"{figure.label} is a place in the turn, so it has no smallest or largest value. "
            "Give it a target instead."
        )


def _read_target(figure: Figure, raw: object) -> float:
    label = f"The target for {figure.label}"
    return read_number(raw, figure.name, label, (-MAX_TARGET, MAX_TARGET), unit=figure.unit)


def _read_range(setting: Number, start: Result, ends: tuple[object, object]) -> tuple[float, float]:
    if setting.role is Role.LIMIT:
        raise InputError(
            f"{setting.mention} is the limit of a check. It only judges the machine and moves "
            "nothing, so choose another setting."
        )
    raw_low, raw_high = ends
    usual_low, usual_high = usual_range(setting, float(start.settings[setting.name]))
    low = setting.parse(raw_low) if str(raw_low).strip() else float(usual_low)
    high = setting.parse(raw_high) if str(raw_high).strip() else float(usual_high)
    if low >= high:
        raise InputError(
            f"The lower limit of {setting.mention} must be below the upper limit. "
            f"You gave {low:g} as the lower and {high:g} as the upper."
        )
    return low, high
