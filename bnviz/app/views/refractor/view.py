"""The live part of the Refractor page: the graph, and beside it the payoff and the arcs, or the details."""

from collections.abc import Callable

from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.proposal_tasks import posterior_estimate_task
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.graph import once_laid_out, routed_drawing
from bnviz.app.views.components.markup import box, choices, column, row, slider, tag, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import Tile, caption_markup, notices, tiles
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.app.views.refractor.explanation import about_arc, about_node, arc_list, cause_of, why_no_arc
from bnviz.app.views.refractor.payoff import payoff_markup
from bnviz.app.views.refractor.plan import (
    RefractorOptions,
    RefractorPlan,
    analysis_task,
    count_binding,
    details_choice,
    scope_marks,
)
from bnviz.app.views.refractor.race import pair_choice, race_panel, settings_of
from bnviz.app.views.shell import compile_notices
from bnviz.common.notation import compact
from bnviz.figures.cards import Beliefs
from bnviz.figures.floors import floor_chart
from bnviz.figures.layout.arranging import Arc
from bnviz.figures.network import network_figure
from bnviz.figures.refractoring import MOST_DRAWN, AddedArcs, elimination_figure, refractored_figure
from bnviz.model.active_path import ActivePath
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE
from bnviz.studies.papers.learning_race import PAIRS

_LEAD = (
    "Evidence makes its causes depend on each other, and refractoring gives the sampler extra arcs, "
    "shown in red, so that it can draw them that way."
)
_CHARTS = "Floor", "Learning"
_GRAPHS = {
    "Refractored": "A thicker red arc teaches the sampler more.",
    "Elimination": "What the Elimination sampler draws from instead: new arcs red, reversed ones blue, unused dotted.",
}


def graph_control(session: Session) -> str:
    return str(
        widgets.radio(
            "Graph", _GRAPHS, horizontal=True, binding=session.choice("refractor_graph", "Refractored", _GRAPHS)
        )
    )


def use_in_explore(session: Session, choices: RefractorOptions) -> None:
    if plan := _plan(session, choices):
        session.use(settings_of(session, plan)[1])
        session.redraw("Explore")
    else:
        session.say("info", "There is no refractoring to carry over yet.")


def _plan(session: Session, choices: RefractorOptions) -> RefractorPlan | None:
    analysis = analysis_task(session, choices).result
    return RefractorPlan(choices, analysis, count_binding(session, choices, analysis).value) if analysis else None


def refractor_view(session: Session, options: RefractorOptions, kind: str) -> Content:
    plan = _plan(session, options)
    arc = _selected_arc(session, plan) if plan else None
    cause = cause_of(plan.analysis, arc) if plan and arc else None

    def clicked(click: Act) -> None:
        session.preferences["selected_arc"] = session.problem_key, tuple(click.get("arc", ()))
        graph_clicked(session, click)

    if plan is None:
        error = analysis_task(session, options).error
        waiting = compile_notices(session) or [("info", "Looking for the arcs…")]
        beside = column(notices([("error", str(error))] if error else waiting))
    elif not plan.analysis.arc_scores:
        beside = column(notices([("info", why_no_arc(plan.analysis))]))
    else:
        label, most = "Arcs added" if options.scope == INFORMATIVE else "Arcs shown", len(plan.analysis.arc_scores)
        count = slider(label, min(most, MOST_DRAWN), count_binding(session, options, plan.analysis))
        if arc:
            story = box("bnviz-scrolled bnviz-story", about_arc(session, arc, cause, clicked))
        elif session.selected is not None:
            story = box("bnviz-scrolled", about_node(plan, session.selected))
        elif details_choice(session).value:
            story = _details(session, plan)
        else:
            story = box("bnviz-scrolled", arc_list(plan, clicked))
        beside = column(payoff_markup(session, plan), count, story)
    graph = _graph(session, plan, kind, cause, clicked)
    return column(tag("p", _LEAD, class_="bnviz-lead"), row(column(graph, share=1.5), beside))


def _selected_arc(session: Session, plan: RefractorPlan) -> Arc | None:
    problem, arc = session.preferences.get("selected_arc", (None, None))
    shown = problem == session.problem_key and any(score.arc == arc for score in plan.analysis.arc_scores[: plan.count])
    return arc if shown and session.selected is None else None


def _beliefs(session: Session) -> Beliefs:
    reference = session.reference().wait_briefly()
    if reference.result:
        return Beliefs(exact=reference.result.marginals)
    estimate = posterior_estimate_task(session).result if reference.done or reference.elapsed > 1 else None
    return Beliefs(estimate.marginals if estimate else None)


def _graph(
    session: Session, plan: RefractorPlan | None, kind: str, cause: ActivePath | None, clicked: Callable[[Act], None]
) -> Content:
    query, beliefs = session.query, _beliefs(session)

    def lay_out() -> AddedArcs:
        drawing = routed_drawing(query.network)
        if plan and kind == "Elimination":
            return AddedArcs.of_proposal(elimination_proposal(query, "min-fill", plan.choices.max_table, matching=0))
        return AddedArcs.of_analysis(plan.analysis) if plan else AddedArcs.of(drawing, ())

    def draw(added: AddedArcs) -> Content:
        if plan is None:
            figure = network_figure(added.drawing, query, beliefs, session.selected)
        elif kind == "Elimination":
            figure = elimination_figure(query, added, beliefs, session.selected)
        else:
            figure = refractored_figure(plan.analysis, added, beliefs, plan.count, session.selected, cause)
        estimated = " The beliefs are estimates." * (beliefs.estimate is not None)
        figure["layout"]["meta"]["graph"]["note"] = f"Orange nodes are observed. {_GRAPHS[kind]}{estimated}"
        if cause:
            figure["layout"]["meta"]["graph"]["closeUp"] = sorted(cause.all_nodes)
        return plot("refractored", figure, "The network with its added arcs", clicked, least=380)

    return once_laid_out(session, "refractored", (query.network, plan and plan.analysis, kind), lay_out, draw)


def _details(session: Session, plan: RefractorPlan) -> Content:
    view = session.choice("refractor_chart", _CHARTS[0], _CHARTS)
    if view.value == "Floor":
        figure = floor_chart(plan.analysis, plan.count, scope_marks(session, plan))
        chart = plot("floor", figure, "The floor against the number of arcs", least=170)
    else:
        chart = race_panel(session, plan)
    meaning = caption_markup(
        "KL divergence measures how far a sampler is from the posterior. The floor is the least that its arcs allow."
    )
    charts = choices("Chart", _CHARTS, view), choices("Learner", PAIRS, pair_choice(session))
    return joined(tiles(_trade_off(plan)), meaning, toolbar(*charts), chart)


def _trade_off(plan: RefractorPlan) -> list[Tile]:
    analysis, (before, after), left_out = (
        plan.analysis,
        plan.refractoring.entries(),
        len(plan.refractoring.left_out_arcs),
    )
    if floors := analysis.floors:
        fall = "KL floor", f"{compact(floors[0])} → {'≈' * analysis.estimated}{compact(floors[plan.added])}"
    else:
        fall = "Estimated fall of the floor", f"≈{compact(analysis.gains[plan.added])}"
    return [
        (
            "Arcs added",
            f"{plan.added:,}",
            f"{left_out:,} left out" * bool(left_out),
            "A full table takes no more arcs.",
        ),
        ("Table entries", f"{after:,}", f"{before:,} before", "Of the evidence's ancestors."),
        (*fall, "in nats", "The least divergence from the posterior of any proposal on these arcs."),
    ]
