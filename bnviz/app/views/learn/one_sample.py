"""Lesson: one sample at a checkpoint."""

from collections.abc import Callable
from functools import cache
from itertools import count

from bnviz.app.state.session import Session
from bnviz.app.views.learn.examples import STALLED, Example, stepper_of
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import node_by_node
from bnviz.runs.stepping.events import Check
from bnviz.runs.stepping.stepper import Stepper

EXAMPLE = STALLED.under("lw:epsilon=0.2,alpha_r=0.6,alpha_s=0.7,cv_c=0,checkpoint_every=3")
FATES: dict[str, Callable[[Check], bool]] = {
    "passes": lambda check: check.survival == 1 and check.copies == 1,
    "rejected": lambda check: check.copies == 0,
    "split": lambda check: check.copies > 1,
}


def to_checkpoint(stepper: Stepper) -> None:
    while not isinstance(stepper.event, Check):
        stepper.next_node()


@cache
def first_with_fate(fate: str) -> Example:
    """The example under the first seed whose first sample meets that fate."""

    def meets_it(example: Example) -> bool:
        to_checkpoint(stepper := stepper_of(example))
        return isinstance(stepper.event, Check) and FATES[fate](stepper.event)

    return next(filter(meets_it, (EXAMPLE.under(EXAMPLE.setting, seed) for seed in count(1))))


def _passes(session: Session) -> Scene:
    text = (
        "Uneven weights can also be mended on the way. The car will not start, and q draws each fault fairly often. "
        "At a checkpoint the weight so far meets two thresholds, c_r and c_s, which a trial run has set. Follow this "
        "sample: it passes both."
    )
    return node_by_node(session, first_with_fate("passes"), text)


def _rejected(session: Session) -> Scene:
    text = (
        "This sample is lighter than c_r, so finishing it would be a waste. It survives only with chance w / c_r, and "
        "a survivor is raised to c_r. On average nothing is lost: (w / c_r) × c_r = w."
    )
    return node_by_node(session, first_with_fate("rejected"), text, to_checkpoint)


def _split(session: Session) -> Scene:
    text = (
        "This sample is heavier than c_s, so too much would hang on how it happens to go on. It is split into copies "
        "that share its weight, and each copy draws the remaining nodes anew."
    )
    return node_by_node(session, first_with_fate("split"), text, to_checkpoint)


LESSON = Lesson(
    "1",
    "One sample at a checkpoint",
    (_passes, _rejected, _split),
    "Ten samples each weigh a tenth of c_r. What is left of them after the checkpoint?",
    "On average one survivor that weighs c_r. The total weight is the same, for a tenth of the remaining work.",
    EXAMPLE,
)
