"""The route that answers a dragged slider. Each request holds all the settings."""

import asyncio
import json
import time
from hashlib import sha256
from typing import Any
from urllib.parse import quote
from weakref import WeakValueDictionary

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from kinematics.errors import InputError, unknown_name
from kinematics.machines import served_machine
from kinematics.model.machine import Machine
from kinematics.server.frames import Frames

MAX_BYTES = 32_000
MAX_WAITING = 30
PATIENCE_S = 5
# What a request may hold. Without `curves` or `drawing` it gets only the figures.
FIELDS = {"settings": dict, "baseline": dict, "curves": list, "drawing": int, "angle": int}
# The plant's own machines that pages now show, by the hash of their files.
_shown: WeakValueDictionary[str, Machine] = WeakValueDictionary()


def address_of(machine: Machine) -> str:
    """Where a page asks. It may show an earlier revision, or one that only a setup file holds."""
    if not machine.file:
        return f"live/{machine.name}"
    digest = sha256(f"{machine.revision} {machine.file}".encode()).hexdigest()[:24]
    _shown[digest] = machine
    return f"live/{quote(machine.name)}?file={digest}"


class Live:
    """Works on one request at a time, in the order in which they came."""

    def __init__(self) -> None:
        self._turn, self._waiting = asyncio.Lock(), 0
        self._frames = Frames()

    async def answer(self, request: Request) -> Response:
        if self._waiting >= MAX_WAITING:
            return PlainTextResponse("Too many sliders are being dragged at once.", 503)
        try:
            name, digest = request.path_params["machine"], request.query_params.get("file")
            machine = (
                _shown.get(digest) if digest else await asyncio.to_thread(served_machine, name)
            )
            if machine is None:
                return PlainTextResponse("No page shows that file any longer.", 404)
            order = _order(await asyncio.wait_for(_body(request), PATIENCE_S))
            return Response(await self._in_turn(machine, order), media_type="application/x-doubles")
        except RecursionError:
            return PlainTextResponse("The request is nested too deeply.", 400)
        except InputError as error:
            return PlainTextResponse(str(error).encode(errors="replace"), 400)
        except (TimeoutError, ClientDisconnect):
            return PlainTextResponse("The request did not arrive whole.", 408)
        except (EOFError, OSError):  # the next request starts the process again
            return PlainTextResponse("The calculation ended. The server's log says why.", 503)

    async def _in_turn(self, machine: Machine, order: dict[str, Any]) -> bytes:
        self._waiting += 1
        try:
            async with self._turn:
                start = time.monotonic()
                answer = await asyncio.to_thread(self._frames.ask, machine, order)
                if self._waiting > 1:  # several drags get half a core, so that pages keep theirs
                    await asyncio.sleep(time.monotonic() - start)
                return answer
        finally:
            self._waiting -= 1


async def _body(request: Request) -> bytes:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise InputError(f"A request may have at most {MAX_BYTES:,} bytes.")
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
