"""Lesson: logic sampling discards what disagrees with the evidence."""

from dataclasses import replace

import numpy as np

from bnviz.app.state.session import Session
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import LATE, TROUBLES, exact_answer
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import estimate_so_far, node_by_node, sample_by_sample
from bnviz.figures.cards import percent
from bnviz.figures.lessons import bars_chart
from bnviz.runs.stepping.stepper import Stepper

EXAMPLE = LATE.under("logic")


def _one(session: Session) -> Scene:
    text = (
        "Today the driver is late. That is the evidence, and we ask whether the car failed to start. The simplest way "
        "is logic sampling: draw a sample as before, and discard it if it disagrees with what was seen."
    )
    return node_by_node(session, EXAMPLE, text)


def _count(session: Session) -> Scene:
    def text(stepper: Stepper) -> str:
        share, exact = estimate_so_far(EXAMPLE, stepper, "No_start"), percent(EXAMPLE.exact_chance("No_start"))
        return (
            f"Of {stepper.ended:,} drawn, {np.isfinite(stepper.log_weights).sum():,} agreed with the evidence. Among "
            f"those, the share with No_start = yes is {share}. It estimates the posterior, which is {exact}."
        )

    return sample_by_sample(session, EXAMPLE, "No_start", text, by=20, until=60)


def _starve(_: Session) -> Scene:
    examples = [replace(TROUBLES, observed=TROUBLES.observed[:count]) for count in (0, 1, 2, 3)]
    kept = [10 ** exact_answer(example).log10_evidence_probability for example in examples]
    labels = ["Nothing", *(f"+ {name}" for name, _ in TROUBLES.observed)]
    text = (
        "The share of samples that is kept is the probability of the evidence, P(e). On a sailboat, one sample in "
        f"{1 / kept[1]:,.0f} has a hot engine. Add two more troubles, and only one in {1 / kept[-1]:,.0f} is kept."
    )
    chart = bars_chart(labels, {"Kept": kept}, "What is observed", "Samples that are kept")
    return Scene(text, plot("kept", chart, "The share of samples that agree with the evidence"))


LESSON = Lesson(
    "discarding",
    "Discarding against the evidence",
    (_one, _count, _starve),
    "Some evidence has a probability of one in a million. How many samples must be drawn to keep a hundred?",
    "About a hundred million. Nearly all the work is thrown away, so we need a way to use every sample.",
    EXAMPLE,
)
