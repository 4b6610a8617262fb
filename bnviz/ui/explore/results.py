"""The live part of the Explore page: the graph on the left; the numbers, and charts or nodes, on the right."""

from dataclasses import replace

import numpy as np
import streamlit as st

from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary
from bnviz.session.desk import Desk
from bnviz.session.diagnosis import Prior, blame_task, prior_task
from bnviz.session.runs import RunView
from bnviz.ui import widgets
from bnviz.ui.explore.charts import charts
from bnviz.ui.explore.graph import graph
from bnviz.ui.explore.node_card import node_card
from bnviz.ui.explore.node_list import node_list
from bnviz.ui.explore.notices import run_notices
from bnviz.ui.explore.tiles import run_tiles
from bnviz.ui.text import tiles
from bnviz.ui.widgets import Binding, remembered

_QUICK_RUN = 0.3  # seconds: a run at full speed that ends this soon comes whole with its first frame
_SIDES = ("Charts", "Nodes")


def _side() -> Binding:
    return remembered("side", _SIDES[0], _SIDES.__contains__)


def side_choice() -> None:
    widgets.segmented_control("Beside the graph", _SIDES, label_visibility="collapsed", wrap=False, binding=_side())


def results(desk: Desk) -> None:
    reference = desk.reference().wait_briefly()
    desk.wait_for_run(_QUICK_RUN)
    exact, run = reference.result, desk.current_run
    beliefs = Beliefs(
        np.array(run.marginals) if run and run.marginals else None,
        np.array(run.stderr) if run and run.stderr else None,
        exact.marginals if exact else None,
    )
    # Without evidence the beliefs are the prior, and sampling noise must not pass for a shift.
    prior = prior_task(desk).wait_briefly().result if desk.query.observed else Prior(beliefs.shown, exact is None)
    summary = NodeSummary(desk.query, beliefs, *(prior or (None, False)))
    run_notices(desk, run, reference)
    with st.container(key="explore", horizontal=True, wrap=False, gap="xsmall"):
        with st.container(key="explore_left"):
            # The graph is sent before the blame is asked for, so that a click need not wait for that.
            graph(desk, summary)
            if desk.selected is not None:
                # It brings all of editing with it, which the first page need not wait for.
                from bnviz.ui.explore.node_table import node_table

                with st.container(key="selection", horizontal=True, wrap=False, gap="xsmall"):
                    node_card(desk, desk.selected, beliefs)
                    with st.container(key="selection_table"):
                        node_table(desk, desk.selected, blame_task(desk).wait_briefly())
        with st.container(key="explore_right"):
            tiles(run_tiles(run or RunView(desk.workspace.setup), exact, bool(desk.network.likelihoods)))
            if _side().value == "Nodes":
                node_list(desk, replace(summary, blame=blame_task(desk).wait_briefly().result))
            else:
                charts(desk, beliefs, reference)
