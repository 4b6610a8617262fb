"""A network's graph in a live part. Its layout is made in the background, since it can take seconds."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import box
from bnviz.figures.drawing import PANEL, Drawing, drawing_of
from bnviz.figures.layout.arranging import Size
from bnviz.model.network import Network

Laid = TypeVar("Laid")

_QUICK_LAYOUT = 0.7  # seconds


def routed_drawing(network: Network, nodes: Sequence[int] | None = None, frame: Size = PANEL) -> Drawing:
    drawing = drawing_of(network, nodes, frame)
    _ = drawing.bounds  # routes the arcs now, and not while a frame is drawn
    return drawing


def once_laid_out(
    session: Session, name: str, key: Hashable, lay_out: Callable[[], Laid], draw: Callable[[Laid], Content]
) -> Content:
    """Until then the network's earlier graph stays, and takes no clicks."""
    task = session.task(f"layout of {name}", key, lambda _: lay_out())
    if problem := task.wait_briefly(_QUICK_LAYOUT).error:
        raise problem
    if task.result is not None:
        session.last_graphs[name] = session.workspace.origin, (content := draw(task.result))
        return content
    origin, earlier = session.last_graphs.get(name, (None, Content()))
    if origin != session.workspace.origin:
        return box("bnviz-figure bnviz-waiting", "Laying out the graph…")
    return replace(earlier, figures={key: data | {"clickable": False} for key, data in earlier.figures.items()})


def with_drawing(session: Session, draw: Callable[[Drawing], Content]) -> Content:
    """For a graph of the whole network, without further arcs."""
    network = session.network
    return once_laid_out(session, "whole network", network, lambda: routed_drawing(network), draw)
