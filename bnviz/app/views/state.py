"""The tab's session, the callbacks that change it, and the live parts of a page."""

from collections.abc import Callable

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.storage.links import session_from_link
from bnviz.app.tasks.background import busy_tabs
from bnviz.app.tasks.server_warm_up import server_warm_up
from bnviz.errors import BnvizError

_POLL_SECONDS = 0.2
_POLL_WHILE_COMPILING = 0.5
_TABS_AT_FULL_RATE = 3


def current_session() -> Session:
    if "session" not in st.session_state:
        st.session_state.session = session_from_link(st.query_params.to_dict())
    _rest_when_disconnected(st.session_state.session)
    return st.session_state.session


@st.cache_resource(scope="session", on_release=Session.disconnect, show_spinner=False)
def _rest_when_disconnected(_session: Session) -> Session:
    return _session


def start_page(session: Session, title: str) -> None:
    st.session_state.changed = False
    st.session_state.activity = session.activity
    if st.session_state.get("page") != title:
        if "page" in st.session_state and not st.session_state.pop("was_sent", False):
            session.messages = []
        st.session_state.page = title
        session.forget_watched()
    if title == "Explore":
        session.watch_run()


def action(act: Callable[..., object], *arguments: object) -> Callable[..., None]:
    """A callback whose bad input becomes a message, and after which the whole page is drawn again."""

    def callback(*more: object) -> None:
        session: Session = st.session_state.session
        session.messages = []
        st.session_state.changed = st.session_state.has_acted = True
        try:
            act(*arguments, *more)
        except BnvizError as problem:
            session.say("error", str(problem))

    return callback


def live(session: Session, draw: Callable[[], None], seconds: float = _POLL_SECONDS) -> None:
    """Draw part of a page, again and again for as long as the work that it shows goes on."""
    polling = session.is_busy()
    # A full room shares one interpreter, so each tab then asks for fewer frames.
    interval = max(seconds, _POLL_SECONDS * busy_tabs() / _TABS_AT_FULL_RATE)
    # Frames would take from the compiler the very time that they wait for.
    if compiling := bool(server_warm_up().progress):
        interval = max(interval, _POLL_WHILE_COMPILING)

    @st.fragment(run_every=interval if polling else None)
    def part() -> None:
        # The buttons around this part were drawn for the state in which the page began.
        if st.session_state.get("changed") or session.activity != st.session_state.activity:
            st.rerun()
        if compiling and not server_warm_up().progress:
            st.rerun()
        if st.session_state.page == "Explore":
            session.watch_run()
        # Judged before drawing too, so that work which ends meanwhile still gets its last frame.
        was_busy = session.is_busy()
        draw()
        # Work that began and ended within this frame, too late to be in it, needs another frame as well.
        missed = session.take_missed()
        if (was_busy or missed or session.is_busy()) != polling or session.activity != st.session_state.activity:
            st.rerun()

    part()
