"""The graph of the Build page, with exact beliefs, and with arcs that answer to the pointer."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.views.components.clicks import Click
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import notices
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.app.views.state import action
from bnviz.common.paths import ASSETS
from bnviz.errors import ImpossibleEvidenceError
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import Drawing, arrows, drawing_of
from bnviz.figures.network import network_figure
from bnviz.figures.style import ARC, BLUE, Trace

_MOST_CLICKABLE_ARCS = 130  # each needs a trace of its own; above this, only the selected node's get one


@st.cache_resource(show_spinner=False)
def _gestures() -> Callable[..., Any]:
    script = (ASSETS / "build" / "gestures.js").read_text(encoding="utf-8")
    return st.components.v2.component("bnviz_gestures", js=script, isolate_styles=False)


def gestures() -> None:
    _gestures()(key="gestures")


def graph(session: Session) -> None:
    # A layout takes long enough for the next edit to arrive meanwhile, so all is drawn from one moment.
    with session.lock:
        query, selected, reference = session.query, session.selected, session.reference()
    reference, drawing = reference.wait_briefly(), drawing_of(query.network)
    beliefs = Beliefs(exact=reference.result.marginals if reference.result else None)
    figure = network_figure(drawing, query, beliefs, selected, below=_arcs(drawing, selected), follow=True)
    figure["layout"]["meta"]["graph"]["names"] = list(query.network.index)

    def clicked(click: Click) -> None:
        # A second click on a name is half of a double click, and must not close the node.
        if not click.get("arc") and (click.get("node") != session.selected or click.get("state") is not None):
            graph_clicked(session, click)

    plot("build", figure, "100%", "The network", action(clicked))
    if isinstance(reference.error, ImpossibleEvidenceError):
        notices([("error", str(reference.error))])
    elif reference.error:
        notices([("info", "This network is too costly for exact beliefs. Explore can estimate them.")])
    elif not reference.done and reference.elapsed > 1:
        notices([("info", "Computing the beliefs. You can go on editing.")])


def _arcs(drawing: Drawing, selected: int | None) -> list[Trace]:
    names, few = list(drawing.network.index), len(drawing.paths) <= _MOST_CLICKABLE_ARCS
    traces = [] if few else [drawing.arcs]
    for arc in sorted(drawing.paths, key=lambda arc: selected in arc):
        chosen, (parent, child) = selected in arc, (names[end] for end in arc)
        if few or chosen:
            trace = arrows([drawing.paths[arc]], *((BLUE, 1.8, 9) if chosen else (ARC, 1.2, 8)))
            target = {"arc": [parent, child], "tip": f"{parent} → {child}"}
            traces.append(trace | {"meta": {"fades": not chosen, "target": target}})
    return traces
