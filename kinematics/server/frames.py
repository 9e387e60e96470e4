"""The frames that a page shows while a slider is dragged.

A worker process makes them. In the server's process, a few who drag would hold up everybody
who clicks.
"""

from functools import lru_cache
from typing import Any

from kinematics.errors import CannotTurnError, InputError, unknown_name
from kinematics.machines import all_machines
from kinematics.model.cycle import Cycle
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine, scene_of
from kinematics.model.result import Result
from kinematics.model.samples import GRID
from kinematics.plots.cycle import cycle_spec, plottable
from kinematics.plots.declaration import View
from kinematics.plots.drawing import beside_diagram
from kinematics.plots.focus import adjusted_points
from kinematics.plots.headline import headline
from kinematics.plots.packing import packed
from kinematics.plots.plant_angles import in_plant_angles
from kinematics.plots.style import figure_of
from kinematics.plots.views import views_of
from kinematics.plots.zooming import zoom_of

STEPS = 180  # the rows of a frame; the page's own run follows the release, with all the rows


def make_frame(machine: Machine, request: dict[str, Any]) -> bytes:
    """Pack for the browser what the page shows at some settings, or why the machine cannot turn.

    `FIELDS` in `live.py` lists what a request may hold.
    """
    curves = request.get("curves")
    _check_curves(machine, curves or [])
    handwheel = _handwheel(request.get("handwheel", [0, 1]))
    baseline = None
    if "baseline" in request:
        baseline_settings = machine.parse(request["baseline"])
        baseline = _solve_baseline(machine, tuple(baseline_settings.items()))
    try:
        result = _solve(machine, request.get("settings", {}))
    except CannotTurnError as error:
        return packed(None, jam=str(error))

    parts: dict[str, Any] = {"figures": headline(result, baseline, handwheel=handwheel)}
    if "drawing" in request:
        parts["drawing"] = _drawing(result, request)
    chart = None
    if "view" in request:
        view = _following_view(machine, request["view"])
        parts["answer"] = view.answer(result)
        chart = in_plant_angles(view.charts[0].draw(result, baseline), handwheel)
    elif curves is not None:
        diagram = cycle_spec(result, curves, baseline)
        if handwheel.is_standard:  # then it can go as it is, which saves a fifth of the time
            parts |= {"traces": diagram["data"], "layout": diagram["layout"]}
        else:
            chart = in_plant_angles(figure_of(diagram), handwheel)
    frame = packed(chart, **parts)
    result.run.forget()
    return frame


def _solve(machine: Machine, settings: dict[str, object]) -> Result:
    """Begin with the whole degrees, which the figures need: the search for jams shares them."""
    result = Result(machine, settings, GRID.size)
    result.cycle = Cycle(result.run, STEPS)
    return result


def _drawing(result: Result, request: dict[str, Any]) -> str:
    scene = scene_of(result.run, frames=GRID.size)  # a frame a degree, as those are solved by now
    pose = request.get("angle", 0) % GRID.size
    zoom = zoom_of(request.get("zoom"))
    focus = adjusted_points(result.machine, request["adjusting"]) if "adjusting" in request else ()
    return beside_diagram(scene, request["drawing"], pose, zoom, focus)


def _following_view(machine: Machine, title: str) -> View:
    views = {view.title: view for view in views_of(machine) if view.follows_drag}
    if title not in views:
        raise unknown_name("view that follows a slider", title, views)
    return views[title]


def _handwheel(given: list[object]) -> Handwheel:
    match given:
        case [int() | float() as zero_deg, 1 | -1 as direction] if abs(zero_deg) <= 360:
            return Handwheel(zero_deg, int(direction))
    raise InputError("The field handwheel must hold a zero within ±360°, and then 1 or -1.")


def _check_curves(machine: Machine, names: list[object]) -> None:
    sources = plottable(machine)
    for name in names:
        if not isinstance(name, str) or name not in sources:
            raise unknown_name("curve", name, sources)


@lru_cache(maxsize=8)
def _solve_baseline(machine: Machine, settings: tuple[tuple[str, object], ...]) -> Result | None:
    """The baseline stays the same throughout a drag, so it is kept. None if it cannot turn."""
    try:
        return Result(machine, dict(settings), STEPS)
    except CannotTurnError:
        return None


def warm_up() -> None:
    """Make one frame, so that the first drag waits for no imports."""
    make_frame(all_machines()[0], {"curves": []})
