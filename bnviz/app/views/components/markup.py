"""Markup for the live parts: layout, and controls that report to a handler. `static/live/controls.js` works them."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

from bnviz.algorithms.parameters import Parameter, show
from bnviz.app.live.content import Act, Content, Handler, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.views.components.text import explained, typeset


def tag(element: str, content: str | None = None, /, **attributes: object) -> str:
    """`content` is markup. An attribute that is None or False is left out, and `_` in its name stands for `-`."""
    listed = "".join(
        f' {name.strip("_").replace("_", "-")}="{escape(json.dumps(value) if isinstance(value, dict) else str(value))}"'
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    return f"<{element}{listed}>" + ("" if content is None else f"{content}</{element}>")


def box(classes: str, *pieces: Content | str, **attributes: object) -> Content:
    return joined(tag("div", None, class_=classes, **attributes), *pieces, "</div>")


def column(*pieces: Content | str, share: float = 1) -> Content:
    """Figures take the height that the other pieces leave. `share` is the column's width among those of a row."""
    return box("bnviz-column", *pieces, style=f"--share:{share}")


def row(*columns: Content, share: float = 1) -> Content:
    return box("bnviz-row", *columns, style=f"--share:{share}")


def toolbar(*pieces: Content | str) -> Content:
    return box("bnviz-toolbar", *pieces)


def panel(name: str, markup: str, handler: Handler, kind: str = "panel") -> Content:
    """The controls in the markup report to the handler. In the kind "form", Ctrl+Z and Ctrl+Y do too."""
    return Content(tag("div", markup, class_=f"bnviz-{kind}", data_to=name, data_key=name), handlers={name: handler})


def form(name: str, markup: str, handler: Handler) -> Content:
    return panel(name, markup, handler, "form")


def button(text: str, act: Act, label: str | None = None, **attributes: object) -> str:
    """`label` names a button whose text does not."""
    return rich_button(escape(text), act, label, None, **attributes)


def rich_button(markup: str, act: Act, label: str | None = None, pressed: bool | None = None, **more: object) -> str:
    state = None if pressed is None else str(pressed).lower()
    more = {"title": label, "aria_pressed": state, **more}
    return tag("button", markup, type="button", data_act=act, aria_label=label, **more)


def action_button(text: str, act: Callable[[], object], primary: bool = False, **attributes: object) -> Content:
    """It looks like one of Streamlit's. Its text must be the only one of its kind on the page."""
    markup = rich_button(typeset(text), {}, None, None, class_="primary" * primary, **attributes)
    return panel(f"button {text}", markup, lambda _: act(), "buttons")


def choices(label: str, options: Iterable[Any] | Mapping[Any, str], binding: Binding) -> Content:
    """A row of buttons, one of which is pressed. A mapping gives each option's text."""
    texts = options if isinstance(options, Mapping) else {option: option for option in options}
    buttons = (rich_button(typeset(t), {"value": value}, None, value == binding.value) for value, t in texts.items())
    markup = tag("div", "".join(buttons), role="group", aria_label=label)
    return panel(binding.name, markup, lambda act: act["value"] in texts and binding.store(act["value"]), "segments")


def menu(label: str, options: Iterable[str] | Mapping[str, str], binding: Binding) -> Content:
    """A drop-down list. A mapping gives each option's text."""
    texts = options if isinstance(options, Mapping) else {option: option for option in options}
    listed = (
        tag("option", escape(t), value=value, selected=value == binding.value and "") for value, t in texts.items()
    )
    markup = tag("select", "".join(listed), aria_label=label, title=label, data_act={})
    return panel(binding.name, markup, lambda act: act["text"] in texts and binding.store(act["text"]), "buttons")


def turn_buttons(back: tuple[str, Callable[[], object] | None], on: tuple[str, Callable[[], object] | None]) -> Content:
    """Each is a text and what it does, if anything. A clicker's keys press them."""
    keys, actions = ("PageUp ArrowLeft", "PageDown ArrowRight"), (back[1], on[1])
    markup = "".join(
        button(
            text, {"way": way}, None if len(text) > 1 else ("Back", "Next")[way], data_keys=keys[way], disabled=not act
        )
        for way, (text, act) in enumerate((back, on))
    )
    return panel("turn", markup, lambda click: (act := actions[click["way"]]) and act(), "buttons")


def value_slider(label: str, values: Sequence[Any], binding: Binding) -> Content:
    """For one of a few values."""
    place = Binding(binding.name, values.index(binding.value), lambda index: binding.store(values[index]))
    return slider(label, len(values) - 1, place, show(binding.value))


def stop_slider(parameter: Parameter, binding: Binding) -> Content:
    return value_slider(parameter.symbol, parameter.stops_with(binding.value), binding)


def slider(label: str, most: int, binding: Binding, shown: str = "") -> Content:
    """For a whole number from 0. `shown` stands in for the number."""
    bar = tag("input", type="range", min=0, max=most, value=binding.value, aria_label=label, data_act={}, data_live="")
    markup = tag("label", f"<span>{explained(label)}</span>{bar}<b>{escape(shown or str(binding.value))}</b>")
    return panel(binding.name, markup, lambda act: binding.store(min(max(int(act["text"]), 0), most)), "slider")


def field(label: str, value: str, act: Act, key: str, **attributes: object) -> str:
    """It acts once it has been changed and left or, with `data_live`, at every key. `key` lets it keep the focus."""
    return entry(label, key, value=value, data_act=act, **attributes)


def entry(label: str, key: str, **attributes: object) -> str:
    """A field of a <form>, which acts when that is submitted."""
    return tag("input", aria_label=label, data_key=key, autocomplete="off", spellcheck="false", **attributes)


def adder(label: str, placeholder: str, act: Act, after: str = "", **attributes: object) -> str:
    """A field that acts on Enter, and is then empty for the next name."""
    box = entry(label, json.dumps(act), name="text", placeholder=placeholder, data_adds="", **attributes)
    return tag("form", box + after, data_act=act, data_key=label, class_="adder")
