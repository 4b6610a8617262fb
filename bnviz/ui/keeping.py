"""The unseen component that keeps a tab's work in the browser and its set-up in the address bar."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import msgspec
import streamlit as st

from bnviz.resources import ASSETS
from bnviz.session.browser.keeper import Keeper
from bnviz.session.browser.manifest import Storage
from bnviz.session.desk import Desk
from bnviz.ui.state import action
from bnviz.ui.text import caption
from bnviz.ui.widgets import renew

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


def keeper_of(desk: Desk) -> Keeper:
    if "keeper_state" not in st.session_state:
        st.session_state.keeper_state = Keeper(desk, st.query_params.to_dict())
    return st.session_state.keeper_state


def is_restoring(desk: Desk) -> bool:
    """Whether the browser is known to hold work that has not arrived yet."""
    return keeper_of(desk).state == "reading" and st.context.cookies.get("bnviz_kept") == "1"


def _hear(keeper: Keeper) -> None:
    # A message can arrive just as the page is left, when the component is gone. The browser then repeats it.
    message = st.session_state.get(_KEY, {}).get("message")
    if not message or message["id"] == st.session_state.get("heard"):
        return
    desk, kind = keeper.desk, message["kind"]
    before = is_restoring(desk), desk.workspace, desk.messages
    if kind == "found":
        keeper.found(msgspec.convert(message["storage"], Storage), st.session_state.get("has_acted", False))
    elif kind == "lacking":
        keeper.lacks(message["digests"])
    elif kind == "failed":
        keeper.failed(message["reason"], message["full"])
    elif kind == "forgotten":
        action(keeper.forget, False)()
    elif kind == "travelled":
        action(keeper.trail.follow, dict(parse_qsl(message["address"].lstrip("?"), keep_blank_values=True)))()
        st.session_state.address = None
    st.session_state.heard = message["id"]
    st.session_state.changed |= before != (is_restoring(desk), desk.workspace, desk.messages)


def _write_address(keeper: Keeper, page: str) -> None:
    keeper.trail.note_step()
    address = keeper.trail.address(page)
    if (page, address) != st.session_state.get("address"):
        st.session_state.address = page, address
        st.query_params.from_dict(address)


def keep(desk: Desk, page: str) -> None:
    """Work that goes on is written every few seconds, so that a restart of the server loses little of it."""
    keeper, activity = keeper_of(desk), desk.activity
    working = desk.is_studying or (desk.run_state == "running" and page == "Explore")
    draw = st.session_state.draws = st.session_state.get("draws", 0) + 1
    shown_messages: object = None  # set once the page around the component has been drawn

    @st.fragment(run_every=_CHECKPOINT_SECONDS if working else None)
    def part() -> None:
        if st.session_state.changed:
            st.rerun()
        desk.keep_studies_going()
        # Until the storage has answered, the address is the link that was opened, and a reload must find it.
        if keeper.state != "reading" or st.session_state.get("has_acted"):
            _write_address(keeper, page)
        orders = keeper.orders() | {"heard": st.session_state.get("heard", ""), "draw": draw}
        # As text, since Streamlit imports pandas to look into any other value, which delays the first page.
        _component()(key=_KEY, data={"json": json.dumps(orders)}, on_message_change=lambda: _hear(keeper))
        if shown_messages is not None and (desk.messages, desk.activity) != (shown_messages, activity):
            st.rerun()

    with st.container(key="keeper"):
        part()
    shown_messages = desk.messages


def forget_control(desk: Desk) -> None:
    keeper = keeper_of(desk)

    def forget() -> None:
        keeper.forget()
        renew("save_menu")

    caption(keeper.trouble or "Your networks, runs and studies are kept in this browser, and nowhere on the server.")
    with st.expander("On a shared computer"), st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption("Removes every network, run and study from this browser, in all its tabs. It cannot be undone.")
        st.button("Forget everything", icon=":material/delete_forever:", on_click=action(forget), key="forget")
