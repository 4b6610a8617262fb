"""The frame of every page. A deep link runs a page's script alone, so each page sets all of this up."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from bnviz.compiled import COMPILE_NOTICE, is_compiling
from bnviz.errors import BnvizError
from bnviz.resources import APP_ROOT, ASSETS
from bnviz.session.desk import Desk
from bnviz.session.limits import limits
from bnviz.session.warming import warming
from bnviz.ui import files
from bnviz.ui.delivery import mend_delivery
from bnviz.ui.keeping import is_restoring, keep, keeper_of
from bnviz.ui.state import action, current_desk, start_page
from bnviz.ui.text import Notice, notices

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


def compile_notices(desk: Desk) -> list[Notice]:
    desk.watch(warming().first_run)
    if progress := warming().progress:
        return [("info", progress)]
    return [("info", COMPILE_NOTICE)] if is_compiling(longer_than=1.0) and desk.is_busy() else []


def go_to(page: str) -> None:
    """For callbacks, in which Streamlit cannot switch pages."""
    st.session_state.destination = page


@contextmanager
def page(title: str) -> Iterator[Desk]:
    mend_delivery()
    icon = (ASSETS / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(f"{title} · bnviz", icon, layout="wide", initial_sidebar_state=290)
    st.html(ASSETS / "style.css")
    desk = current_desk()
    if destination := st.session_state.pop("destination", None):
        st.session_state.was_sent = True
        st.switch_page(PAGES[destination])
    start_page(desk, title)
    desk.watch(warming().first_run)
    keep(desk, title)
    _navigation(title, desk)
    # Always there, so that a message does not shift the elements after it and remount the charts.
    with st.container(key="messages"):
        notices([("info", "Restoring your work from this browser…")] if is_restoring(desk) else desk.messages)
    if is_restoring(desk):
        st.stop()
    try:
        limits()
        yield desk
    except BnvizError as problem:
        notices([("error", str(problem))])


def _navigation(title: str, desk: Desk) -> None:
    with st.container(key="navigation", horizontal=True, vertical_alignment="center", gap="xsmall"):
        # The style sheet looks for this mark.
        mark = '<i class="bnviz-presenting"></i>' * desk.presenting
        st.html(f'<div class="bnviz-brand">bn<span>viz</span>{mark}</div>', width="content")
        for name, script in PAGES.items():
            with st.container(key="here" if name == title else None, width="content"):
                st.page_link(script, label=name, query_params=keeper_of(desk).trail.address(name))
        st.space("stretch")
        st.button(
            "End presentation" if desk.presenting else "Present",
            icon=":material/close_fullscreen:" if desk.presenting else ":material/co_present:",
            on_click=action(desk.present, not desk.presenting),
            key="end_presentation" if desk.presenting else "present",
            type="tertiary",
        )
        files.open_menu(desk)
        files.save_menu(desk)
