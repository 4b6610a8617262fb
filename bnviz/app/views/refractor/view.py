"""The live part of the Refractor page: the graph with its story, the floor with its slider, and the race."""

from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import box, column, row, slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import Tile, caption_markup, notices, tiles
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.app.views.refractor.explanation import explanation
from bnviz.app.views.refractor.plan import (
    RefractorOptions,
    RefractorPlan,
    analysis_task,
    count_binding,
    elimination_task,
    scene_task,
    scope_marks,
)
from bnviz.app.views.refractor.race import race_panel, race_task, racing_setting
from bnviz.app.views.shell import compile_notices
from bnviz.common.notation import compact
from bnviz.figures.cards import Beliefs
from bnviz.figures.floors import floor_chart
from bnviz.figures.layout import Arc
from bnviz.figures.refractoring import MOST_DRAWN, is_small
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE

_GRAPHS = {
    "Refractored": "Added arcs in red, as thick as their information",
    "Original": "The network's own arcs",
    "Elimination": "What elimination samples from: new arcs red, reversed blue, unused dotted",
}


def graph_control(session: Session) -> str:
    """A small network's original is always in view."""
    kinds = [kind for kind in _GRAPHS if kind != "Original" or not is_small(session.network)]
    return str(
        widgets.radio("Graph", kinds, binding=session.remembered("refractor_graph", "Refractored", kinds.__contains__))
    )


def use_in_explore(session: Session, choices: RefractorOptions) -> None:
    if plan := _plan(session, choices):
        session.use(racing_setting(session, plan))
        session.redraw("Explore")
    else:
        session.say("info", "There is no refractoring to carry over yet.")


def _plan(session: Session, choices: RefractorOptions) -> RefractorPlan | None:
    analysis = analysis_task(session, choices).result
    return RefractorPlan(choices, analysis, count_binding(session, choices, analysis).value) if analysis else None


def refractor_view(session: Session, choices: RefractorOptions, graph: str) -> Content | str:
    if (plan := _plan(session, choices)) is None:
        error = analysis_task(session, choices).error
        return notices([("error", str(error))] if error else compile_notices(session) or [("info", "Refractoring…")])
    words = box("bnviz-scrolled", explanation(session, plan, _selected_arc(session, plan)))
    numbers, floor, race = tiles(_trade_off(plan)), _floor(session, plan), race_panel(session, plan)
    refractored = _graph(session, plan, "refractored", graph)
    if is_small(session.network):
        graphs = row(column(_graph(session, plan, "original", "Original")), column(refractored), share=1.2)
        return column(
            graphs, row(column(numbers, _slider(session, plan), words, share=1.25), column(floor), column(race))
        )
    return column(row(column(refractored, words, share=1.75), column(numbers, floor, _slider(session, plan), race)))


def _selected_arc(session: Session, plan: RefractorPlan) -> Arc | None:
    analysis, arc = session.preferences.get("selected_arc", (None, None))
    shown = analysis is plan.analysis and any(score.arc == arc for score in plan.analysis.arc_scores[: plan.count])
    return arc if shown and session.selected is None else None


def _graph(session: Session, plan: RefractorPlan, name: str, kind: str) -> Content | str:
    def clicked(click: Act) -> None:
        session.preferences["selected_arc"] = plan.analysis, tuple(click.get("arc", ()))
        graph_clicked(session, click)

    task = scene_task(session, plan)
    # While more arcs are laid out, the earlier picture stays.
    scene = session.preferences["refractor_scene"] = task.result or session.preferences.get("refractor_scene")
    if task.error or scene is None or scene.analysis is not plan.analysis:
        return notices([("error", str(task.error))] if task.error else [("info", "Laying out the graph…")])
    exact = session.reference().wait_briefly().result
    beliefs, text = Beliefs(exact=exact.marginals if exact else None), _GRAPHS[kind]
    if kind == "Original":
        figure = scene.original(beliefs, session.selected)
    elif kind == "Elimination":
        figure = scene.eliminated(
            elimination_task(session, plan.choices, scene).result or {}, beliefs, session.selected
        )
    else:
        figure = scene.refractored(beliefs, plan.count, session.selected, _selected_arc(session, plan))
        text += "; absorbed dotted" * any(arc in scene.own_paths for arc in plan.refractoring.absorbed_arcs)
        text += "; left out dashed" * any(arc in scene.new_paths for arc in plan.refractoring.left_out_arcs)
    part = len(scene.drawing.place)
    words = caption_markup(text + f" · {part:,} of {len(session.network):,} nodes" * (part < len(session.network)))
    return joined(words, plot(name, figure, text, clicked, share=4.5, least=280))


def _floor(session: Session, plan: RefractorPlan) -> Content:
    # The marks can take far longer than the race, so they let it go first.
    race = race_task(session, plan)
    marks = scope_marks(session, plan, may_start=race.done or bool(race.result and race.result.learners))
    return plot("floor", floor_chart(plan.analysis, plan.count, marks), "The KL floor against the number of arcs")


def _trade_off(plan: RefractorPlan) -> list[Tile]:
    refractoring, floors = plan.refractoring, plan.analysis.floors
    before, after = refractoring.entries()
    left_out = len(refractoring.left_out_arcs)
    fall = (
        f"{compact(floors[0])} → {'≈' * plan.analysis.estimated}{compact(floors[plan.added])}"
        if floors
        else "too costly"
    )
    return [
        (
            "Arcs added",
            f"{plan.added:,}",
            f"{left_out:,} left out" * bool(left_out),
            "A full table takes no more arcs.",
        ),
        ("Table entries", f"{after:,}", f"{before:,} before", "Of the evidence's ancestors."),
        ("KL floor", fall, "in nats", "The least divergence from the posterior of any proposal on these arcs."),
    ]


def _slider(session: Session, plan: RefractorPlan) -> Content | str:
    most = min(len(plan.analysis.arc_scores), MOST_DRAWN)
    label = "Arcs added" if plan.choices.scope == INFORMATIVE else "Arcs shown"
    return slider(label, most, count_binding(session, plan.choices, plan.analysis)) if most else ""
