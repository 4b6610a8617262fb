"""What the Refractor page says of the arcs shown, and of the arc or the node that was clicked."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, describe_cause
from bnviz.app.live.content import Content, Handler, joined
from bnviz.app.state.proposal_tasks import posterior_estimate_task
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.markup import button, panel, tag
from bnviz.app.views.components.text import caption_markup, heading_markup, table_markup
from bnviz.app.views.refractor.plan import RefractorPlan
from bnviz.common.arrays import Floats
from bnviz.errors import TooCostlyError, listed
from bnviz.exact.solve import joint_marginals
from bnviz.figures.cards import percent
from bnviz.figures.layout.arranging import Arc
from bnviz.figures.refractoring import arc_name
from bnviz.model.active_path import ActivePath, active_path
from bnviz.model.query import Query
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE

_MOST_STATES = 5


def cause_of(analysis: FloorAnalysis, arc: Arc) -> ActivePath | None:
    """A path that the child's own parents do not block, since they would account for any other."""
    query, (parent, child) = analysis.refractoring.query, arc
    return active_path(query, parent, child, query.network.nodes[child].parents) or active_path(query, parent, child)


def arc_list(plan: RefractorPlan, on_click: Handler) -> Content | str:
    analysis, query = plan.analysis, plan.analysis.refractoring.query
    if not plan.count:
        return ""

    def line(arc: Arc, information: float) -> str:
        share = percent(information / analysis.gains[-1]) if analysis.gains[-1] else "–"
        cells = tag("td", button(arc_name(query, arc), {"arc": arc})) + tag("td", share, class_="number")
        return tag("tr", cells, data_act={"arc": arc})

    gain = "Estimated share of the gain" if analysis.estimated else "Share of the gain"
    tip = "How much of what all the arcs could teach the sampler comes from this one"
    head = tag("tr", tag("th", "The best arcs: click one") + tag("th", gain, class_="number", title=tip))
    lines = "".join(line(score.arc, score.information) for score in analysis.arc_scores[: plan.count])
    return panel("arcs", tag("div", tag("table", head + lines), class_="bnviz-table bnviz-arcs"), on_click)


def why_no_arc(analysis: FloorAnalysis) -> str:
    if not analysis.refractoring.query.relevant:
        return "No arc is needed yet. Click a state on the graph to observe a node that has two parents."
    if analysis.floor_before == 0:
        return "No arc is needed: the network's own arcs can express what this evidence does."
    return "No arc was found to add. Under the details, try another scope or larger tables."


def about_arc(session: Session, arc: Arc, cause: ActivePath | None, on_click: Handler) -> Content:
    query = session.query
    parent, child = (query.network.nodes[node].title for node in arc)
    title = tag("b", escape(f"Why {parent} → {child}?")) + button("×", {}, "Back to the list of arcs")
    reason = f"The two are linked by {cause}{_openers(query, cause)}. " if cause else ""
    return joined(
        panel("arc", tag("div", title, class_="bnviz-title"), on_click),
        tag("p", escape(f"{reason}So the state of the first tells the sampler what to draw for the second:")),
        _dependence(session, arc),
    )


def _openers(query: Query, cause: ActivePath) -> str:
    def opener(opening: Sequence[int]) -> str:
        first, last = (query.network.nodes[node].title for node in (opening[0], opening[-1]))
        known = f"{query.describe(opening[-1])} is observed" if opening[-1] in query.observed else f"{last} is given"
        return known if len(opening) == 1 else f"{known}, below {first}"

    return f", since {' and '.join(map(opener, cause.openings))}" if cause.openings else ""


def _dependence(session: Session, arc: Arc) -> str:
    query = session.query

    def work(_: Task[Any]) -> Floats:
        return joint_marginals(query, [arc], limits().memory)[1][0]

    exact = session.task("arc's joint", (session.problem_key, arc), work).wait_briefly()
    if exact.result is not None:
        return dependence_markup(query, arc, exact.result, estimated=False)
    estimate = posterior_estimate_task(session) if isinstance(exact.error, TooCostlyError) else None
    if estimate and (samples := estimate.result):
        joint = np.zeros([query.network.cards[node] for node in arc])
        np.add.at(joint, tuple(samples.states[list(arc)]), samples.weights)
        return dependence_markup(query, arc, joint / joint.sum(), estimated=True)
    return caption_markup(str((estimate or exact).error or "Working out the numbers…"))


def dependence_markup(query: Query, arc: Arc, joint: Floats, estimated: bool) -> str:
    """The child's posterior for each state of the parent. Of many states, the likeliest are shown."""
    parent, child = (query.network.nodes[node] for node in arc)
    rows, columns = (sorted(np.argsort(-joint.sum(axis=axis), kind="stable")[:_MOST_STATES]) for axis in (1, 0))

    def line(row: int) -> str:
        if not (total := joint[row].sum()):
            cells = tag("td", "never drawn" if estimated else "ruled out", colspan=len(columns), class_="number")
        else:
            shares = joint[row, columns] / total
            cells = "".join(tag("td", percent(p), class_="number share", style=f"--share:{p:.1%}") for p in shares)
        return tag("tr", tag("td", escape(parent.states[row])) + cells)

    head = tag("th", "If it is")
    head += "".join(tag("th", escape(child.states[column]), class_="number") for column in columns)
    title = tag(
        "caption", escape(f"{'Estimated belief' if estimated else 'Belief'} in {child.title}, given {parent.title}")
    )
    return tag("div", tag("table", title + tag("tr", head) + "".join(map(line, rows))), class_="bnviz-table")


def about_node(plan: RefractorPlan, node: int) -> str:
    refractoring = plan.refractoring
    query, names = refractoring.query, [about.title for about in refractoring.query.network.nodes]
    if change := refractoring.changes.get(node):
        sizes = f"Its table grows from {change.entries_before:,} to {change.entries_after:,} entries."
        ringed = " With the evidence, it depends on the earlier nodes ringed in green: its shield." * bool(
            change.shield
        )
        roles = dict.fromkeys(change.added, "new parent") | dict.fromkeys(change.left_out, "no room in the table")
        roles |= dict.fromkeys(query.families[node].scope, "parent already")
        rows = [
            [names[member], roles.get(member, "not chosen"), listed((describe_cause(query, c) for c in causes), 2)]
            for member, causes in sorted(change.shield.items(), key=lambda pair: pair[0] not in change.added)
        ]
        table = table_markup([["Node", "Role", "Because of"], *rows], text_columns=3) * bool(rows)
        return heading_markup(names[node]) + caption_markup(sizes + ringed) + table
    if node in query.hard:
        return caption_markup(f"{names[node]} is observed, so it is not drawn and needs no arc.")
    outside = "gains none of the best arcs" if plan.choices.scope == INFORMATIVE else "lies outside this scope"
    reason = outside if node in query.relevant else "is no ancestor of the evidence"
    return caption_markup(f"{names[node]} {reason}, so it keeps its parents and its table.")
