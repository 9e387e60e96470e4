"""The views that a machine has."""

from importlib import import_module

from kinematics.loads.declaration import find_loads
from kinematics.model.machine import Machine
from kinematics.plots.declaration import Chart, View
from kinematics.plots.loads import loads_view

__all__ = ["Chart", "View", "views_of"]


def views_of(machine: Machine) -> list[View]:
    """Its own, then its loads."""
    own = list(import_module(machine.views).VIEWS) if machine.views else []
    loads = find_loads(machine)
    return [*own, loads_view(loads)] if loads else own
