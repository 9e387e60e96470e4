"""The views that a machine has."""

from kinematics.loads.declaration import find_loads
from kinematics.model.machine import Machine
from kinematics.moved.declarations import views_in_module
from kinematics.plots.declaration import Chart, View
from kinematics.plots.loads import loads_view

__all__ = ["Chart", "View", "views_of"]


def views_of(machine: Machine) -> list[View]:
    """Give the machine's own views, and then that of its loads."""
    own_views = list(machine.views()) if callable(machine.views) else views_in_module(machine.views)
    loads = find_loads(machine)
    return [*own_views, loads_view(loads)] if loads else own_views
