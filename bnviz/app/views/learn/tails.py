"""Lessons on tails: support, thick tails, and two ways to thicken them."""

import numpy as np
import streamlit as st

from bnviz.algorithms.importance import thickened
from bnviz.algorithms.parameters import PARAMETERS, Value, show
from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content, joined
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import first_scenario
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.node_tables import factor_markup
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption_markup, tables
from bnviz.app.views.learn.lesson import Handover, Lesson, exact_answer
from bnviz.common.arrays import Floats
from bnviz.figures import lessons
from bnviz.formats.sample_networks import catalogue, sample_network
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.proposals.epis import epis_proposal
from bnviz.sampling.budget import Budget
from bnviz.studies.papers import thick_tails

_SIMULATED = 20_000
_SAMPLE, _SAMPLES, _SEEDS = "alarm", 5000, 15
_STRENGTHS: dict[str, tuple[float, ...]] = {
    "epsilon": (0.0, 0.001, 0.006, 0.02, 0.05, 0.1, 0.2),
    "temperature": (1.0, 1.1, 1.25, 1.5, 2.0, 3.0, 5.0),
}
_METHODS = {"epsilon": "ε-cutoff", "temperature": "Tempering"}


def _draw_support(session: Session) -> tuple[Content, Handover]:
    cut = widgets.slider(
        "The proposal is cut off at ±",
        1.0,
        8.0,
        step=0.5,
        format="%g",
        width=420,
        binding=session.remembered("cut", 3.0),
    )
    estimates = lessons.running_estimate_chart(thick_tails.truncated_estimates(cut, 200_000, seed=1), cut)
    content = row(
        column(plot("densities", lessons.densities_chart(cut), "The target and the proposal")),
        column(plot("estimates", estimates, "The running estimate")),
    )
    return content, Handover("screening", first_scenario("screening"), Setting("lw"))


def _draw_thick(session: Session) -> tuple[Content, Handover]:
    first, second, third = st.columns([1, 1.25, 1])
    with first:
        sample = widgets.selectbox(
            "Network", ("hepar2", "alarm", "andes", "hailfinder"), binding=session.remembered("joint_network", "hepar2")
        )
        logs = thick_tails.log10_joint_probabilities(sample_network(sample), _SIMULATED, seed=1)
        joint = plot("joint", lessons.log_joint_chart(logs, sample), "Log joint probabilities")
    with second:
        with st.container(horizontal=True, wrap=False):
            ratio = widgets.slider("Width r", 0.4, 3.0, step=0.05, binding=session.remembered("sigma_ratio", 1.5))
            shift = widgets.slider(
                "Shift d", 0.0, 3.0, step=0.1, format="%.1f", binding=session.remembered("shift", 0.5)
            )
        ratios = sorted({*np.arange(0.4, 3.01, 0.2).round(2).tolist(), ratio})
        simulated = {value: thick_tails.simulated_variance(value, shift, _SIMULATED, seed=1) for value in ratios}
        variance = plot(
            "variance",
            lessons.variance_chart(ratio, shift, simulated),
            "The variance of the weights",
        )
    with third:
        mass = widgets.select_slider(
            "Mass ε of the tail",
            (1e-6, 1e-5, 1e-4, 1e-3),
            format_func="{:g}".format,
            binding=session.remembered("tail_mass", 1e-5),
        )
        chance = plot("chance", lessons.tail_chance_chart([mass, 100 * mass]), "1 − (1 − ε)^N")
    formula = caption_markup(
        "The formula is for two normal distributions: variance = r² / √(2r² − 1) × exp(d² / (2r² − 1)) − 1. "
        "The proposal's width r and its shift d are in standard deviations of the target."
    )
    content = joined(row(column(joint), column(variance, share=1.25), column(chance)), formula)
    return content, Handover(sample, first_scenario(sample), Setting("epis", {"epsilon": 0.0}))


def _thickening_query() -> Query:
    return Query.of(sample_network(_SAMPLE), catalogue()[_SAMPLE].scenarios["Low blood pressure"])


def _thickening(name: str, strength: float) -> dict[str, Value]:
    return {"epsilon": 0.0, name: strength}


@st.cache_resource(show_spinner=False)
def thickening_errors(name: str) -> Floats:
    query = _thickening_query()
    exact = exact_answer(_SAMPLE, query.evidence).marginals

    def error(strength: float, seed: int) -> float:
        *_, last = Setting("epis", _thickening(name, strength)).start(query, Budget(_SAMPLES), seed, threads=1)
        assert last.estimate.marginals is not None
        return hellinger(query, last.estimate.marginals, exact)

    return np.array([[error(strength, seed) for seed in range(1, _SEEDS + 1)] for strength in _STRENGTHS[name]])


def _draw_thickening(session: Session) -> tuple[Content, Handover]:
    query = _thickening_query()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        choice = session.remembered("thickening", "epsilon")
        name = widgets.segmented_control(
            "Method", _METHODS, format_func=_METHODS.__getitem__, label_visibility="collapsed", binding=choice
        )
        strengths, symbol = _STRENGTHS[name], PARAMETERS[name].symbol
        choice = session.remembered(f"strength_{name}", strengths[0], strengths.__contains__)
        strength = widgets.select_slider(symbol, strengths, format_func=show, width=380, binding=choice)
    # The chart fills in as the student tries each strength, so that it does not give the answer away.
    tried = session.remembered(f"tried_{name}", [0])
    seen = sorted({*tried.value, strengths.index(strength)})
    tried.store(seen)
    thin = epis_proposal(query, Setting("epis").in_effect["lbp_steps"])
    thick = thickened(thin, _thickening(name, strength))
    step = query.relevant.index(query.network.index["LVEDVOLUME"])
    rows = (
        tables(factor_markup(query.network, proposal.steps[step].parts[0], f"q of LVEDVOLUME in ALARM, {title}"))
        for title, proposal in (("before", thin), ("after", thick))
    )
    chart = lessons.spread_chart(
        symbol, list(map(show, strengths)), thickening_errors(name), strengths.index(strength), seen
    )
    about = caption_markup(f"EPIS-BN on ALARM with low blood pressure, {_SAMPLES:,} samples a run.")
    content = row(
        column(*rows), column(plot("thickening", chart, "The error against the strength of thickening"), about)
    )
    return content, Handover(_SAMPLE, query.evidence, Setting("epis", _thickening(name, strength)), samples=_SAMPLES)


SUPPORT = Lesson(
    "Support",
    "A proposal must be able to draw everything that the target allows. Here a normal with σ = 2.1, cut off at ±3, "
    "integrates a normal with σ = 2. Its weights are nearly equal and the estimate settles fast, but on 0.8664 and "
    "not on 1. A network's proposal behaves the same way when it all but never draws a rare cause.",
    "Move the cut outward. How far must it go before the error is too small to see?",
    _draw_support,
)

THICK_TAILS = Lesson(
    "Thick tails",
    "A scenario's probability is a product of many factors, so its logarithm is close to normal (left). When one "
    "such distribution samples another, the weights' variance is infinite once the proposal is narrower than 1/√2 "
    "of the target (middle). A simulation hides this, since *N* samples meet a tail of mass ε only with chance "
    "1 − (1 − ε)ᴺ (right).",
    "Slide the width r below 0.71, then up to 3. Which mistake costs more?",
    _draw_thick,
)

THICKENING = Lesson(
    "ε-cutoff and tempering",
    "Both thicken the tails of an importance table. ε-cutoff raises each small entry to ε; tempering takes "
    "each row to the power 1/*T*. A little of either guards against rare, huge weights. Too much throws away what "
    "the proposal knew: thick tails are safer, not always better.",
    "Try each ε, and find the lowest worst case. Does it have the lowest median too?",
    _draw_thickening,
)
