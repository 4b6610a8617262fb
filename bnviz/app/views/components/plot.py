"""A chart or a network's graph in a live part. It keeps its zoom from frame to frame, and reports clicks.

`st.plotly_chart` would lose both, since it mounts afresh at each change. So this draws with the installed plotly.js.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bnviz.app.live.content import Content, Handler
from bnviz.app.views.components.markup import tag
from bnviz.figures.style import DARK, PAPER, Figure


class Choices(NamedTuple):
    """A list in a figure's own corner. A choice from it is a click that holds `choice`."""

    label: str
    options: Sequence[str]
    chosen: str


def plot(
    name: str,
    figure: Figure,
    description: str,
    on_click: Handler | None = None,
    choices: Choices | None = None,
    *,
    share: float = 1,
    least: int = 135,
    glides: bool = False,
    has_tools: bool = True,
) -> Content:
    """It takes its `share` of a column's height, and `least` pixels in any case. With `glides`, changes are gradual.

    A click on a network holds `node` and, on a card's row, `state`; on the background, neither.
    An arc answers where its trace has `meta.target`, with `arc` and `tip`.
    """
    data = {
        "name": name,
        "description": description,
        "figure": figure,
        "isNetwork": "graph" in (figure["layout"].get("meta") or {}),
        "choices": choices and choices._asdict(),
        "dark": DARK,
        "paper": PAPER,
        "clickable": on_click is not None,
        "glides": glides,
    }
    handler, style = f"plot {name}", f"--share:{share};--least:{least}px"
    place = tag(
        "div",
        "",
        class_="bnviz-figure" + " bare" * (not has_tools),
        data_figure=name,
        data_key=handler,
        data_to=handler,
        style=style,
    )
    return Content(place, {name: data}, {handler: on_click} if on_click else {})
