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
    """Adjustments, then built dimensions, then limits, and each group's settings together."""
    groups = (group for of_role in machine.groups.values() for group in of_role.values())
    return [setting for group in groups for setting in group]


def differing(
    machine: Machine, before: Mapping[str, Value], after: Mapping[str, Value]
) -> list[Setting]:
    return [each for each in in_order(machine) if before[each.name] != after[each.name]]


def full_label(machine: Machine, setting: Setting) -> str:
    """With its group in front, if the label would not say enough away from that group."""
    alike = sum(each.label == setting.label for each in machine.settings.values())
    unclear = setting.group and (alike > 1 or " " not in setting.label)
    return f"{setting.group}: {setting.label}" if unclear else setting.label


def setting_change(before: Value, after: Value) -> float | None:
    """The difference of the numbers as they are written. None if there is none, or for text.

    >>> setting_change(0.1, 0.3), setting_change(2.0, 2.0), setting_change("fixed", "spring")
    (0.2, None, None)
    """
    if isinstance(before, str) or isinstance(after, str):
        return None
    return float(Decimal(exact(after)) - Decimal(exact(before))) or None


def figure_change(figure: Figure, before: float | None, after: float | None) -> float | None:
    """None if it has not changed, or either is missing. A place moves the shorter way round."""
    if before is None or after is None:
        return None
    moved = float(difference(figure, after, before))
    return moved if abs(moved) > UNCHANGED * max(abs(before), 1) else None


def setting_text(setting: Setting, value: Value) -> str:
    if isinstance(setting, Choice):
        return setting.options[str(value)]
    if isinstance(value, str):
        return f"{value} ({setting.unit})" if setting.unit else value
    return with_unit(exact(value), setting.unit)


def conditions(
    machine: Machine, settings: Mapping[str, Value], without: Container[str] = ()
) -> list[str]:
    """What a printed sheet holds for: every adjustment, and all that is not standard."""
    changed = machine.changes(settings)
    return [
        f"{full_label(machine, each)} {setting_text(each, settings[name])}"
        for name, each in machine.settings.items()
        if name not in without and (name in changed or each.role is Role.ADJUSTMENT)
    ]


def setting_cells(setting: Setting, before: Value, after: Value) -> tuple[str, str, str]:
    """Before, after and the change, as they are read."""
    moved = setting_change(before, after)
    change = f"{'+' * (moved > 0)}{setting_text(setting, moved)}" if moved else ""
    texts = setting_text(setting, before), setting_text(setting, after)
    return *texts, change or "changed" * (before != after)


def figure_cells(figure: Figure, before: float | None, after: float | None) -> tuple[str, str, str]:
    """Before, after and the change, as they are read."""
    moved = figure_change(figure, before, after)
    change = f"{'+' * (moved > 0)}{shown(moved, figure.unit)}" if moved else ""
    return shown(before, figure.unit), shown(after, figure.unit), change
