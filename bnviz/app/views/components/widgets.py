"""Widgets that show and change the session's state, which is the one source of truth.

Setting a widget's value from the server is a race: a live poll that is already on its way reports the
old value, and Streamlit takes that for the user's change. So a value that changed elsewhere gets a new
widget instead, with the value as its default. That also survives page switches.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import streamlit as st

from bnviz.app.views.state import action


class Binding(NamedTuple):
    name: str
    value: Any
    store: Callable[[Any], object]


def remembered(name: str, default: object, allowed: Callable[[Any], bool] = lambda _: True) -> Binding:
    """A value that lasts as long as the tab, or until it is no longer allowed."""
    preferences = st.session_state.session.preferences
    value = preferences[name] if name in preferences and allowed(preferences[name]) else default
    return Binding(name, value, lambda new: preferences.__setitem__(name, new))


def key_of(name: str) -> str:
    return f"{name}_{st.session_state.get('generations', {}).get(name, 0)}"


def renew(name: str) -> None:
    """Replace that widget with a new one. A menu is then closed, and an uploader empty."""
    generations = st.session_state.setdefault("generations", {})
    generations[name] = generations.get(name, 0) + 1


def menu(label: str, name: str, **options: Any) -> Any:
    """A popover that `renew` closes. The style sheets find it by its name."""
    return st.container(key=name, width="content").popover(label, key=key_of(name), on_change="rerun", **options)


def _show(widget: Callable[..., object], binding: Binding, *arguments: object, **options: object) -> Any:
    if st.session_state.get(key_of(binding.name), binding.value) != binding.value:
        renew(binding.name)
    key, heard = key_of(binding.name), binding.value

    def changed() -> None:
        # A widget that has just left the page can report its last value once more, as if it were new.
        nonlocal heard
        if (value := st.session_state.get(key, heard)) != heard:
            heard = value
            action(binding.store, value)()

    widget(*arguments, key=key, on_change=changed, **options)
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


number_input = _with_value(st.number_input)
select_slider = _with_value(st.select_slider)
slider = _with_value(st.slider)
text_input = _with_value(st.text_input)
toggle = _with_value(st.toggle)
