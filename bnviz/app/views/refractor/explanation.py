"""What the Refractor page says in words: of the arcs shown, or of the arc or the node that was clicked."""

from collections.abc import Sequence
from typing import Any

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, describe_cause, information_without_each
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.text import caption_markup, notices, table_markup
from bnviz.app.views.refractor.plan import RefractorPlan
from bnviz.common.notation import compact, counted
from bnviz.errors import listed
from bnviz.figures.layout import Arc
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE

_MOST_LISTED = 200


def explanation(session: Session, plan: RefractorPlan, arc: Arc | None) -> str:
    if session.selected is not None:
        return _of_node(plan, session.selected)
    if arc:
        return _of_arc(session, plan.analysis, [score.arc for score in plan.analysis.arc_scores].index(arc))
    return _of_all(plan)


def _of_all(plan: RefractorPlan) -> str:
    analysis, query = plan.analysis, plan.analysis.refractoring.query
    if not analysis.arc_scores and not analysis.refractoring.left_out_arcs:
        if not query.relevant:
            return caption_markup("Observe a node with an unobserved parent.")
        if analysis.floor_before == 0:
            return caption_markup("No arc is called for: the network's own arcs can express this posterior.")
        return caption_markup("This scope finds no arc to add. Try another, or larger tables.")
    gains, hidden = analysis.gains, plan.added - plan.count
    share = f", with {gains[plan.count] / gains[-1]:.0%} of the gain" if gains[-1] else ""
    shown = f"{counted(plan.count, 'arc')} shown{share}; {hidden:,} hidden. "
    words = caption_markup(shown * bool(hidden) + "Click a red arc for its information, or a node for its shield.")

    def named(arc: Arc) -> str:
        return " → ".join(query.network.nodes[node].title for node in arc)

    rows = [
        [named(score.arc), _causes(query, analysis.causes(score)[:1]), compact(score.information)]
        for score in analysis.arc_scores[: plan.count]
    ]
    rows += [[named(arc), "", "left out"] for arc in analysis.refractoring.left_out_arcs[:_MOST_LISTED]]
    heading = ["Arc", "Nearest cause", "Nats, estimated" if analysis.estimated else "Nats"]
    return words + table_markup([heading, *rows], text_columns=2)


def _of_arc(session: Session, analysis: FloorAnalysis, place: int) -> str:
    query, score = analysis.refractoring.query, analysis.arc_scores[place]

    def work(task: Task[Any]) -> dict[int, float]:
        return information_without_each(
            query, analysis.arc_scores[:place], score, limits().memory, WorkCounter(task.check_cancelled)
        )

    parent, child = (query.network.nodes[node].title for node in score.arc)
    share = f", {score.information / analysis.floor_before:.1%} of it" if analysis.floor_before else ""
    amount = f"{'about ' * analysis.estimated}{compact(score.information)} nats{share}"
    text = f"{parent} → {child}, arc number {place + 1:,}, lowers the floor by {amount}."
    if score.information:
        without = session.task("arc causes", (analysis, place), work).wait_briefly().result or {}
        cause, left = next(iter(without.items()), (None, score.information))
        if cause is not None and left < 0.9 * score.information and not analysis.estimated:
            text += f" Its main cause is {describe_cause(query, cause)}, without which it would give {compact(left)}."
        else:
            text += f" It is there because of {_causes(query, analysis.causes(score))}."
    else:
        text += " Given the arcs before it, it says nothing more."
    return notices([("info", text)])


def _of_node(plan: RefractorPlan, node: int) -> str:
    refractoring = plan.refractoring
    query, names = refractoring.query, [about.title for about in refractoring.query.network.nodes]
    if change := refractoring.changes.get(node):
        members = "itself and the nodes ringed in green" if change.shield else "itself alone"
        sizes = f"{change.entries_before:,} → {change.entries_after:,}"
        words = caption_markup(f"{names[node]}: table of {sizes} entries; its shield is {members}.")
        roles = dict.fromkeys(change.added, "new parent") | dict.fromkeys(change.left_out, "left out")
        roles |= dict.fromkeys(query.families[node].scope, "parent already")
        rows = [
            [names[member], roles.get(member, "not chosen"), _causes(query, causes)]
            for member, causes in sorted(change.shield.items(), key=lambda pair: pair[0] not in change.added)
        ]
        return words + table_markup([["In the shield", "Role", "Because of"], *rows], text_columns=3) * bool(rows)
    if node in query.hard:
        return caption_markup(f"{names[node]} is observed: its arcs out are absorbed into its children's tables.")
    outside = "gains none of the best arcs" if plan.choices.scope == INFORMATIVE else "lies outside this scope"
    reason = outside if node in query.relevant else "is no ancestor of the evidence"
    return caption_markup(f"{names[node]} {reason}, so it keeps its parents and its table.")


def _causes(query: Query, causes: Sequence[int]) -> str:
    return listed((describe_cause(query, cause) for cause in causes), 2)
