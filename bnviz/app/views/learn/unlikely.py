"""Lesson: what unlikely evidence does to the weights."""

import streamlit as st

from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption, caption_markup, heading_markup
from bnviz.app.views.learn.lesson import Handover, Lesson, exact_answer, finished_run
from bnviz.common.notation import compact, counted, power_of_ten
from bnviz.figures.lessons import comparable_weight_charts
from bnviz.formats.sample_networks import catalogue, sample_network
from bnviz.model.query import Query
from bnviz.runs.record import RunView

_SAMPLES = 30_000
_CLINIC, FINDINGS = "hepar2", (2, 6, 12, 25)


def _summary(run: RunView) -> str:
    if run.status == "failed":
        return "No sample agreed with the evidence."
    return f"Worth {compact(run.ess)} even samples; error {compact(run.curve[-1].hellinger)}"


def unlikely_runs(count: int) -> list[RunView]:
    """Logic sampling, likelihood weighting and EPIS-BN on that many of the findings."""
    findings = catalogue()[_CLINIC].scenarios["Many findings (very unlikely)"]
    full = Query.of(sample_network(_CLINIC), findings)
    evidence = full.restricted_to(full.observed[:count]).evidence
    return [finished_run(_CLINIC, evidence, name, _SAMPLES) for name in ("logic", "lw", "epis")]


def _draw(session: Session) -> tuple[Content, Handover]:
    with st.container(horizontal=True, vertical_alignment="center"):
        count = widgets.segmented_control(
            "Findings",
            FINDINGS,
            format_func=lambda n: counted(n, "finding"),
            label_visibility="collapsed",
            binding=session.remembered("findings", FINDINGS[0], FINDINGS.__contains__),
        )
        runs = unlikely_runs(count)
        evidence = runs[0].setup.evidence
        chance = power_of_ten(exact_answer(_CLINIC, evidence).log10_evidence_probability, True)
        caption(f"Of a liver patient, in HEPAR II. P(e) = {chance}; {_SAMPLES:,} samples each.")
    charts = comparable_weight_charts([run.diagnostics.histogram for run in runs], [run.zeros for run in runs])
    columns = []
    for run, chart in zip(runs, charts, strict=True):
        name = run.setup.setting.algorithm
        words = heading_markup(ALGORITHMS[name].title) + caption_markup(_summary(run))
        columns.append(column(words, plot(f"weights_{name}", chart, f"The weights of {name}")))
    content = row(*columns)
    return content, Handover(_CLINIC, evidence, Setting("lw"), samples=_SAMPLES)


LESSON = Lesson(
    "Unlikely evidence",
    "Logic sampling keeps only the samples that happen to match the evidence, so it starves. Likelihood weighting "
    "keeps them all, but with each finding more of the weight falls on the few that explain the evidence. EPIS-BN "
    "looks at the evidence first, and so its samples lie where the weight is.",
    "Go from 2 findings to 25. Where do the samples (blue) part from the weight (orange)?",
    _draw,
)
