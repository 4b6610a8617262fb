"""Lesson: a Gibbs chain that sticks."""

from functools import cache
from itertools import count

import numpy as np

from bnviz.app.state.session import Session
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import STALLED, Example, stepper_of
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import node_by_node
from bnviz.common.arrays import Floats
from bnviz.figures.cards import percent
from bnviz.figures.lessons import running_estimates_chart
from bnviz.runs.stepping.events import Move
from bnviz.runs.stepping.stepper import Stepper

ASIA, SWEEPS = Example("asia", (("xray", "yes"), ("dysp", "yes")), "gibbs"), 1000


@cache
def starting_in(state: int) -> Example:
    """The example under the first seed whose chain starts with that state of `either`."""

    def starts_there(example: Example) -> bool:
        (stepper := stepper_of(example)).next_node()
        return stepper.sample.states[ASIA.node("either")] == state

    return next(filter(starts_there, (ASIA.under("gibbs", seed) for seed in count(1))))


@cache
def shares_of_either(state: int) -> Floats:
    stepper, seen = stepper_of(starting_in(state)), []
    for _ in range(SWEEPS):
        stepper.next_sample()
        seen.append(stepper.sample.states[ASIA.node("either")] == 0)
    return np.cumsum(seen) / np.arange(1, SWEEPS + 1)


def _moves(session: Session) -> Scene:
    text = (
        "Gibbs sampling needs no weights. It keeps one state of the whole network, and redraws one node at a time from "
        "the product of the tables that mention it. After each sweep through the nodes, the state counts as a sample."
    )
    return node_by_node(session, STALLED.under("gibbs"), text)


def _to_tub(stepper: Stepper) -> None:
    while not (isinstance(stepper.event, Move) and stepper.event.node == ASIA.node("tub")):
        stepper.next_node()


def _blocked(session: Session) -> Scene:
    text = (
        "Here “either” is yes exactly when “tub” or “lung” is. This chain starts with all three at no. Changing any "
        "one alone would be impossible, so its product is 0, and the chain can never leave."
    )
    return node_by_node(session, starting_in(1), text, _to_tub)


def _chains(_: Session) -> Scene:
    curves = {"A chain that starts at yes": shares_of_either(0), "A chain that starts at no": shares_of_either(1)}
    exact, (high, low) = ASIA.exact_chance("either"), (percent(curve[-1]) for curve in curves.values())
    text = (
        f"After {SWEEPS:,} sweeps one chain says {high} and the other {low}, while the posterior is {percent(exact)}. "
        "Each looks as if it had settled long ago."
    )
    chart = running_estimates_chart(curves, exact, "Sweeps", "Estimate for either = yes")
    return Scene(text, plot("estimates", chart, "The estimates of two chains"))


LESSON = Lesson(
    "gibbs",
    "A Gibbs chain that sticks",
    (_moves, _blocked, _chains),
    "How could you notice a stuck chain without knowing the exact answer?",
    "Run several chains from different starts, and compare them. R-hat does that. It sees nothing if all of them stick "
    "in the same place.",
    ASIA,
)
