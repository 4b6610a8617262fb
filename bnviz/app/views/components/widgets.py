"""Streamlit's widgets, showing and changing the session, which is the one source of truth.

Streamlit skips a callback when the user acts again before it has run. So there are none: each script begins with
`take_input`, which compares the widgets' values, and the presses of buttons come over the live route.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from bnviz.app.state.read_only_session import Binding
from bnviz.app.views.components.live_parts import current_tab


@dataclass
class _Widget:
    key: str
    value: Any  # as the browser last reported it, or else as it was drawn
    store: Callable[[Any], object]


def take_input() -> None:
    """Changed values come before pressed buttons, so that a button acts on what was typed just before."""
    tab, actions = current_tab(), st.session_state.setdefault("actions", {})
    for widget in st.session_state.setdefault("widgets", {}).values():
        if (value := st.session_state.get(widget.key, widget.value)) != widget.value:
            tab.perform(partial(widget.store, value))
            widget.value = value
    for key in [key for key in tab.pressed if key in actions]:
        tab.pressed.remove(key)
        tab.perform(actions[key])


def button(label: str, action: Callable[[], object], **options: Any) -> None:
    """Bad input to the action becomes a message. No two buttons of a page have the same label."""
    st.session_state.actions[_button_key(label)] = action
    st.button(label, key=_button_key(label), **options)


def late_button(label: str, action: Callable[[], object], **options: Any) -> None:
    """For an action that needs what this run of the script has worked out."""
    tab, key = current_tab(), _button_key(label)
    st.button(label, key=key, **options)
    if key in tab.pressed:
        tab.pressed = [other for other in tab.pressed if other != key]
        tab.perform(action)


def _button_key(label: str) -> str:
    """Streamlit makes a class of it, by which the browser tells the button."""
    return "button_" + "_".join(label.lower().split())


def menu(label: str, name: str, **options: Any) -> Any:
    if current_tab().session.closes_menus:
        st.session_state[name] = False
    return st.popover(label, key=name, on_change="rerun", **options)


def _show(widget: Callable[..., object], binding: Binding, *arguments: object, **options: object) -> Any:
    # A value that changed elsewhere, as by a click on the graph, gets a new widget. Were the old one set instead,
    # a request that is already on its way would report the old value as the user's choice.
    shown = st.session_state.widgets.get(binding.name)
    key = shown.key if shown and shown.value == binding.value else f"{binding.name}_{current_tab().script_runs}"
    st.session_state.widgets[binding.name] = _Widget(key, binding.value, binding.store)
    widget(*arguments, key=key, **options)
    return binding.value


def selectbox(label: str, choices: Iterable[Any], *, binding: Binding, **options: Any) -> Any:
    listed = list(choices)
    index = listed.index(binding.value) if binding.value in listed else None
    return _show(st.selectbox, binding, label, listed, index=index, **options)


def radio(label: str, choices: Iterable[Any], *, binding: Binding, **options: Any) -> Any:
    listed = list(choices)
    return _show(st.radio, binding, label, listed, index=listed.index(binding.value), **options)


def segmented_control(label: str, choices: Iterable[Any], *, binding: Binding, **options: Any) -> Any:
    return _show(st.segmented_control, binding, label, list(choices), default=binding.value, required=True, **options)


def multiselect(label: str, choices: Iterable[Any], *, binding: Binding, **options: Any) -> Any:
    return _show(st.multiselect, binding, label, list(choices), default=binding.value, **options)


def _with_value(widget: Callable[..., object]) -> Callable[..., Any]:
    def show(*arguments: object, binding: Binding, **options: object) -> Any:
        return _show(widget, binding, *arguments, value=binding.value, **options)

    return show


checkbox = _with_value(st.checkbox)
number_input = _with_value(st.number_input)
select_slider = _with_value(st.select_slider)
slider = _with_value(st.slider)
text_input = _with_value(st.text_input)
toggle = _with_value(st.toggle)
