"""Lesson: explaining away, and why refractoring adds arcs."""

from functools import cache

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, analyse_floor
from bnviz.app.state.session import Session
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import CAR, STALLED, Example, exact_answer
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.notation import compact
from bnviz.exact.solve import REFERENCE_MEMORY
from bnviz.figures.cards import Beliefs, percent
from bnviz.figures.lessons import bars_chart
from bnviz.figures.refractoring import AddedArcs, refractored_figure
from bnviz.model.work import WorkCounter

_STATES = ("yes", "no")


def chances_given(example: Example, child: str, parent: str) -> list[float]:
    """Of the child's "yes", under each state of the parent."""
    return [Example(example.sample, (*example.observed, (parent, state))).exact_chance(child) for state in _STATES]


def _dependence(_: Session) -> Scene:
    free, stalled = (chances_given(example, "Flat_battery", "Empty_tank") for example in (CAR, STALLED))
    text = (
        f"An empty tank says nothing about the battery: it is flat with {percent(free[0])} either way. But once the "
        f"car will not start, it is flat with {percent(stalled[1])} if there is fuel, and {percent(stalled[0])} if "
        "there is none. One cause explains the other away."
    )
    chart = bars_chart(
        _STATES, {"Nothing observed": free, "The car will not start": stalled}, "Empty_tank", "Flat_battery = yes"
    )
    return Scene(text, plot("dependence", chart, "The chance of a flat battery"))


@cache
def analysis() -> FloorAnalysis:
    return analyse_floor(STALLED.query, "ancestors", 4096, 0, REFERENCE_MEMORY, WorkCounter())


def _graph(text: str, arcs: int) -> Scene:
    beliefs = Beliefs(exact=exact_answer(STALLED).marginals)
    figure = refractored_figure(analysis(), AddedArcs.of_analysis(analysis()), beliefs, arcs)
    return Scene(text, plot("explaining", figure, "The car network, with the arcs that refractoring adds"))


def _floor(_: Session) -> Scene:
    text = (
        "No arc joins the two causes, so q draws each without regard to the other, and often both or neither. "
        "Whatever numbers its tables hold, its KL divergence stays above a floor of "
        f"{compact(analysis().floor_before)}."
    )
    return _graph(text, 0)


def _arcs(_: Session) -> Scene:
    scores = analysis().arc_scores
    thickest = max(scores, key=lambda score: score.information)
    parent, child = (STALLED.query.network.nodes[node].name for node in thickest.arc)
    yes, no = map(percent, chances_given(STALLED, child, parent))
    text = (
        f"Refractoring gives q the red arcs, and the floor falls to {compact(analysis().floor_after)}. The thickest "
        f"tells most: given the evidence, {child} = yes has {yes} if {parent} = yes, and {no} if not. It is a cause "
        "of the flat battery, so it is explained away too."
    )
    return _graph(text, len(scores))


LESSON = Lesson(
    "7",
    "Explaining away",
    (_dependence, _floor, _arcs),
    "Nothing is observed, not even that the car will not start. Does q still need the red arcs?",
    "No. Without evidence the causes are independent, and the network's own tables are a perfect q.",
    STALLED.under("ris-ais"),
    "Refractor",
)
