"""The live part of the Explore page: the graph on the left; the numbers, and charts or nodes, on the right."""

from dataclasses import replace

import numpy as np

from bnviz.app.live.content import Content
from bnviz.app.state.proposal_tasks import Prior, blame_task, prior_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import box, column, row
from bnviz.app.views.components.text import tiles
from bnviz.app.views.explore.charts import charts
from bnviz.app.views.explore.graph import graph
from bnviz.app.views.explore.node_card import node_card
from bnviz.app.views.explore.node_list import node_list
from bnviz.app.views.explore.notices import run_notices
from bnviz.app.views.explore.tiles import run_tiles
from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary
from bnviz.runs.record import RunView

_QUICK_SET_UP = 0.15  # seconds
_SIDES = ("Charts", "Nodes")


def _side(session: Session) -> Binding:
    return session.remembered("side", _SIDES[0], _SIDES.__contains__)


def side_choice(session: Session) -> None:
    widgets.segmented_control(
        "Beside the graph", _SIDES, label_visibility="collapsed", wrap=False, binding=_side(session)
    )


def results(session: Session) -> Content:
    reference = session.reference().wait_briefly()
    session.wait_for_run(_QUICK_SET_UP)
    exact, run = reference.result, session.current_run
    beliefs = Beliefs(
        np.array(run.marginals) if run and run.marginals else None,
        np.array(run.stderr) if run and run.stderr else None,
        exact.marginals if exact else None,
    )
    # Without evidence the beliefs are the prior, and sampling noise must not pass for a shift.
    prior = prior_task(session).wait_briefly().result if session.query.observed else Prior(beliefs.shown, exact is None)
    summary = NodeSummary(session.query, beliefs, *(prior or (None, False)))
    numbers = tiles(run_tiles(run or RunView(session.workspace.setup), exact, bool(session.network.likelihoods)))
    if _side(session).value == "Nodes":
        beside = node_list(session, replace(summary, blame=blame_task(session).wait_briefly().result))
    else:
        beside = charts(session, beliefs, reference)
    left = column(graph(session, summary), _selection(session, beliefs), share=1.3)
    return column(run_notices(session, run, reference), row(left, column(numbers, beside)))


def _selection(session: Session, beliefs: Beliefs) -> Content | str:
    if session.selected is None:
        return ""
    # It brings all of editing with it, which the first page need not wait for.
    from bnviz.app.views.explore.node_table import node_table

    table = node_table(session, session.selected, blame_task(session))
    return box("bnviz-selection", node_card(session, session.selected, beliefs), table)
