"""The frame of every page. A deep link runs a page's script alone, so each page sets all of this up."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.server_warm_up import server_warm_up
from bnviz.app.views.components.text import Notice, notices
from bnviz.app.views.controls import files
from bnviz.app.views.delivery import mend_delivery
from bnviz.app.views.keeping import browser_storage_of, is_restoring, keep
from bnviz.app.views.state import action, current_session, start_page
from bnviz.common.paths import APP_ROOT, ASSETS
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
PAGES = {name: script for name, script in PAGES.items() if (APP_ROOT / script).exists()}


def compile_notices(session: Session) -> list[Notice]:
    session.watch(server_warm_up().first_run)
    if progress := server_warm_up().progress:
        return [("info", progress)]
    return [("info", COMPILE_NOTICE)] if is_compiling(longer_than=1.0) and session.is_busy() else []


def go_to(page: str) -> None:
    """For callbacks, in which Streamlit cannot switch pages."""
    st.session_state.destination = page


@contextmanager
def page(title: str) -> Iterator[Session]:
    mend_delivery()
    icon = (ASSETS / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(f"{title} · bnviz", icon, layout="wide", initial_sidebar_state=290)
    st.html(ASSETS / "style.css")
    session = current_session()
    if destination := st.session_state.pop("destination", None):
        st.session_state.was_sent = True
        st.switch_page(PAGES[destination])
    start_page(session, title)
    session.watch(server_warm_up().first_run)
    keep(session, title)
    _navigation(title, session)
    # Always there, so that a message does not shift the elements after it and remount the charts.
    with st.container(key="messages"):
        notices([("info", "Restoring your work from this browser…")] if is_restoring(session) else session.messages)
    if is_restoring(session):
        st.stop()
    try:
        limits()
        yield session
    except BnvizError as problem:
        notices([("error", str(problem))])


def _navigation(title: str, session: Session) -> None:
    with st.container(key="navigation", horizontal=True, vertical_alignment="center", gap="xsmall"):
        # The style sheet looks for this mark.
        mark = '<i class="bnviz-presenting"></i>' * session.presenting
        st.html(f'<div class="bnviz-brand">bn<span>viz</span>{mark}</div>', width="content")
        for name, script in PAGES.items():
            with st.container(key="here" if name == title else None, width="content"):
                st.page_link(script, label=name, query_params=browser_storage_of(session).navigation.address(name))
        st.space("stretch")
        st.button(
            "End presentation" if session.presenting else "Present",
            icon=":material/close_fullscreen:" if session.presenting else ":material/co_present:",
            on_click=action(session.present, not session.presenting),
            key="end_presentation" if session.presenting else "present",
            type="tertiary",
        )
        files.open_menu(session)
        files.save_menu(session)
