"""The unseen component that keeps a tab's work in the browser and its set-up in the address bar."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import msgspec
import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.browser.manifest import StorageContents
from bnviz.app.views.components.text import caption
from bnviz.app.views.components.widgets import renew
from bnviz.app.views.state import action
from bnviz.common.paths import ASSETS

_CHECKPOINT_SECONDS = 4.0
_KEY = "keeper_component"


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "bnviz_keeper",
        html='<i class="bnviz-keeper"></i>',
        css="div:has(> .st-key-keeper) { display: none; }",
        js=(ASSETS / "keeper.js").read_text(encoding="utf-8"),
        isolate_styles=False,
    )


def browser_storage_of(session: Session) -> BrowserStorage:
    if "browser_storage" not in st.session_state:
        st.session_state.browser_storage = BrowserStorage(session, st.query_params.to_dict())
    return st.session_state.browser_storage


def is_restoring(session: Session) -> bool:
    """Whether the browser is known to hold work that has not arrived yet."""
    return browser_storage_of(session).state == "reading" and st.context.cookies.get("bnviz_kept") == "1"


def _hear(browser_storage: BrowserStorage) -> None:
    # A message can arrive just as the page is left, when the component is gone. The browser then repeats it.
    message = st.session_state.get(_KEY, {}).get("message")
    if not message or message["id"] == st.session_state.get("heard"):
        return
    session, kind = browser_storage.session, message["kind"]
    before = is_restoring(session), session.workspace, session.messages
    if kind == "found":
        browser_storage.found(
            msgspec.convert(message["storage"], StorageContents), st.session_state.get("has_acted", False)
        )
    elif kind == "lacking":
        browser_storage.lacks(message["digests"])
    elif kind == "failed":
        browser_storage.failed(message["reason"], message["full"])
    elif kind == "forgotten":
        action(browser_storage.forget, False)()
    elif kind == "travelled":
        action(
            browser_storage.navigation.follow, dict(parse_qsl(message["address"].lstrip("?"), keep_blank_values=True))
        )()
        st.session_state.address = None
    st.session_state.heard = message["id"]
    st.session_state.changed |= before != (is_restoring(session), session.workspace, session.messages)


def _write_address(browser_storage: BrowserStorage, page: str) -> None:
    browser_storage.navigation.note_step()
    address = browser_storage.navigation.address(page)
    if (page, address) != st.session_state.get("address"):
        st.session_state.address = page, address
        st.query_params.from_dict(address)


def keep(session: Session, page: str) -> None:
    """Work that goes on is written every few seconds, so that a restart of the server loses little of it."""
    browser_storage, activity = browser_storage_of(session), session.activity
    working = session.is_studying or (session.run_state == "running" and page == "Explore")
    draw = st.session_state.draws = st.session_state.get("draws", 0) + 1
    shown_messages: object = None  # set once the page around the component has been drawn

    @st.fragment(run_every=_CHECKPOINT_SECONDS if working else None)
    def part() -> None:
        if st.session_state.changed:
            st.rerun()
        session.keep_studies_going()
        # Until the storage has answered, the address is the link that was opened, and a reload must find it.
        if browser_storage.state != "reading" or st.session_state.get("has_acted"):
            _write_address(browser_storage, page)
        orders = browser_storage.orders() | {"heard": st.session_state.get("heard", ""), "draw": draw}
        # As text, since Streamlit imports pandas to look into any other value, which delays the first page.
        _component()(key=_KEY, data={"json": json.dumps(orders)}, on_message_change=lambda: _hear(browser_storage))
        if shown_messages is not None and (session.messages, session.activity) != (shown_messages, activity):
            st.rerun()

    with st.container(key="keeper"):
        part()
    shown_messages = session.messages


def forget_control(session: Session) -> None:
    browser_storage = browser_storage_of(session)

    def forget() -> None:
        browser_storage.forget()
        renew("save_menu")

    caption(
        browser_storage.trouble
        or "Your networks, runs and studies are kept in this browser, and nowhere on the server."
    )
    with st.expander("On a shared computer"), st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption("Removes every network, run and study from this browser, in all its tabs. It cannot be undone.")
        st.button("Forget everything", icon=":material/delete_forever:", on_click=action(forget), key="forget")
