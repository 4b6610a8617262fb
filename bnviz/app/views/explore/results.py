"""The live part of the Explore page: the graph on the left; the numbers, and charts or nodes, on the right."""

from dataclasses import replace

import numpy as np
import streamlit as st

from bnviz.app.state.diagnosis import Prior, blame_task, prior_task
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import tiles
from bnviz.app.views.components.widgets import Binding, remembered
from bnviz.app.views.explore.charts import charts
from bnviz.app.views.explore.graph import graph
from bnviz.app.views.explore.node_card import node_card
from bnviz.app.views.explore.node_list import node_list
from bnviz.app.views.explore.notices import run_notices
from bnviz.app.views.explore.tiles import run_tiles
from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary
from bnviz.runs.record import RunView

_QUICK_RUN = 0.3  # seconds: a run at full speed that ends this soon comes whole with its first frame
_SIDES = ("Charts", "Nodes")


def _side() -> Binding:
    return remembered("side", _SIDES[0], _SIDES.__contains__)


def side_choice() -> None:
    widgets.segmented_control("Beside the graph", _SIDES, label_visibility="collapsed", wrap=False, binding=_side())


def results(session: Session) -> None:
    reference = session.reference().wait_briefly()
    session.wait_for_run(_QUICK_RUN)
    exact, run = reference.result, session.current_run
    beliefs = Beliefs(
        np.array(run.marginals) if run and run.marginals else None,
        np.array(run.stderr) if run and run.stderr else None,
        exact.marginals if exact else None,
    )
    # Without evidence the beliefs are the prior, and sampling noise must not pass for a shift.
    prior = prior_task(session).wait_briefly().result if session.query.observed else Prior(beliefs.shown, exact is None)
    summary = NodeSummary(session.query, beliefs, *(prior or (None, False)))
    run_notices(session, run, reference)
    with st.container(key="explore", horizontal=True, wrap=False, gap="xsmall"):
        with st.container(key="explore_left"):
            # The graph is sent before the blame is asked for, so that a click need not wait for that.
            graph(session, summary)
            if session.selected is not None:
                # It brings all of editing with it, which the first page need not wait for.
                from bnviz.app.views.explore.node_table import node_table

                with st.container(key="selection", horizontal=True, wrap=False, gap="xsmall"):
                    node_card(session, session.selected, beliefs)
                    with st.container(key="selection_table"):
                        node_table(session, session.selected, blame_task(session).wait_briefly())
        with st.container(key="explore_right"):
            tiles(run_tiles(run or RunView(session.workspace.setup), exact, bool(session.network.likelihoods)))
            if _side().value == "Nodes":
                node_list(session, replace(summary, blame=blame_task(session).wait_briefly().result))
            else:
                charts(session, beliefs, reference)
