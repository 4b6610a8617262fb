"""Lesson: a probability is a share of samples."""

from math import sqrt

from bnviz.app.state.session import Session
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import CAR, running_estimates
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import estimate_so_far, node_by_node, sample_by_sample
from bnviz.figures.cards import percent
from bnviz.figures.lessons import running_estimates_chart
from bnviz.runs.stepping.stepper import Stepper

EXAMPLE, SAMPLES = CAR.under("logic"), 10_000


def _one(session: Session) -> Scene:
    text = (
        "Will this driver be late? Instead of calculating, we can play one morning through. We go from causes to "
        "effects, and for each node a random number between 0 and 1 picks a state from its table. That is one sample."
    )
    return node_by_node(session, EXAMPLE, text)


def _count(session: Session) -> Scene:
    def text(stepper: Stepper) -> str:
        share = estimate_so_far(EXAMPLE, stepper, "Late")
        return (
            f"Now draw many samples, and count. Of {stepper.ended:,} so far, {share} have Late = yes. That share is "
            f"our estimate of the probability, whose exact value is {percent(EXAMPLE.exact_chance('Late'))}."
        )

    return sample_by_sample(session, EXAMPLE, "Late", text, by=10, until=30)


def _converge(_: Session) -> Scene:
    found, exact = running_estimates(EXAMPLE, "Late", SAMPLES), EXAMPLE.exact_chance("Late")
    text = (
        f"With more samples the estimate settles: {percent(found[99])} after 100, and {percent(found[-1])} after "
        f"{SAMPLES:,}. After 100 samples it is typically off by {100 * sqrt(exact * (1 - exact) / 100):.0f} points, "
        "and that error shrinks with the square root of their number."
    )
    chart = running_estimates_chart({"Estimate": found}, exact, "Samples", "Share with Late = yes")
    return Scene(text, plot("estimates", chart, "The estimate after each sample"))


LESSON = Lesson(
    "counting",
    "Counting samples",
    (_one, _count, _converge),
    "You have 100 samples, and want an error that is ten times smaller. How many samples do you need?",
    "A hundred times as many, since the error shrinks with the square root. Good samples are therefore precious.",
    EXAMPLE,
)
