"""Lesson: one query under twenty seeds."""

from functools import lru_cache

import numpy as np

from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import TROUBLES, final_estimate
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.arrays import Floats
from bnviz.figures.cards import percent
from bnviz.figures.lessons import seeds_chart
from bnviz.sampling.estimate import INTERVAL_FACTOR

NODE, SEEDS, SIZES = "Hull_crack", range(1, 21), (1000, 10_000, 100_000)

_SAMPLERS = {"Likelihood weighting": "lw", "EPIS-BN": "epis"}


@lru_cache
def under_seeds(samples: int) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Each sampler's estimates, and half the widths of their intervals."""
    estimates, margins = {}, {}
    for title, name in _SAMPLERS.items():
        runs = [final_estimate(TROUBLES.under(name, seed), samples) for seed in SEEDS]
        estimates[title] = np.array([TROUBLES.chance(run.marginals, NODE) for run in runs])
        margins[title] = INTERVAL_FACTOR * np.array([TROUBLES.chance(run.stderr, NODE) for run in runs])
    return estimates, margins


def _size(session: Session) -> Binding:
    return session.choice("lesson_samples", SIZES[1], SIZES)


def _scene(session: Session, text: str, with_intervals: bool) -> Scene:
    estimates, margins = under_seeds(_size(session).value)
    chart = seeds_chart(estimates, margins if with_intervals else {}, TROUBLES.exact_chance(NODE), f"{NODE} = yes")
    slider = value_slider("Samples in each run", SIZES, _size(session))
    return Scene(text, plot("seeds", chart, "The estimate under each seed"), [slider])


def _scatter(session: Session) -> Scene:
    plain, leaning = (
        f"from {percent(found.min())} to {percent(found.max())}"
        for found in under_seeds(_size(session).value)[0].values()
    )
    text = (
        f"An estimate is random: another seed gives another answer. Under {len(SEEDS)} seeds, likelihood weighting "
        f"answers the same question with anything {plain}. EPIS-BN ranges {leaning}."
    )
    return _scene(session, text, with_intervals=False)


def _intervals(session: Session) -> Scene:
    (estimates, margins), exact = under_seeds(_size(session).value), TROUBLES.exact_chance(NODE)
    plain, leaning = (int((np.abs(estimates[title] - exact) <= margins[title]).sum()) for title in _SAMPLERS)
    text = (
        f"Each run also gives a 95% interval, judged from its own samples. Of the {len(SEEDS)} intervals, {plain} of "
        f"likelihood weighting hold the exact value, and {leaning} of EPIS-BN. A run cannot allow for heavy samples "
        "that it has never drawn."
    )
    return _scene(session, text, with_intervals=True)


LESSON = Lesson(
    "seeds",
    "One query, twenty seeds",
    (_scatter, _intervals),
    "In practice you have one run and no exact answer. What would make you distrust it?",
    "A small effective sample size, or one sample with a large share of the weight. bnviz then warns that the "
    "intervals cannot be trusted. Running again under another seed is a good test too.",
    TROUBLES,
)
