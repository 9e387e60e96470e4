"""Figures as they are read off a page."""

from collections.abc import Sequence

from kinematics.job.changes import figure_cells
from kinematics.model.result import Result
from kinematics.units import shown


def headline(
    result: Result, baseline: Result | None, names: Sequence[str] = ()
) -> list[dict[str, str]]:
    """The named figures, or else the main ones, each with its change from the baseline."""
    found = []
    for figure in map(result.machine.figure, names or result.machine.headline):
        before = baseline.figure(figure.name) if baseline else None
        _, text, change = figure_cells(figure, before, result.figure(figure.name))
        at = f" at {shown(result.figure(figure.at), '°')}" if figure.at else ""
        found.append(
            {"label": figure.label + at, "text": text, "change": change, "help": figure.help}
        )
    return found
