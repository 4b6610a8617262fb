"""Lesson: ε-cutoff and tempering."""

from functools import cache

import numpy as np

from bnviz.algorithms.parameters import show
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import TROUBLES, exact_answer, final_estimate, set_up
from bnviz.app.views.learn.leaning import rows_of_root
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact
from bnviz.figures.cards import percent
from bnviz.figures.lessons import bars_chart, spread_chart
from bnviz.model.metrics import hellinger

STRENGTHS = {
    "epsilon": (0.0, 0.006, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5),
    "temperature": (1.0, 1.1, 1.5, 2.0, 3.0, 5.0, 20.0),
}

_SYMBOLS = {"epsilon": "ε", "temperature": "T"}
_SAMPLES, _SEEDS = 10_000, range(1, 16)


def _row(session: Session) -> Scene:
    epsilon, node = session.choice("lesson_epsilon", 0.1, STRENGTHS["epsilon"]), TROUBLES.node("Hull_crack")
    proposal = set_up(TROUBLES.under(f"epis:epsilon={epsilon.value}")).proposal
    assert proposal is not None
    (thick,) = (step.parts[0].values for step in proposal().steps if step.node == node)
    thin, crack = rows_of_root("Hull_crack", rounds=5)[1], TROUBLES.exact_chance("Hull_crack")
    text = (
        f"The q of EPIS-BN has a thin tail here: it draws “no crack” with {percent(thin[1])}, though its posterior is "
        f"{percent(1 - crack)}. ε-cutoff raises every entry below ε to ε. At ε = {epsilon.value:g} that state is drawn "
        f"with {percent(thick[1])}."
    )
    series = {
        "q at ε = 0": thin.tolist(),
        f"q at ε = {epsilon.value:g}": thick.tolist(),
        "Posterior": [crack, 1 - crack],
    }
    chart = plot("cutoff", bars_chart(("yes", "no"), series, "Hull_crack", "Probability"), "A row of q")
    return Scene(text, chart, [value_slider("ε", STRENGTHS["epsilon"], epsilon)])


@cache
def thickening_errors(name: str) -> Floats:
    """By [strength, seed]."""
    settings = [f"epis:{'epsilon=0,' * (name != 'epsilon')}{name}={strength}" for strength in STRENGTHS[name]]
    query, exact = TROUBLES.query, exact_answer(TROUBLES).marginals

    def error(setting: str, seed: int) -> float:
        marginals = final_estimate(TROUBLES.under(setting, seed), _SAMPLES).marginals
        assert marginals is not None
        return hellinger(query, marginals, exact)

    return np.array([[error(setting, seed) for seed in _SEEDS] for setting in settings])


def _errors(name: str, opening: str) -> Scene:
    labels, errors, symbol = [*map(show, STRENGTHS[name])], thickening_errors(name), _SYMBOLS[name]
    worst = errors.max(axis=1)
    best = int(worst.argmin())
    text = (
        f"{opening} Here the worst error is {compact(worst[0])} at {symbol} = {labels[0]}, least at {symbol} = "
        f"{labels[best]} with {compact(worst[best])}, and {compact(worst[-1])} at {symbol} = {labels[-1]}."
    )
    return Scene(text, plot("thickening", spread_chart(symbol, labels, errors), "The error against the strength"))


def _cutoff(_: Session) -> Scene:
    return _errors("epsilon", "Some ε guards against rare, huge weights. Too much wastes samples on unlikely states.")


def _tempering(_: Session) -> Scene:
    return _errors("temperature", "Tempering flattens every row of q instead, by taking it to the power 1/T.")


LESSON = Lesson(
    "5",
    "ε-cutoff and tempering",
    (_row, _cutoff, _tempering),
    "On another network, q is already the posterior. What does a large ε do there?",
    "It raises the error. Thickening pays only where q has a thin tail, and elsewhere it throws away what q knew.",
    TROUBLES.under("epis:epsilon=0.1"),
)
