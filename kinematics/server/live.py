"""The route that answers a dragged slider. Each request holds all the settings."""

import asyncio
import json
import time
from hashlib import sha256
from http import HTTPStatus
from typing import Any
from urllib.parse import quote
from weakref import WeakValueDictionary

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from kinematics.bounds.allowance import DRAG
from kinematics.bounds.workers import run_apart
from kinematics.errors import InputError, unknown_name
from kinematics.machines import served_machine
from kinematics.model.machine import Machine
from kinematics.server.frames import make_frame

# Anyone on the network may ask, so a request's size, the queue and the wait for a body are bounded.
MAX_BYTES = 32_000
MAX_WAITING = 30
MAX_BODY_WAIT_S = 5
PATIENCE_FOR_FRAME_S = 0.25  # several times a usual frame
# What a request may hold. Without `curves` or `drawing` it gets only the figures.
# `angle` is the model's, and `handwheel` is the plant's zero and direction.
FIELDS = {
    "settings": dict,
    "baseline": dict,
    "curves": list,
    "drawing": int,
    "angle": int,
    "handwheel": list,
    "zoom": list,  # of the drawing
    "adjusting": str,  # the setting whose part the drawing letters
    "view": str,  # the title of a view that follows a drag, in place of `curves`
}
# The plant's own machines that pages now show, by the hash of their files.
_shown_machines: WeakValueDictionary[str, Machine] = WeakValueDictionary()


def address_of(machine: Machine) -> str:
    """Give the address at which a page asks for frames of its machine, and register the machine.

    A page may show an earlier revision of a machine file, or one that only a setup file holds.
    So the name is not enough, and the address carries a hash of the file.
    """
    if not machine.file:
        return f"live/{machine.name}"
    digest = sha256(f"{machine.revision} {machine.file}".encode()).hexdigest()[:24]
    _shown_machines[digest] = machine
    return f"live/{quote(machine.name)}?file={digest}"


class LiveRoute:
    """Answers requests for frames one at a time, in the order in which they came.

    A frame that takes long loses its turn, and is finished beside the others.
    """

    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._waiting = 0  # with the one that is being worked on

    async def answer(self, http_request: Request) -> Response:
        """Give the frame, or a sentence that says why there is none."""
        if self._waiting >= MAX_WAITING:
            refusal = "Too many sliders are being dragged at once."
            return PlainTextResponse(refusal, HTTPStatus.SERVICE_UNAVAILABLE)
        try:
            return await self._answer_with_frame(http_request)
        except RecursionError:
            return PlainTextResponse("The request is nested too deeply.", HTTPStatus.BAD_REQUEST)
        except InputError as error:
            return PlainTextResponse(str(error).encode(errors="replace"), HTTPStatus.BAD_REQUEST)
        except (TimeoutError, ClientDisconnect):
            refusal = "The request did not arrive whole."
            return PlainTextResponse(refusal, HTTPStatus.REQUEST_TIMEOUT)

    async def _answer_with_frame(self, http_request: Request) -> Response:
        machine = await _find_machine(http_request)
        if machine is None:
            return PlainTextResponse("No page shows that file any longer.", HTTPStatus.NOT_FOUND)
        body = await asyncio.wait_for(_read_body(http_request), MAX_BODY_WAIT_S)
        frame = await self._ask_in_turn(machine, _parse_request(body))
        return Response(frame, media_type="application/x-doubles")

    async def _ask_in_turn(self, machine: Machine, request: dict[str, Any]) -> bytes:
        self._waiting += 1
        try:
            async with self._lock:
                started = time.monotonic()
                frame = asyncio.ensure_future(
                    run_in_threadpool(run_apart, DRAG, make_frame, machine, request)
                )
                await asyncio.wait([frame], timeout=PATIENCE_FOR_FRAME_S)
                # Several drags get half a core, so that pages keep theirs.
                if frame.done() and self._waiting > 1:
                    await asyncio.sleep(time.monotonic() - started)
            return await frame
        finally:
            self._waiting -= 1


async def _find_machine(http_request: Request) -> Machine | None:
    """The machine of an address that `address_of` gave."""
    digest = http_request.query_params.get("file")
    if digest:
        return _shown_machines.get(digest)
    return await asyncio.to_thread(served_machine, http_request.path_params["machine"])


async def _read_body(http_request: Request) -> bytes:
    body = b""
    async for chunk in http_request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise InputError(f"A request may have at most {MAX_BYTES:,} bytes.")
    return body


def _parse_request(body: bytes) -> dict[str, Any]:
    try:
        request = json.loads(body)
    except (ValueError, RecursionError):
        request = None
    if not isinstance(request, dict):
        raise InputError("A request must be a JSON object.")
    for name, value in request.items():
        if name not in FIELDS:
            raise unknown_name("field", name, FIELDS)
        if type(value) is not FIELDS[name]:
            raise InputError(f"The field {name} must be of the type {FIELDS[name].__name__}.")
    return request
