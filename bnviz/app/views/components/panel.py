"""Markup with buttons in it, for lists that would take hundreds of Streamlit's own widgets."""

import json
from collections.abc import Callable
from html import escape
from typing import Any

import streamlit as st

from bnviz.app.views.components.clicks import Click, each_new_click, last_heard, with_click_reporter
from bnviz.common.paths import ASSETS


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script = with_click_reporter(ASSETS / "panel.js")
    return st.components.v2.component(
        "bnviz_panel", html='<div class="bnviz-panel"></div>', js=script, isolate_styles=False
    )


def panel(name: str, markup: str, on_click: Callable[[Click], None]) -> None:
    """The markup is shown as it is, so every text in it must be escaped already."""
    key = f"panel_{name}"
    data = {"markup": markup, "heard": last_heard(key)}
    _component()(key=key, data=data, on_clicks_change=each_new_click(key, on_click))


def acts(**click: object) -> str:
    """The attribute that makes an element report this click. With `text`, the user first edits that text."""
    return f'data-act="{escape(json.dumps(click))}"'


def button(markup: str, label: str = "", pressed: bool | None = None, **click: object) -> str:
    """`label` names a button whose markup does not."""
    named = f' aria-label="{escape(label)}" title="{escape(label)}"' if label else ""
    state = "" if pressed is None else f' aria-pressed="{str(pressed).lower()}"'
    return f'<button type="button" {acts(**click)}{named}{state}>{markup}</button>'
