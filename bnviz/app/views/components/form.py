"""Markup with fields to type in. Unlike a panel's clicks, no act is lost or swapped, however fast the user is."""

import json
from collections.abc import Callable
from html import escape
from typing import Any

import streamlit as st

from bnviz.app.views.state import action
from bnviz.common.paths import ASSETS
from bnviz.errors import BnvizError

Action = dict[str, Any]  # `do` names it; a field adds its `text`, and a <form> the texts of its named fields


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    css, script = ((ASSETS / name).read_text(encoding="utf-8") for name in ("form.css", "form.js"))
    html = '<div class="bnviz-form"></div>'
    return st.components.v2.component("bnviz_form", html=html, css=css, js=script, isolate_styles=False)


def form(name: str, markup: str, perform: Callable[[Action], None]) -> None:
    """Every text in the markup must be escaped already. A page's forms share one queue, so give all one `perform`."""
    key, state = f"form_{name}", st.session_state

    def perform_all(acts: list[Action]) -> None:
        # A refusal stays on screen through the acts that were typed before it could be seen.
        state.refusals = {id_: text for id_, text in state.get("refusals", {}).items() if id_ > acts[0]["seen"]}
        for act in acts:
            state.last_act = act["id"]
            try:
                perform(act)
            except BnvizError as problem:
                state.refusals[act["id"]] = str(problem)
        for text in state.refusals.values():
            state.session.say("error", text)

    def received() -> None:
        # The browser repeats an act until it hears that it has arrived.
        if fresh := [act for act in state.get(key, {}).get("acts") or [] if act["id"] > state.get("last_act", 0)]:
            action(perform_all, fresh)()

    data = {"markup": markup, "heard": state.get("last_act", 0), "refused": list(state.get("refusals", ()))}
    _component()(key=key, data=data, on_acts_change=received)


def tag(element: str, content: str | None = None, /, **attributes: object) -> str:
    """`content` is markup. An attribute that is None or False is left out, and `_` in its name stands for `-`."""
    listed = "".join(
        f' {name.strip("_").replace("_", "-")}="{escape(json.dumps(value) if isinstance(value, dict) else str(value))}"'
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    return f"<{element}{listed}>" + ("" if content is None else f"{content}</{element}>")


def button(text: str, act: Action, label: str | None = None, **attributes: object) -> str:
    """`label` names a button whose text does not."""
    attributes = {"title": label, "data_key": json.dumps(act), **attributes}
    return tag("button", escape(text), type="button", data_act=act, aria_label=label, **attributes)


def field(label: str, value: str, act: Action, key: str, **attributes: object) -> str:
    """It acts once it has been changed and left. `key` lets it keep the focus when the markup is replaced."""
    return entry(label, key, value=value, data_act=act, **attributes)


def entry(label: str, key: str, **attributes: object) -> str:
    """A field of a <form>, which acts when that is submitted."""
    return tag("input", aria_label=label, data_key=key, autocomplete="off", spellcheck="false", **attributes)


def adder(label: str, placeholder: str, act: Action, after: str = "", **attributes: object) -> str:
    """A field that acts on Enter, and is then empty for the next name."""
    box = entry(label, json.dumps(act), name="text", placeholder=placeholder, data_adds="", **attributes)
    return tag("form", box + after, data_act=act, class_="adder")
