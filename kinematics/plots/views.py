"""A view is one answer that a machine gives. Pages and reports both show it from this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

import plotly.graph_objects as go

from kinematics.model.loads import find_loads
from kinematics.model.machine import Machine
from kinematics.model.result import Result


@dataclass(frozen=True)
class Chart:
    """`draw` gets the result, and the baseline's if one is pinned. Narrow charts stand in pairs."""

    title: str
    draw: Callable[[Result, Result | None], go.Figure]
    note: str = ""
    narrow: bool = False
    hint: str = ""  # what can be done with it on the page; a report leaves this out


@dataclass(frozen=True)
class View:
    """`figures` and `tables` are names. `answer` says the finding in a sentence or two."""

    title: str
    charts: Sequence[Chart] = ()
    figures: Sequence[str] = ()
    tables: Sequence[str] = ()
    answer: Callable[[Result], str] = lambda result: ""


def views_of(machine: Machine) -> list[View]:
    """The `VIEWS` of the module in `plots/machines` that has the machine's name, then its loads."""
    from kinematics.plots.loads import loads_view  # which is built from this module's classes

    module = f"kinematics.plots.machines.{machine.name}"
    own = list(import_module(module).VIEWS) if find_spec(module) else []
    loads = find_loads(machine)
    return [*own, loads_view(loads)] if loads else own
