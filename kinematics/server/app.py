"""Runs the dashboard under uvicorn, on Streamlit's public calls alone."""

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

from kinematics.limits import MAX_BYTES
from kinematics.locations import APP_FOLDER
from kinematics.server.live import LiveRoute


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
    if origin is None or origin in st.get_option("server.corsAllowedOrigins"):
        return True
    try:
        return urlsplit(origin).netloc == headers.get("host")
    except ValueError:
        return False


def run(host: str, port: int) -> None:
    """Serve the dashboard until the process is stopped.

    The settings beside `app.py` outrank any Streamlit configuration of the user's own.
    """
    # Plotly takes pandas if it is loaded, even while another thread has loaded only half of it.
    import pandas  # noqa: F401

    routes = [Route("/live/{machine}", LiveRoute().answer, methods=["POST"])]
    uvicorn.run(
        st.App(APP_FOLDER / "app.py", routes=routes, middleware=[Middleware(OwnOriginOnly)]),
        host=host,
        port=port,
        # On Windows the usual loop stops listening after one connection that drops early.
        loop="asyncio:SelectorEventLoop",
        ws="websockets-sansio",
        ws_max_size=MAX_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
        log_level="warning",
    )
