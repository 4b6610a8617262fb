"""Lesson: split-rejection control, along the draw."""

from functools import partial

import streamlit as st

from bnviz.algorithms.parameters import PARAMETERS, Options
from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content, joined
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import Notice, notices
from bnviz.app.views.controls.sampler import making_way, parameter_widget
from bnviz.app.views.learn.lesson import Handover, Lesson, exact_answer, finished_run, opening_query
from bnviz.common.notation import compact
from bnviz.figures.along_the_draw import along_the_draw
from bnviz.figures.error_chart import error_chart
from bnviz.figures.style import Figure
from bnviz.model.metrics import sampling_limit
from bnviz.runs.record import RunView
from bnviz.sampling.budget import Budget

SAMPLE, SAMPLES = "greenhouse", 30_000
OPENING: Options = {"alpha_r": 0.5, "alpha_s": 0.9, "cv_c": 3.0}


def moved(given: Options, name: str, value: object) -> Options:
    return {**given, name: PARAMETERS[name].checked(value), **making_way(given, name, value)}


@st.cache_resource(max_entries=200, show_spinner=False)
def _along_the_draw(setting: str) -> Figure:
    query = opening_query(SAMPLE)
    paths = next(Setting.parse(setting).start(query, Budget(SAMPLES), seed=1, threads=1)).remarks.paths
    assert paths is not None
    return along_the_draw(paths(), query.network)


def outcome(plain: RunView, run: RunView) -> Notice:
    if not (run.control and run.control.active):
        return "warning", run.warnings[0]
    started = run.samples + run.control.rejected - run.control.copies
    events = f"{run.control.rejected:,} rejected and {run.control.split:,} split"
    cost = f"The cost: {started / run.samples:.1f} samples started for each that finished."
    return "success", f"{events}, which takes cv² from {compact(plain.cv2)} to {compact(run.cv2)}. {cost}"


def _draw(session: Session) -> tuple[Content, Handover]:
    query, chosen = opening_query(SAMPLE), session.remembered("lesson_control", OPENING)

    def store(name: str, value: object) -> None:
        chosen.store(moved(session.remembered("lesson_control", OPENING).value, name, value))

    for place, name in zip(st.columns(3), OPENING, strict=True):
        with place:
            parameter_widget(PARAMETERS[name], "lesson", chosen.value[name], partial(store, name))
    setting = Setting.checked("asrepis", chosen.value)
    plain, run = (finished_run(SAMPLE, query.evidence, text, SAMPLES) for text in ("epis", str(setting)))
    limit = sampling_limit(query, exact_answer(SAMPLE, query.evidence).marginals)
    paths = plot("control", _along_the_draw(str(setting)), "Partial weights along the draw")
    errors = plot("control_error", error_chart([plain, run], limit, True, SAMPLES), "The error")
    content = joined(notices([outcome(plain, run)]), row(column(paths, share=1.7), column(errors)))
    return content, Handover(SAMPLE, query.evidence, setting, samples=SAMPLES)


LESSON = Lesson(
    "Split and reject",
    "Each line is one sample's weight as its nodes are drawn. A pilot run sets two thresholds at each checkpoint: "
    "c_r at the α_r quantile of its weights, and c_s at the α_s quantile. Lighter samples are rejected by chance "
    "and heavier ones are split, which evens the weights out without bias. Where cv², their spread, is below cv_c "
    "already, control stays off.",
    "Raise α_r: what happens to the lines, and to the cost? Then raise cv_c to 30.",
    _draw,
)
