"""Figures as they are read off a page."""

from collections.abc import Sequence

from kinematics.job.changes import figure_cells
from kinematics.model.result import Result
from kinematics.units import shown


def headline(
    result: Result, baseline: Result | None, names: Sequence[str] = ()
) -> list[dict[str, str]]:
    """Write out the named figures, or else the machine's main ones.

    Each is a dict of its `label`, its value as `text`, its `change` from the baseline, and `help`.
    """
    cards = []
    for name in names or result.machine.headline:
        figure = result.machine.figure(name)
        before = baseline.figure(name) if baseline else None
        _, text, change = figure_cells(figure, before, result.figure(name))
        label = figure.label
        if figure.at:
            label += f" at {shown(result.figure(figure.at), '°')}"
        cards.append({"label": label, "text": text, "change": change, "help": figure.help})
    return cards
