"""The server: bnviz's own routes beside Streamlit's, and what it prepares so that its first visitor need not wait."""

import mimetypes
import os
import signal
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial

import streamlit as st
from starlette.routing import BaseRoute, Mount, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket

from bnviz.app.live.assets import assets_path, plotly_folder
from bnviz.common.paths import ASSETS
from bnviz.jit.cache import compile_worker


def routes() -> list[BaseRoute]:
    # Some Windows machines call a script plain text, which a browser refuses to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    return [
        WebSocketRoute(f"{_base_path()}/_bnviz/live", _live),
        Mount(f"{_base_path()}/{assets_path()}/plotly", StaticFiles(directory=plotly_folder())),
        Mount(f"{_base_path()}/{assets_path()}", StaticFiles(directory=ASSETS)),
    ]


def _base_path() -> str:
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


async def _live(socket: WebSocket) -> None:
    from bnviz.app.live.route import live_route

    await live_route(socket)


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # The compiler and the browser start first, since they can do so beside the slow imports.
    compiler = compile_worker()
    if not st.get_option("server.headless"):
        webbrowser.open(_address())
    _prepare_first_page()
    stopped = _note_stop_signals()
    try:
        yield
    finally:
        # A server that ends by a signal runs no `atexit` handler.
        if compiler:
            compiler.terminate()
        # The server would now raise the signal again, and so end as if it had failed. It holds nothing to save.
        if stopped.is_set():
            os._exit(0)


def _note_stop_signals() -> threading.Event:
    stopped = threading.Event()

    def note(shut_down: Callable[..., object], *given: object) -> None:
        stopped.set()
        shut_down(*given)

    for stop in (signal.SIGINT, signal.SIGTERM):
        if threading.current_thread() is threading.main_thread() and callable(handler := signal.getsignal(stop)):
            signal.signal(stop, partial(note, handler))
    return stopped


def _prepare_first_page() -> None:
    import bnviz.app.views.explore.page  # noqa: F401
    from bnviz.app.state.workspace import Workspace
    from bnviz.app.tasks.server_warm_up import server_warm_up
    from bnviz.app.tasks.task import Task
    from bnviz.figures.drawing import drawing_of

    server_warm_up()
    # The layout is cached, and can be made while the browser loads its scripts.
    Task(lambda _: drawing_of(Workspace.opening().network).bounds)


def _address() -> str:
    """Streamlit opens no browser for an `st.App`. This is the address that it would open."""
    host, bound = st.get_option("browser.serverAddress"), st.get_option("server.address")
    if host == "localhost" and bound not in (None, "0.0.0.0", "::"):
        host = f"[{bound}]" if ":" in bound else bound
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('browser.serverPort')}{_base_path()}"
