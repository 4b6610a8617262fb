"""What a server does as it starts, so that its first visitor need not wait for it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from streamlit import cli_util, config, delta_generator
from streamlit.web.server import server_util

from bnviz.jit.cache import compile_worker


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # The compiler and the browser start first, since they can do so beside the slow imports.
    compiler = compile_worker()
    if not config.get_option("server.headless"):
        cli_util.open_browser(_address())
    _prepare_first_page()
    try:
        yield
    finally:
        # A server that ends by a signal runs no `atexit` handler.
        if compiler:
            compiler.terminate()


def _prepare_first_page() -> None:
    import bnviz.app.views.explore.page  # noqa: F401
    from bnviz.app.state.workspace import Workspace
    from bnviz.app.tasks.server_warm_up import server_warm_up
    from bnviz.app.tasks.task import Task
    from bnviz.figures.drawing import drawing_of

    server_warm_up()
    # The layout is cached, and can be made while the browser loads its scripts.
    Task(lambda _: drawing_of(Workspace.opening().network))
    # Streamlit would search every loaded module to learn whether it runs in a server.
    delta_generator._use_warning_has_been_displayed = True


def _address() -> str:
    """Streamlit opens no browser for an `st.App`. This is the address that it would open."""
    if config.is_manually_set("browser.serverAddress"):
        return server_util.get_url(config.get_option("browser.serverAddress"))
    return server_util.get_url(server_util.get_display_address(config.get_option("server.address") or "localhost"))
