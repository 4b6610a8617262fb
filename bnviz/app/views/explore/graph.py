"""The graph of the Explore page: all of the network, or the selected node's Markov blanket."""

from dataclasses import replace

from bnviz.app.live.content import Act, Content
from bnviz.app.state.proposal_tasks import blame_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.figures.drawing import drawing_of
from bnviz.figures.network import Colouring, network_figure
from bnviz.figures.node_summary import COLOURINGS, NodeSummary
from bnviz.model.blanket import markov_blanket
from bnviz.proposals.blame import Blame

_BLANKET_ASPECT = 1.6


def _colouring_choice(session: Session) -> Binding:
    return session.remembered("colouring", COLOURINGS[0], COLOURINGS.__contains__)


def blanket_choice(session: Session) -> Binding:
    return session.remembered("blanket", False)


def graph(session: Session, summary: NodeSummary) -> Content:
    query, selected, choice = summary.query, session.selected, _colouring_choice(session)
    network = query.network
    alone = markov_blanket(network, selected) if blanket_choice(session).value and selected is not None else None
    drawing = drawing_of(network, alone, aspect=_BLANKET_ASPECT if alone else 1.0)
    blame = blame_task(session).wait_briefly() if choice.value == "Blame" else None
    summary = replace(summary, blame=blame.result) if blame else summary
    colouring = _explained(summary.colouring(choice.value), choice.value, session, blame)

    def clicked(click: Act) -> None:
        if click.get("choice") in COLOURINGS:
            choice.store(click["choice"])
        else:
            graph_clicked(session, click)

    figure = network_figure(
        drawing, query, summary.beliefs, selected, colouring=colouring, follow=True, as_cards=bool(alone)
    )
    colourings = Choices("Colour by", COLOURINGS, choice.value)
    return plot("network", figure, "The network", clicked, colourings, glides=session.is_paced)


def _explained(colouring: Colouring, kind: str, session: Session, blame: Task[Blame | None] | None) -> Colouring:
    """Where no node stands out, the line of the leading nodes says why."""
    if colouring.leaders:
        return colouring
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
