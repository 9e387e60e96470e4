"""The route that answers a dragged slider. Each request holds all the settings."""

import asyncio
import json
import time
from functools import lru_cache
from typing import Any

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from kinematics.errors import CannotTurnError, InputError, unknown_name
from kinematics.machines import machine_named
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.scene import FRAMES, scene_of
from kinematics.plots.cycle import cycle_diagram, plottable
from kinematics.plots.drawing import beside_diagram
from kinematics.plots.headline import headline
from kinematics.plots.packing import packed

MOST_BYTES = 32_000
MOST_WAITING = 30
PATIENCE_S = 5
STEPS = 180  # the page's own run follows the release, with all the rows
# What a request may hold. Without `curves` or `drawing` it gets only the figures.
FIELDS = {"settings": dict, "baseline": dict, "curves": list, "drawing": int, "angle": int}


class Live:
    """Works on one request at a time, so that those who drag cannot crowd out those who click."""

    def __init__(self) -> None:
        self._turn, self._waiting = asyncio.Lock(), 0

    async def answer(self, request: Request) -> Response:
        if self._waiting >= MOST_WAITING:
            return PlainTextResponse("Too many sliders are being dragged at once.", 503)
        try:
            machine = machine_named(request.path_params["machine"])
            order = _order(await asyncio.wait_for(_body(request), PATIENCE_S))
            return Response(await self._in_turn(machine, order), media_type="application/x-doubles")
        except InputError as error:
            return PlainTextResponse(str(error).encode(errors="replace"), 400)
        except (TimeoutError, ClientDisconnect):
            return PlainTextResponse("The request did not arrive whole.", 408)

    async def _in_turn(self, machine: Machine, order: dict[str, Any]) -> bytes:
        self._waiting += 1
        try:
            async with self._turn:
                start = time.monotonic()
                answer = await asyncio.to_thread(frame, machine, order)
                if self._waiting > 1:
                    await asyncio.sleep(time.monotonic() - start)
                return answer
        finally:
            self._waiting -= 1


async def _body(request: Request) -> bytes:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise InputError(f"A request may have at most {MOST_BYTES:,} bytes.")
    return body


def _order(body: bytes) -> dict[str, Any]:
    try:
        order = json.loads(body)
    except (ValueError, RecursionError):
        order = None
    if not isinstance(order, dict):
        raise InputError("A request must be a JSON object.")
    for name, value in order.items():
        if name not in FIELDS:
            raise unknown_name("field", name, FIELDS)
        if type(value) is not FIELDS[name]:
            raise InputError(f"The field {name} must be of the type {FIELDS[name].__name__}.")
    return order


def frame(machine: Machine, order: dict[str, Any]) -> bytes:
    """What the page shows at these settings, or why the machine cannot turn."""
    curves, sources = order.get("curves"), plottable(machine)
    for name in (name for name in curves or () if not isinstance(name, str) or name not in sources):
        raise unknown_name("curve", name, sources)
    baseline = None
    if "baseline" in order:
        baseline = _baseline(machine, tuple(machine.parse(order["baseline"]).items()))
    try:
        result = Result(machine, order.get("settings", {}), STEPS)
    except CannotTurnError as error:
        return packed(None, jam=str(error))
    shown: dict[str, Any] = {"figures": headline(result, baseline)}
    if "drawing" in order:
        pose = round(order.get("angle", 0) % 360 * FRAMES / 360) % FRAMES
        shown["drawing"] = beside_diagram(scene_of(result.run), order["drawing"], pose)
    answer = packed(None if curves is None else cycle_diagram(result, curves, baseline), **shown)
    result.run.forget()
    return answer


@lru_cache(maxsize=8)
def _baseline(machine: Machine, settings: tuple[tuple[str, object], ...]) -> Result | None:
    try:
        return Result(machine, dict(settings), STEPS)
    except CannotTurnError:
        return None
