"""The frame of every page.

On a cold server, a deep link runs a page's script alone. So each page sets all of this up, without `st.navigation`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from bnviz.app.live.tab import Tab
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.server_warm_up import server_warm_up
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import connect, current_tab, live
from bnviz.app.views.components.text import Notice, notices
from bnviz.app.views.components.widgets import take_input
from bnviz.app.views.controls import files
from bnviz.common.paths import ASSETS
from bnviz.errors import BnvizError
from bnviz.jit.progress import COMPILE_NOTICE, is_compiling

PAGES = {
    "Explore": "app.py",
    "Build": "pages/build.py",
    "Refractor": "pages/refractor.py",
    "Compare": "pages/compare.py",
    "Tune": "pages/tune.py",
    "Reproduce": "pages/reproduce.py",
    "Learn": "pages/learn.py",
}


def compile_notices(session: Session) -> list[Notice]:
    if progress := server_warm_up().progress:
        return [("info", progress)]
    return [("info", COMPILE_NOTICE)] if is_compiling(longer_than=1.0) and session.is_busy() else []


@contextmanager
def page(title: str) -> Iterator[Session]:
    icon = (ASSETS / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(f"{title} · bnviz", icon, layout="wide", initial_sidebar_state=290)
    st.html(ASSETS / "style.css")
    tab = current_tab()
    session = tab.session
    with tab.running_script(title, take_input):
        if session.destination and session.destination != title:
            st.switch_page(PAGES[session.destination], query_params=_address(tab, session.destination))
        session.destination = None
        # Always there, so that the elements after it keep their places.
        st.html(ASSETS / "present.css" if session.presenting else "<style></style>")
        connect()
        _navigation(tab)
        live("messages", lambda: _messages(tab))
        # The cookie says that the browser holds work, which would replace whatever was drawn before it arrives.
        if tab.storage.is_awaited and st.context.cookies.get("bnviz_kept") == "1":
            st.html(notices([("info", "Restoring your work from this browser…")]))
            widgets.button("Go on without waiting", lambda: None)
            session.closes_menus = False
            st.stop()
        try:
            limits()
            yield session
            session.closes_menus = False
        except BnvizError as problem:
            st.html(notices([("error", str(problem))]))


def _messages(tab: Tab) -> str:
    trouble = tab.storage.trouble
    return notices([*[("warning", trouble)] * bool(trouble), *tab.session.messages])


def _address(tab: Tab, page: str) -> dict[str, str]:
    return tab.storage.navigation.address(page)


def _navigation(tab: Tab) -> None:
    session = tab.session
    with st.container(key="navigation", horizontal=True, vertical_alignment="center", gap="xsmall"):
        # The figures look for this mark.
        mark = '<i class="bnviz-presenting"></i>' * session.presenting
        st.html(f'<div class="bnviz-brand">bn<span>viz</span>{mark}</div>', width="content")
        for name, script in PAGES.items():
            with st.container(key="here" if name == tab.page else None, width="content"):
                st.page_link(script, label=name, query_params=_address(tab, name))
        st.space("stretch")
        widgets.button(
            "End presentation" if session.presenting else "Present",
            partial(session.present, not session.presenting),
            icon=":material/close_fullscreen:" if session.presenting else ":material/co_present:",
            type="tertiary",
        )
        files.open_menu(session)
        files.save_menu(session, tab.storage)
