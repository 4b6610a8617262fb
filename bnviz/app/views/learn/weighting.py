"""Lesson: likelihood weighting keeps every sample, and weights it."""

from bnviz.app.state.session import Session
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import LATE, running_estimates
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import estimate_so_far, node_by_node, sample_by_sample
from bnviz.common.notation import from_log
from bnviz.figures.cards import percent
from bnviz.figures.lessons import running_estimates_chart
from bnviz.runs.stepping.stepper import Stepper

SAMPLES = 10_000


def _one(session: Session) -> Scene:
    text = (
        "Likelihood weighting discards nothing. It does not draw Late: the chance that Late would have come out as "
        "seen becomes the sample's weight. The tables q that it draws from are the network's own, P, so the factor "
        "P / q is 1 until a later lesson."
    )
    return node_by_node(session, LATE, text)


def _add_up(session: Session) -> Scene:
    def text(stepper: Stepper) -> str:
        own, total = from_log(stepper.log_sums(LATE.node("No_start"))[0]), from_log(stepper.log_total)
        return (
            "Weights become a probability like this: add them up for the samples that have a state, and divide by the "
            f"sum of all. For No_start = yes that is {own} ÷ {total} = {estimate_so_far(LATE, stepper, 'No_start')}."
        )

    return sample_by_sample(session, LATE, "No_start", text, by=10, until=40)


def _converge(_: Session) -> Scene:
    names = {"Likelihood weighting": "lw", "Logic sampling": "logic"}
    curves = {title: running_estimates(LATE.under(name), "No_start", SAMPLES) for title, name in names.items()}
    exact, (weighted, discarded) = LATE.exact_chance("No_start"), (percent(curve[-1]) for curve in curves.values())
    text = (
        f"Both ways lead to the posterior of {percent(exact)}. After {SAMPLES:,} samples, weighting gives {weighted} "
        f"and discarding {discarded}. Weighting has an answer from the first sample on, and wastes none."
    )
    chart = running_estimates_chart(curves, exact, "Samples drawn", "Estimate for No_start = yes")
    return Scene(text, plot("estimates", chart, "The estimates after each sample"))


LESSON = Lesson(
    "weighting",
    "Weighting",
    (_one, _add_up, _converge),
    "Of three samples, one has No_start = yes and weighs 0.8. The other two weigh 0.1 each. What is the estimate?",
    "0.8 ÷ (0.8 + 0.1 + 0.1) = 80%, and not a third. A heavy sample counts for more than a light one.",
    LATE,
)
