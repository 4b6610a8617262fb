"""The live part of the Explore page: the graph on the left, and charts, nodes or Step on the right."""

from dataclasses import replace

import numpy as np

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.app.live.content import Content
from bnviz.app.state.proposal_tasks import Prior, blame_task, prior_task
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import box, column, row, toolbar
from bnviz.app.views.components.text import caption_markup
from bnviz.app.views.explore.charts import errors, view_choice, view_switch, why_chart
from bnviz.app.views.explore.graph import graph
from bnviz.app.views.explore.heaviest import SAMPLES, chosen_sample, heavy_graph
from bnviz.app.views.explore.node_card import node_card
from bnviz.app.views.explore.node_list import node_list
from bnviz.app.views.explore.notices import run_notices
from bnviz.app.views.explore.run_controls import NODES, STEP, beside_the_graph
from bnviz.app.views.explore.run_facts import run_facts
from bnviz.app.views.explore.step import step_view
from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary

_QUICK_SET_UP = 0.15  # seconds


def node_summary(session: Session) -> NodeSummary:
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
    return NodeSummary(session.query, beliefs, *(prior or (None, False)))


def results(session: Session) -> Content:
    summary, side = node_summary(session), beside_the_graph(session).value
    if side == STEP:
        return column(step_view(session, replace(summary, beliefs=Beliefs(exact=summary.beliefs.exact))))
    if side == NODES:
        sample, beside = (
            None,
            column(node_list(session, replace(summary, blame=blame_task(session).wait_briefly().result))),
        )
    else:
        view = view_choice(session).value
        sample = chosen_sample(session, session.current_run) if view == SAMPLES else None
        beside = column(
            errors(session, summary.beliefs), toolbar(view_switch(session)), why_chart(session, view, summary.beliefs)
        )
    drawn = heavy_graph(session, sample) if sample else graph(session, summary)
    below = _selection(session, summary.beliefs) or box("bnviz-facts", _facts(session))
    return column(row(column(run_notices(session), drawn, below, share=1.17), beside))


def _facts(session: Session) -> str:
    exact, run = session.reference().result, session.current_run
    if run is None:
        shown = "The bars show each state's exact posterior. " if exact else ""
        return caption_markup(
            f"{shown}Amber nodes are the evidence. Click a state to observe it, or a name for its table."
        )
    title = run.name or ALGORITHMS[run.setup.setting.algorithm].title
    return caption_markup(
        f"{title}: {' · '.join(run_facts(run, exact, bool(session.network.likelihoods))) or 'setting up…'}"
    )


def _selection(session: Session, beliefs: Beliefs) -> Content | None:
    if session.selected is None:
        return None
    # It brings all of editing with it, which the first page need not wait for.
    from bnviz.app.views.explore.node_table import node_table

    table = node_table(session, session.selected, blame_task(session))
    return box("bnviz-selection", node_card(session, session.selected, beliefs), table)
