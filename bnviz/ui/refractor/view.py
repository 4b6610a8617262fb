"""The live part of the Refractor page: the graph with its story, the floor with its slider, and the race."""

import streamlit as st

from bnviz.figures.cards import Beliefs
from bnviz.figures.floors import floor_chart
from bnviz.figures.layout import Arc
from bnviz.figures.refractoring import MOST_DRAWN, is_small
from bnviz.notation import compact
from bnviz.proposals.refractor import INFORMATIVE
from bnviz.session.desk import Desk
from bnviz.ui import widgets
from bnviz.ui.clicks import Click
from bnviz.ui.evidence_tools import graph_clicked
from bnviz.ui.plot import plot, share_of_window
from bnviz.ui.refractor.plan import (
    Choices,
    Plan,
    appraisal_task,
    count_binding,
    elimination_task,
    scene_task,
    scope_marks,
)
from bnviz.ui.refractor.race import race_panel, race_task, racing_setting
from bnviz.ui.refractor.story import story
from bnviz.ui.shell import compile_notices, go_to
from bnviz.ui.state import action
from bnviz.ui.text import Tile, caption, notices, tiles
from bnviz.ui.widgets import remembered

_GRAPHS = {
    "Refractored": "Added arcs in red, as thick as their information",
    "Original": "The network's own arcs",
    "Elimination": "What elimination samples from: new arcs red, reversed blue, unused dotted",
}


def graph_control(desk: Desk) -> str:
    """A small network's original is always in view."""
    kinds = [kind for kind in _GRAPHS if kind != "Original" or not is_small(desk.network)]
    return str(widgets.radio("Graph", kinds, binding=remembered("refractor_graph", "Refractored", kinds.__contains__)))


def use_in_explore(desk: Desk, choices: Choices) -> None:
    if plan := _plan(desk, choices):
        desk.use(racing_setting(desk, plan))
        go_to("Explore")
    else:
        desk.say("info", "There is no refractoring to carry over yet.")


def _plan(desk: Desk, choices: Choices) -> Plan | None:
    appraisal = appraisal_task(desk, choices).result
    return Plan(choices, appraisal, count_binding(desk, choices, appraisal).value) if appraisal else None


def refractor_view(desk: Desk, choices: Choices, graph: str) -> None:
    if (plan := _plan(desk, choices)) is None:
        error = appraisal_task(desk, choices).error
        notices([("error", str(error))] if error else compile_notices(desk) or [("info", "Refractoring…")])
    elif is_small(desk.network):
        _side_by_side(desk, plan, graph)
    else:
        _one_large_graph(desk, plan, graph)


def _side_by_side(desk: Desk, plan: Plan, graph: str) -> None:
    shown = {"original": "Original", "refractored": graph}
    for column, (name, kind) in zip(st.columns(2), shown.items(), strict=True):
        with column:
            _graph(desk, plan, name, kind, share_of_window(0.55, 150, 280))
    words, floor, race = st.columns([1.25, 0.9, 1])
    with words:
        tiles(_trade_off(plan))
        _slider(desk, plan)
        story(desk, plan, _selected_arc(desk, plan), f"max(70px, {share_of_window(0.45, 150, 0)} - 150px)")
    with floor:
        _floor(desk, plan, share_of_window(0.45, 150, 220))
    with race:
        race_panel(desk, plan, share_of_window(0.45, 250, 190))


def _one_large_graph(desk: Desk, plan: Plan, graph: str) -> None:
    left, right = st.columns([1.75, 1])
    with left:
        _graph(desk, plan, "refractored", graph, share_of_window(0.82, 150, 340))
        story(desk, plan, _selected_arc(desk, plan), share_of_window(0.18, 290, 70))
    with right:
        tiles(_trade_off(plan))
        _floor(desk, plan, share_of_window(0.46, 290, 170))
        _slider(desk, plan)
        race_panel(desk, plan, share_of_window(0.54, 290, 220))


def _selected_arc(desk: Desk, plan: Plan) -> Arc | None:
    appraisal, arc = st.session_state.get("selected_arc", (None, None))
    shown = appraisal is plan.appraisal and any(worth.arc == arc for worth in plan.appraisal.worths[: plan.count])
    return arc if shown and desk.selected is None else None


def _graph(desk: Desk, plan: Plan, name: str, kind: str, height: str) -> None:
    def clicked(click: Click) -> None:
        st.session_state.selected_arc = plan.appraisal, tuple(click.get("arc", ()))
        graph_clicked(desk, click)

    task = scene_task(desk, plan)
    # While more arcs are laid out, the earlier picture stays.
    scene = st.session_state.refractor_scene = task.result or st.session_state.get("refractor_scene")
    if task.error or scene is None or scene.appraisal is not plan.appraisal:
        notices([("error", str(task.error))] if task.error else [("info", "Laying out the graph…")])
        return
    exact = desk.reference().wait_briefly().result
    beliefs, text = Beliefs(exact=exact.marginals if exact else None), _GRAPHS[kind]
    if kind == "Original":
        figure = scene.original(beliefs, desk.selected)
    elif kind == "Elimination":
        figure = scene.eliminated(elimination_task(desk, plan.choices, scene).result or {}, beliefs, desk.selected)
    else:
        figure = scene.refractored(beliefs, plan.count, desk.selected, _selected_arc(desk, plan))
        text += "; absorbed dotted" * any(arc in scene.own_paths for arc in plan.refractoring.absorbed_arcs)
        text += "; left out dashed" * any(arc in scene.new_paths for arc in plan.refractoring.left_out_arcs)
    part = len(scene.drawing.place)
    caption(text + f" · {part:,} of {len(desk.network):,} nodes" * (part < len(desk.network)))
    plot(name, figure, height, text, action(clicked))


def _floor(desk: Desk, plan: Plan, height: str) -> None:
    # The marks can take far longer than the race, so they let it go first.
    race = race_task(desk, plan)
    marks = scope_marks(desk, plan, may_start=race.done or bool(race.result and race.result.lanes))
    plot("floor", floor_chart(plan.appraisal, plan.count, marks), height, "The KL floor against the number of arcs")


def _trade_off(plan: Plan) -> list[Tile]:
    refractoring, floors = plan.refractoring, plan.appraisal.floors
    before, after = refractoring.entries()
    left_out = len(refractoring.left_out_arcs)
    fall = (
        f"{compact(floors[0])} → {'≈' * plan.appraisal.estimated}{compact(floors[plan.added])}"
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


def _slider(desk: Desk, plan: Plan) -> None:
    if most := min(len(plan.appraisal.worths), MOST_DRAWN):
        label = "Arcs added" if plan.choices.scope == INFORMATIVE else "Arcs shown"
        with st.container(horizontal=True, vertical_alignment="center", key="stepper", wrap=False):
            st.html(f'<div class="bnviz-caption">{label}</div>', width="content")
            binding = count_binding(desk, plan.choices, plan.appraisal)
            widgets.slider(label, 0, most, label_visibility="collapsed", binding=binding)
