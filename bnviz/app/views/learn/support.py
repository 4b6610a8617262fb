"""Lesson: a proposal must reach everything that the target allows."""

from functools import lru_cache

from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import Example
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.arrays import Floats
from bnviz.figures.cards import percent
from bnviz.figures.lessons import densities_chart, running_estimate_chart
from bnviz.studies.papers import thick_tails

CUTS, SAMPLES = [half / 2 for half in range(2, 17)], 200_000


def _cut(session: Session) -> Binding:
    return session.choice("cut", 3.0, CUTS)


@lru_cache
def _estimates(cut: float) -> Floats:
    return thick_tails.truncated_estimates(cut, SAMPLES, seed=1)


def _densities(session: Session) -> Scene:
    cut = _cut(session)
    missed = 1 - thick_tails.mass_within(cut.value, thick_tails.TARGET_SIGMA)
    text = (
        "Curves show the idea more plainly. The blue target stands for the posterior, and the orange proposal for q. "
        f"This proposal is cut off at ±{cut.value:g}, so it never draws from the shaded {percent(missed)} of the "
        "target."
    )
    chart = plot("densities", densities_chart(cut.value), "The target and the proposal")
    return Scene(text, chart, [value_slider("Cut off at ±", CUTS, cut)])


def _running(session: Session) -> Scene:
    cut = _cut(session)
    found = _estimates(cut.value)
    text = (
        "The mean weight should give the area under the target, which is 1. It settles fast and looks sound, but with "
        f"the cut at ±{cut.value:g} it settles on {found[-1]:.4f}. No weight can make up for what is never drawn."
    )
    chart = plot("estimates", running_estimate_chart(found, cut.value), "The running estimate")
    return Scene(text, chart, [value_slider("Cut off at ±", CUTS, cut)])


LESSON = Lesson(
    "3",
    "Support",
    (_densities, _running),
    "A row of q gives probability 0 to a fault that is possible. Will more samples, or their weights, reveal that?",
    "No. The fault is never drawn, so its estimate stays at 0 while the weights look fine. q must allow every state "
    "that the posterior allows.",
    Example.opening("screening"),
)
