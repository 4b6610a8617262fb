"""A chart or a network's graph that survives live updates and reports clicks, which `st.plotly_chart` does not."""

import inspect
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

import msgspec
import streamlit as st
import streamlit.components.v1

from bnviz.app.views.components.clicks import Click, each_new_click, last_heard, with_click_reporter
from bnviz.common.paths import ASSETS
from bnviz.figures.style import DARK, PAPER, Figure

_SOURCES = ("figure.html", "figure.css", "frame.js", "chart.js", "picture.js", "graph.js")
_USUAL_TYPE = 15  # pixels


@st.cache_resource(show_spinner=False)
def _component() -> tuple[Callable[..., Any], dict[str, Any]]:
    """The component, and the addresses at which this server offers its sources and the installed plotly.js."""
    plotly, folder = find_spec("plotly"), ASSETS / "figure"
    assert plotly is not None
    # Streamlit asks which module this is. Told nothing, `inspect` would look at the file of every loaded module.
    inspect.modulesbyfile[__file__] = __name__
    library: Any = streamlit.components.v1.declare_component(
        "plotly", path=Path(plotly.origin or "").parent / "package_data"
    )
    own: Any = streamlit.components.v1.declare_component("figure", path=folder)
    # The checksum keeps a browser from using the files of another release.
    sources = [f"component/{own.name}/{name}?v={crc32((folder / name).read_bytes())}" for name in _SOURCES]
    script = with_click_reporter(folder / "mount.js")
    mount = st.components.v2.component(
        "bnviz_plot", html='<div class="bnviz-figure"></div>', js=script, isolate_styles=False
    )
    return mount, {"sources": sources, "library": f"component/{library.name}/plotly.min.js"}


class Choices(NamedTuple):
    """A few buttons in a figure's own corner. A click on one holds `choice`."""

    label: str
    options: Sequence[str]
    chosen: str


def plot(
    name: str,
    figure: Figure,
    height: str,
    description: str,
    on_click: Callable[[Click], None] | None = None,
    choices: Choices | None = None,
) -> None:
    """`height` is CSS, so that a chart can take its share of the window.

    A click on a network holds `node` and, on a card's row, `state`; on the background, neither.
    An arc answers where its trace has `meta.target`, with `arc` and `tip`.
    """
    mount, addresses = _component()
    is_network = "graph" in (figure["layout"].get("meta") or {})
    key = f"{'graph' if is_network else 'plot'}_{name}"
    data = {
        "name": name,
        "description": description,
        "figure": msgspec.json.encode(figure, enc_hook=lambda number: number.item()).decode(),
        "height": height,
        **addresses,
        "isNetwork": is_network,
        "choices": choices and choices._asdict(),
        "dark": DARK,
        "paper": PAPER,
        "clickable": on_click is not None,
        "heard": last_heard(key),
    }
    # As a string in a dict: for other data, Streamlit loads pandas, which delays the first screen by a second.
    mount(key=key, data={"json": msgspec.json.encode(data).decode()}, on_clicks_change=each_new_click(key, on_click))


def share_of_window(share: float, reserved: int, least: int) -> str:
    """That share of what is left of the window's height after `reserved` pixels, which grow with large type."""
    return f"max({least}px, calc((100vh - {reserved / _USUAL_TYPE:.2f}rem) * {share}))"
