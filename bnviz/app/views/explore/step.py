"""Step on the Explore page, for the set-up in the sidebar."""

from functools import partial

import numpy as np

from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.state.stepping import explore_stepping
from bnviz.app.views.components.graph import with_drawing
from bnviz.app.views.components.markup import box, column, row
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption_markup, notices, tables
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.app.views.explore.graph import graph
from bnviz.app.views.step.card import event_card
from bnviz.app.views.step.panel import step_controls, step_graph
from bnviz.app.views.step.tally import latest_table, tally_table, weights_figure
from bnviz.figures.node_summary import NodeSummary
from bnviz.runs.stepping.stepper import Stepper


def step_view(session: Session, summary: NodeSummary) -> Content:
    task = explore_stepping(session).wait_briefly()
    if not (stepping := task.result):
        waiting = ("warning", str(task.error)) if task.error else ("info", "Setting up the sampler…")
        return row(column(graph(session, summary), share=1.3), column(notices([waiting])))
    stepper, node = stepping.stepper, _tallied_node(session, summary)
    drawn = with_drawing(session, lambda drawing: step_graph(stepper, drawing, node, partial(graph_clicked, session)))
    counts = tables(tally_table(stepper, node, summary.beliefs.exact), latest_table(stepper, node))
    beside: list[Content | str] = [step_controls(session, stepping), event_card(stepper)]
    beside.append(box("bnviz-tally", counts))
    if not (stepper.is_chain or session.presenting):
        beside.append(plot("step_weights", weights_figure(stepper), "The weights of the samples so far", least=110))
    about = "" if session.presenting else caption_markup(_about(session, stepper))
    return row(column(drawn, about, share=1.17), column(*beside))


def _tallied_node(session: Session, summary: NodeSummary) -> int:
    """The selected one, or else the unobserved one that the evidence has moved most."""
    if session.selected is not None:
        return session.selected
    return int(np.nan_to_num(np.abs(summary.shifts), nan=-1).argmax())


def _about(session: Session, stepper: Stepper) -> str:
    setting = session.workspace.setting
    words = f"{setting.label}. Click a node's name to tally it. Keys: N for a node, S for a sample, P to play."
    if stepper.is_chain:
        return f"{words} This is one chain from its start, without burn-in."
    return words + " Its q stands still here, as it is when a run begins to count." * (
        "stage_size" in setting.in_effect
    )
