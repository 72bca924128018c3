"""The web server round the pages: it keeps downloads behind the password, and stops in time whatever is under way."""

import os
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from threading import Thread
from types import FrameType
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from ssnd.clock import Clock
from ssnd.runs.queueing.queue import server_queue
from ssnd.ui.visits import login

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the dashboard inside the package; a checkout has it at the top.
SCRIPTS = PACKAGE / "dashboard" / "app.py", PACKAGE.parent / "app.py"
STOPS = signal.SIGINT, signal.SIGTERM
GRACE_SECONDS = 3  # for downloads under way, once the server is told to stop


def serve(host: str, port: int, base_path: str) -> None:
    """Serve the dashboard until SIGINT or SIGTERM. All other options are in .streamlit/config.toml."""
    script = next(script for script in SCRIPTS if script.exists())
    sys.argv[:] = [str(script)]  # Streamlit looks for its options beside the program that was started
    for number in STOPS:  # uvicorn raises the signal again once it has stopped
        signal.signal(number, lambda *_: sys.exit(0))
    options = {"server.address": host, "server.port": port, "server.baseUrlPath": base_path}
    # Streamlit's own greeting would ask the internet for this machine's address.
    options["logger.hideWelcomeMessage"] = True
    st.App(script, lifespan=_lifespan, middleware=[Middleware(PrivateDownloads, base_path)]).run(config=options)


class PrivateDownloads:
    """Refuses a download to a browser that has not logged in. Streamlit hands it to whoever has its address."""

    def __init__(self, app: ASGIApp, base_path: str) -> None:
        self._app = app
        self._folder = f"/{base_path}/media/" if base_path else "/media/"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_download = scope["type"] == "http" and scope["path"].startswith(self._folder)
        if is_download and not login.admits(HTTPConnection(scope).cookies):
            await PlainTextResponse("Log in to the dashboard first, with cookies allowed.", 403)(scope, receive, send)
        else:
            await self._app(scope, receive, send)


@asynccontextmanager
async def _lifespan(_: st.App) -> AsyncIterator[None]:
    """Start the runner, and add a deadline to uvicorn's way of stopping, which waits for ever on a stalled download."""
    queue = server_queue()
    stop_listening: Any = signal.getsignal(signal.SIGTERM)

    def leave() -> None:
        grace = Clock(GRACE_SECONDS)
        queue.close()
        time.sleep(grace.left)
        os._exit(0)  # a page's thread cannot be stopped either, and all that it stores is written whole or not at all

    def stop(number: int, frame: FrameType | None) -> None:
        stop_listening(number, frame)
        Thread(target=leave, daemon=True).start()

    for number in STOPS:
        signal.signal(number, stop)
    yield
