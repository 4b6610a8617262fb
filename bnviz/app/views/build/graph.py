"""The graph of the Build page, with exact beliefs, and with arcs that answer to the pointer."""

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.graph import once_laid_out, routed_drawing
from bnviz.app.views.components.markup import column
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import notices
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.errors import ImpossibleEvidenceError
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import Drawing, arrows
from bnviz.figures.network import network_figure
from bnviz.figures.style import ARC, BLUE, Trace

_MOST_CLICKABLE_ARCS = 130  # each needs a trace of its own; above this, only the selected node's get one


def graph(session: Session) -> Content:
    query, selected = session.query, session.selected
    reference = session.reference().wait_briefly()
    beliefs = Beliefs(exact=reference.result.marginals if reference.result else None)

    def draw(drawing: Drawing) -> Content:
        figure = network_figure(drawing, query, beliefs, selected, arcs=_arcs(drawing, selected), follow=True)
        figure["layout"]["meta"]["graph"] |= {"names": list(query.network.index), "steady": True}
        figure["layout"]["meta"]["graph"]["identity"] = session.workspace.origin.label
        return plot("build", figure, "The network", clicked)

    def clicked(click: Act) -> None:
        # A second click on a name is half of a double click, and must not close the node.
        if not click.get("arc") and (click.get("node") != session.selected or click.get("state") is not None):
            graph_clicked(session, click)

    remarks = []
    if isinstance(reference.error, ImpossibleEvidenceError):
        remarks = [("error", str(reference.error))]
    elif reference.error:
        remarks = [("info", "This network is too costly for exact beliefs. Explore can estimate them.")]
    elif not reference.done and reference.elapsed > 1:
        remarks = [("info", "Computing the beliefs. You can go on editing.")]
    return column(
        once_laid_out(session, "build", query.network, lambda: routed_drawing(query.network), draw), notices(remarks)
    )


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
