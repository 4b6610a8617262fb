"""The live part of the Refractor page: the graph with its story, the floor with its slider, and the race."""

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.clicks import Click
from bnviz.app.views.components.plot import plot, share_of_window
from bnviz.app.views.components.text import Tile, caption, notices, tiles
from bnviz.app.views.components.widgets import remembered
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
from bnviz.app.views.shell import compile_notices, go_to
from bnviz.app.views.state import action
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
    return str(widgets.radio("Graph", kinds, binding=remembered("refractor_graph", "Refractored", kinds.__contains__)))


def use_in_explore(session: Session, choices: RefractorOptions) -> None:
    if plan := _plan(session, choices):
        session.use(racing_setting(session, plan))
        go_to("Explore")
    else:
        session.say("info", "There is no refractoring to carry over yet.")


def _plan(session: Session, choices: RefractorOptions) -> RefractorPlan | None:
    analysis = analysis_task(session, choices).result
    return RefractorPlan(choices, analysis, count_binding(session, choices, analysis).value) if analysis else None


def refractor_view(session: Session, choices: RefractorOptions, graph: str) -> None:
    if (plan := _plan(session, choices)) is None:
        error = analysis_task(session, choices).error
        notices([("error", str(error))] if error else compile_notices(session) or [("info", "Refractoring…")])
    elif is_small(session.network):
        _side_by_side(session, plan, graph)
    else:
        _one_large_graph(session, plan, graph)


def _side_by_side(session: Session, plan: RefractorPlan, graph: str) -> None:
    shown = {"original": "Original", "refractored": graph}
    for column, (name, kind) in zip(st.columns(2), shown.items(), strict=True):
        with column:
            _graph(session, plan, name, kind, share_of_window(0.55, 150, 280))
    words, floor, race = st.columns([1.25, 0.9, 1])
    with words:
        tiles(_trade_off(plan))
        _slider(session, plan)
        explanation(session, plan, _selected_arc(session, plan), f"max(70px, {share_of_window(0.45, 150, 0)} - 150px)")
    with floor:
        _floor(session, plan, share_of_window(0.45, 150, 220))
    with race:
        race_panel(session, plan, share_of_window(0.45, 250, 190))


def _one_large_graph(session: Session, plan: RefractorPlan, graph: str) -> None:
    left, right = st.columns([1.75, 1])
    with left:
        _graph(session, plan, "refractored", graph, share_of_window(0.82, 150, 340))
        explanation(session, plan, _selected_arc(session, plan), share_of_window(0.18, 290, 70))
    with right:
        tiles(_trade_off(plan))
        _floor(session, plan, share_of_window(0.46, 290, 170))
        _slider(session, plan)
        race_panel(session, plan, share_of_window(0.54, 290, 220))


def _selected_arc(session: Session, plan: RefractorPlan) -> Arc | None:
    analysis, arc = st.session_state.get("selected_arc", (None, None))
    shown = analysis is plan.analysis and any(score.arc == arc for score in plan.analysis.arc_scores[: plan.count])
    return arc if shown and session.selected is None else None


def _graph(session: Session, plan: RefractorPlan, name: str, kind: str, height: str) -> None:
    def clicked(click: Click) -> None:
        st.session_state.selected_arc = plan.analysis, tuple(click.get("arc", ()))
        graph_clicked(session, click)

    task = scene_task(session, plan)
    # While more arcs are laid out, the earlier picture stays.
    scene = st.session_state.refractor_scene = task.result or st.session_state.get("refractor_scene")
    if task.error or scene is None or scene.analysis is not plan.analysis:
        notices([("error", str(task.error))] if task.error else [("info", "Laying out the graph…")])
        return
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
    caption(text + f" · {part:,} of {len(session.network):,} nodes" * (part < len(session.network)))
    plot(name, figure, height, text, action(clicked))


def _floor(session: Session, plan: RefractorPlan, height: str) -> None:
    # The marks can take far longer than the race, so they let it go first.
    race = race_task(session, plan)
    marks = scope_marks(session, plan, may_start=race.done or bool(race.result and race.result.learners))
    plot("floor", floor_chart(plan.analysis, plan.count, marks), height, "The KL floor against the number of arcs")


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


def _slider(session: Session, plan: RefractorPlan) -> None:
    if most := min(len(plan.analysis.arc_scores), MOST_DRAWN):
        label = "Arcs added" if plan.choices.scope == INFORMATIVE else "Arcs shown"
        with st.container(horizontal=True, vertical_alignment="center", key="stepper", wrap=False):
            st.html(f'<div class="bnviz-caption">{label}</div>', width="content")
            binding = count_binding(session, plan.choices, plan.analysis)
            widgets.slider(label, 0, most, label_visibility="collapsed", binding=binding)
