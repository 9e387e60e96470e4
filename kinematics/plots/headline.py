"""Figures as they are read off a page."""

from collections.abc import Sequence

from kinematics.job.changes import figure_cells
from kinematics.model.handwheel import Handwheel
from kinematics.model.result import Result
from kinematics.units import shown

STANDARD = Handwheel()


def plant_figure(result: Result, name: str, handwheel: Handwheel) -> float | None:
    """Give a figure. One that is a place in the turn is counted as the plant's handwheel counts."""
    value = result.figure(name)
    if value is None or handwheel.is_standard or not result.machine.figure(name).place:
        return value
    return float(handwheel.plant_angle(value))


def headline(
    result: Result,
    baseline: Result | None,
    names: Sequence[str] = (),
    handwheel: Handwheel = STANDARD,
) -> list[dict[str, str]]:
    """Write out the named figures, or else the machine's main ones.

    Each is a dict of its `label`, its value as `text`, its `change` from the baseline, and `help`.
    """
    cards = []
    for name in names or result.machine.headline:
        figure = result.machine.figure(name)
        before = plant_figure(baseline, name, handwheel) if baseline else None
        _, text, change = figure_cells(figure, before, plant_figure(result, name, handwheel))
        label = figure.label
        if figure.at:
            label += f" at {shown(plant_figure(result, figure.at, handwheel), '°')}"
        cards.append({"label": label, "text": text, "change": change, "help": figure.help})
    return cards
