"""The graph of the Explore page: the network or a node's Markov blanket, with the arcs that the sampler adds."""

from dataclasses import replace

from bnviz.app.live.content import Act, Content
from bnviz.app.state.proposal_tasks import added_arcs_task, blame_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.graph import once_laid_out, routed_drawing
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.common.notation import counted
from bnviz.figures.drawing import PANEL
from bnviz.figures.network import Colouring, network_figure, own_arcs
from bnviz.figures.node_summary import COLOURINGS, NodeSummary
from bnviz.figures.refractoring import MOST_DRAWN, AddedArcs
from bnviz.model.blanket import markov_blanket
from bnviz.proposals.blame import Blame

_FEW_NODES = 15
_BLANKET_FRAME = 525.0, 330.0


def _colouring_choice(session: Session) -> Binding:
    return session.remembered("colouring", COLOURINGS[0], COLOURINGS.__contains__)


def blanket_choice(session: Session) -> Binding:
    return session.remembered("blanket", False)


def graph(session: Session, summary: NodeSummary) -> Content:
    query, selected, choice = summary.query, session.selected, _colouring_choice(session)
    network = query.network
    alone = markov_blanket(network, selected) if blanket_choice(session).value and selected is not None else None
    added = added_arcs_task(session).wait_briefly().result or ()
    blame = blame_task(session).wait_briefly() if choice.value == "Blame" else None
    summary = replace(summary, blame=blame.result) if blame else summary
    colouring = _explained(summary.colouring(choice.value), choice.value, session, blame)

    def clicked(click: Act) -> None:
        if click.get("choice") in COLOURINGS:
            choice.store(click["choice"])
        else:
            graph_clicked(session, click)

    def lay_out() -> AddedArcs:
        return AddedArcs.of(routed_drawing(network, alone, _BLANKET_FRAME if alone else PANEL), added)

    def draw(extra: AddedArcs) -> Content:
        drawing, colourings = extra.drawing, Choices("Colour by", COLOURINGS, choice.value)
        arcs = [*own_arcs(drawing, selected), *[extra.trace] * bool(added)]
        figure = network_figure(
            drawing, query, summary.beliefs, selected, {}, arcs, crowded=extra.crowded, colouring=colouring, follow=True
        )
        shown = f"{MOST_DRAWN} of the " * (len(added) > MOST_DRAWN)
        figure["layout"]["meta"]["graph"]["note"] = f"Red: {shown}{counted(len(added), 'added arc')}" * bool(added)
        return plot("network", figure, "The network", clicked, colourings, glides=session.is_paced)

    return once_laid_out(session, "network", (network, tuple(alone or ()), added), lay_out, draw)


def _explained(colouring: Colouring, kind: str, session: Session, blame: Task[Blame | None] | None) -> Colouring:
    """Where no node stands out, the line of the leading nodes says why."""
    if colouring.leaders:
        # A small network shows at a glance what has moved.
        is_plain = kind == "Shift" and len(session.network) <= _FEW_NODES
        return replace(colouring, leaders=(), leaders_title="") if is_plain else colouring
    if kind == "Shift":
        waiting = "No belief has moved." if colouring.ends[1] else "The shifts come with the beliefs and their priors."
        reason = waiting if session.query.observed else "Observe a state to see which beliefs move."
    elif kind == "Error":
        reason = "No error to show." if session.current_run else "Press Run to see where the sampler is wrong."
    elif blame and blame.result:
        reason = "Every row of q is at its ideal."
    else:
        reason = "There is no importance table to judge." if blame and blame.done else "Judging the tables of q…"
    return replace(colouring, leaders_title=reason)
