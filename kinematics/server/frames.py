"""The frames that a page shows while a slider is dragged.

A worker process makes them. In the server's process, a few who drag would hold up everybody
who clicks.
"""

from functools import lru_cache
from typing import Any

from kinematics.errors import CannotTurnError, InputError, unknown_name
from kinematics.machines import all_machines
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine, scene_of
from kinematics.model.result import Result
from kinematics.model.scene import FRAMES
from kinematics.plots.cycle import cycle_diagram, plottable
from kinematics.plots.drawing import beside_diagram
from kinematics.plots.headline import headline
from kinematics.plots.packing import packed
from kinematics.plots.plant_angles import in_plant_angles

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
        result = Result(machine, request.get("settings", {}), STEPS)
    except CannotTurnError as error:
        return packed(None, jam=str(error))

    parts: dict[str, Any] = {"figures": headline(result, baseline, handwheel=handwheel)}
    if "drawing" in request:
        angle_deg = request.get("angle", 0) % 360
        pose = round(angle_deg * FRAMES / 360) % FRAMES
        parts["drawing"] = beside_diagram(scene_of(result.run), request["drawing"], pose)
    diagram = None
    if curves is not None:
        diagram = in_plant_angles(cycle_diagram(result, curves, baseline), handwheel)
    frame = packed(diagram, **parts)
    result.run.forget()
    return frame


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
