"""The tab that a script runs for, and the places on its page that the live route fills."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bnviz.app.live.assets import assets_path
from bnviz.app.live.content import Content
from bnviz.app.live.tab import Tab
from bnviz.common.paths import ASSETS


def current_tab() -> Tab:
    if "tab" not in st.session_state:
        st.session_state.tab = Tab(st.query_params.to_dict(), st.context.headers.get("Origin", ""))
    return st.session_state.tab


def live(name: str, draw: Callable[[], Content | str]) -> None:
    """`draw` is called for every frame, outside the script, so it must not use Streamlit."""
    tab = current_tab()
    tab.parts[part := f"{tab.page} {name}"] = draw
    _mount(f"live_{name}", {"part": part})


def connect() -> None:
    """The unseen element that opens the live route, and through which the browser asks for a run of the script."""
    tab = current_tab()
    _mount("connection", {"token": tab.token, "run": str(tab.script_runs)})


def _mount(key: str, data: dict[str, str]) -> None:
    # Strings alone, since Streamlit imports pandas to look into any other value, which delays the first page.
    _component()(key=key, data=data | {"assets": assets_path()}, on_rerun_change=lambda: None)


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script = (ASSETS / "live" / "mount.js").read_text(encoding="utf-8")
    return st.components.v2.component("bnviz_live", html="<div></div>", js=script, isolate_styles=False)
