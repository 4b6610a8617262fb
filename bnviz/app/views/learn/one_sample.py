"""Lesson: one sample, step by step."""

from math import prod

import streamlit as st

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.node_tables import factor_markup
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import notices, table_markup, tables
from bnviz.app.views.learn.lesson import Handover, Lesson, opening_query
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import drawing_of
from bnviz.figures.network import network_figure
from bnviz.figures.style import VERMILLION
from bnviz.model.query import Query
from bnviz.runs.walkthrough import ORDINARY, Walk, walks

SETTING = Setting("lw", {"epsilon": 0.2, "alpha_r": 0.6, "alpha_s": 0.7, "cv_c": 0.0, "checkpoint_every": 3})


def at_checkpoint(walk: Walk) -> tuple[str, str]:
    """What happens there, and the weight afterwards, in words."""
    weight, low, high = (f"{value:.3g}" for value in (walk.weight, walk.reject_below, walk.split_above))
    if walk.survival < 1:
        fates = f"It survives with chance w / c_r = {walk.survival:.1%}, and then weighs c_r. Otherwise it is rejected."
        return f"Light: w = {weight} is below c_r = {low}. {fates} On average it keeps its weight.", f"{low} or 0"
    if walk.copies > 1:
        copies = f"It is split: {walk.copies} copies go on, each with w / {walk.copies}."
        return (
            f"Heavy: w = {weight} is above c_s = {high}. {copies}",
            f"{walk.copies} × {walk.weight / walk.copies:.3g}",
        )
    return f"It passes as it is: w = {weight} is neither below c_r = {low} nor above c_s = {high}.", weight


def _draw(session: Session) -> tuple[Content, Handover]:
    query = opening_query("car")
    network, found = query.network, walks(query, SETTING, seed=1)
    names = [f"Draw {network.nodes[draw.node].title}" for draw in found[ORDINARY].draws] + ["Evidence", "Checkpoint"]
    with st.container(horizontal=True):
        kind = widgets.segmented_control(
            "Sample", found, label_visibility="collapsed", binding=session.remembered("walk", ORDINARY)
        )
        step = widgets.segmented_control(
            "Step",
            range(len(names)),
            format_func=lambda k: f"{k + 1}. {names[k].split()[0]}",
            label_visibility="collapsed",
            binding=session.remembered("walk_step", 0),
        )
    walk = found[kind]
    draws, (verdict, final) = walk.draws[: step + 1], at_checkpoint(walk)
    weight_rows = [["Step", "Factor", "Weight w"]]
    for k, draw in enumerate(draws):
        node, running = network.nodes[draw.node], prod(d.ratio for d in draws[: k + 1])
        weight_rows.append([f"{node.title} = {node.states[draw.state]}", f"P / q = {draw.ratio:.3g}", f"{running:.3g}"])
    later = [
        ["Evidence", f"P(e | x) = {walk.likelihood:.3g}", f"{walk.weight:.3g}"],
        ["Checkpoint", "", final],
    ]
    weight_rows += later[: step + 1 - len(draws)]
    drawn = {draw.node: draw.state for draw in draws}
    active = draws[-1].node if step < len(walk.draws) else next(iter(query.hard))
    beliefs = Beliefs(exact=Query(network, {**query.hard, **drawn}, {}).certainties(), only=drawn)
    figure = network_figure(drawing_of(network), query, beliefs, outlines={active: VERMILLION})
    if step < len(walk.draws):
        draw, cell = draws[-1], [(draws[-1].row, draws[-1].state)]
        words = notices([("info", f"{names[step]} from its row of q, then multiply the weight by P / q.")])
        words += tables(
            factor_markup(network, draw.p, "P", marked=cell), factor_markup(network, draw.q, "q", marked=cell)
        )
    elif step == len(walk.draws):
        words = notices(
            [("info", "The observed node is not drawn: its probability, given its parents, joins the weight.")]
        )
    else:
        words = notices([("success" if walk.survival == 1 else "warning", verdict)])
    words += tables(table_markup(weight_rows, "The running weight", marked=[(len(weight_rows) - 1, 2)]))
    content = row(column(plot("walk", figure, "The sample so far")), column(words))
    return content, Handover("car", query.evidence, SETTING)


LESSON = Lesson(
    "One sample, step by step",
    "The car will not start. A sampler draws each cause from a table *q* that makes faults far more common "
    "than they are in *P*, and makes up for that with a weight: the product of *P* / *q*. At a checkpoint, "
    "light samples may be rejected and heavy ones are split.",
    "Follow the light sample to its checkpoint, then the heavy one. Which step sets them apart?",
    _draw,
)
