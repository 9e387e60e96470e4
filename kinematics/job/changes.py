"""What differs between two sets of settings, for pages and reports alike."""

from collections.abc import Container, Mapping
from decimal import Decimal

from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.settings import Choice, Role, Setting, Value
from kinematics.tuning.sampling import difference
from kinematics.units import exact, shown, with_unit

# A change below this, or below this share of the figure, is only rounding.
UNCHANGED = 1e-6


def in_order(machine: Machine) -> list[Setting]:
    """List the settings as pages do: adjustments, built dimensions and limits, each by group."""
    settings: list[Setting] = []
    for groups in machine.groups.values():
        for group in groups.values():
            settings += group
    return settings


def differing(
    machine: Machine, before: Mapping[str, Value], after: Mapping[str, Value]
) -> list[Setting]:
    """List the settings whose values differ, in the order of `in_order`."""
    return [setting for setting in in_order(machine) if before[setting.name] != after[setting.name]]


def full_label(machine: Machine, setting: Setting) -> str:
    """Give a setting's label, with its group in front if the label is shared or is one word."""
    is_shared = sum(other.label == setting.label for other in machine.settings.values()) > 1
    is_one_word = " " not in setting.label
    if setting.group and (is_shared or is_one_word):
        return f"{setting.group}: {setting.label}"
    return setting.label


def setting_change(before: Value, after: Value) -> float | None:
    """Give the difference of two numbers as they are written. None if there is none, or for text.

    >>> setting_change(0.1, 0.3), setting_change(2.0, 2.0), setting_change("fixed", "spring")
    (0.2, None, None)
    """
    if isinstance(before, str) or isinstance(after, str):
        return None
    return float(Decimal(exact(after)) - Decimal(exact(before))) or None


def figure_change(figure: Figure, before: float | None, after: float | None) -> float | None:
    """Give the change of a figure, or None if it has none or either value is missing.

    A place in the turn moves the shorter way round.
    """
    if before is None or after is None:
        return None
    change = float(difference(figure, after, before))
    return change if abs(change) > UNCHANGED * max(abs(before), 1) else None


def setting_text(setting: Setting, value: Value) -> str:
    """Write a setting's value for people: a choice by its label, and all else with its unit."""
    if isinstance(setting, Choice):
        return setting.options[str(value)]
    if isinstance(value, str):
        return f"{value} ({setting.unit})" if setting.unit else value
    return with_unit(exact(value), setting.unit)


def with_plus_sign(text: str, change: float) -> str:
    """Put a plus before the text of a change upwards. One downwards has its minus already."""
    return f"+{text}" if change > 0 else text


def conditions(
    machine: Machine, settings: Mapping[str, Value], without: Container[str] = ()
) -> list[str]:
    """List what a printed sheet holds for: every adjustment, and all that is not standard."""
    changed = machine.changes(settings)
    return [
        f"{full_label(machine, setting)} {setting_text(setting, settings[name])}"
        for name, setting in machine.settings.items()
        if name not in without and (name in changed or setting.role is Role.ADJUSTMENT)
    ]


def setting_cells(setting: Setting, before: Value, after: Value) -> tuple[str, str, str]:
    """Write a setting before and after, and its change, which is "" if there is none."""
    if change := setting_change(before, after):
        change_text = with_plus_sign(setting_text(setting, change), change)
    else:
        change_text = "" if before == after else "changed"
    return setting_text(setting, before), setting_text(setting, after), change_text


def figure_cells(figure: Figure, before: float | None, after: float | None) -> tuple[str, str, str]:
    """Write a figure before and after, and its change, which is "" if there is none."""
    change = figure_change(figure, before, after)
    change_text = with_plus_sign(shown(change, figure.unit), change) if change else ""
    return shown(before, figure.unit), shown(after, figure.unit), change_text
