"""Runs the dashboard under uvicorn, on Streamlit's public calls alone."""

from collections.abc import Iterable, Sequence
from http import HTTPStatus
from urllib.parse import urlsplit

import streamlit as st
import uvicorn
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.responses import PlainTextResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from kinematics.bounds.workers import with_workers
from kinematics.limits import MAX_BYTES
from kinematics.locations import APP_FOLDER
from kinematics.record.database.daily_backups import making_daily_backups
from kinematics.server.frames import warm_up
from kinematics.server.live import LiveRoute
from kinematics.server.unlocked_properties import unlock_cached_properties


class OwnOriginOnly:
    """Middleware that refuses a request from a page of another site.

    Streamlit would refuse it too, but would first ask outside hosts for this computer's address.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, or refuse it."""
        handler: ASGIApp
        if scope["type"] == "lifespan" or _is_own_origin(Headers(scope=scope)):
            handler = self._app
        elif scope["type"] == "websocket":
            handler = WebSocketClose()
        else:
            refusal = "Only Cyclogram's own pages may ask this."
            handler = PlainTextResponse(refusal, HTTPStatus.FORBIDDEN)
        await handler(scope, receive, send)


def _is_own_origin(headers: Headers) -> bool:
    origin = headers.get("origin")
    allowed = st.get_option("server.corsAllowedOrigins")
    return origin is None or is_allowed_origin(origin, headers.get("host", ""), allowed)


def is_allowed_origin(origin: str, host: str, allowed: Iterable[str]) -> bool:
    """Say whether a page's origin is the host that it asks, or has the name of an allowed one.

    As in Streamlit, only the host's name counts in an allowed origin.

    >>> is_allowed_origin("https://plant.example", "127.0.0.1:8501", ["https://Plant.example/"])
    True
    """
    name = _host_name(origin)
    if name is None:
        return False
    return urlsplit(origin).netloc == host or name in map(_host_name, allowed)


def _host_name(origin: str) -> str | None:
    """The name in lower case, with or without a scheme before it. None if there is none."""
    origin = origin.strip()
    try:
        return urlsplit(origin if "://" in origin else f"//{origin}").hostname
    except ValueError:
        return None


def run(host: str, port: int, proxies: Sequence[str] = ()) -> None:
    """Serve the dashboard until the process is stopped.

    `proxies` are the addresses or networks whose word on a client's address is believed.
    The settings beside `app.py` outrank any Streamlit configuration of the user's own.
    """
    # Plotly takes pandas if it is loaded, even while another thread has loaded only half of it.
    import pandas  # noqa: F401

    unlock_cached_properties()
    routes = [Route("/live/{machine}", LiveRoute().answer, methods=["POST"])]
    with with_workers(warm_up), making_daily_backups():
        uvicorn.run(
            st.App(APP_FOLDER / "app.py", routes=routes, middleware=[Middleware(OwnOriginOnly)]),
            host=host,
            port=port,
            proxy_headers=bool(proxies),
            forwarded_allow_ips=list(proxies),
            # On Windows the usual loop stops listening after one connection that drops early.
            loop="asyncio:SelectorEventLoop",
            ws="websockets-sansio",
            ws_max_size=MAX_BYTES,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
            log_level="warning",
        )
