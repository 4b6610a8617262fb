"""Lesson: what α_r, α_s and cv_c do."""

from functools import lru_cache

from bnviz.algorithms.parameters import PARAMETERS
from bnviz.app.live.content import Content, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.paths_key import paths_key
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import TROUBLES, Example, finished_run, set_up
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.notation import compact
from bnviz.figures.along_the_draw import along_the_draw
from bnviz.figures.cards import percent
from bnviz.figures.error_chart import error_chart
from bnviz.figures.style import BLUE, GREEN, Figure
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.sampling.budget import Budget

BUDGET, WORK = Budget(30_000), Budget(work=300_000)
VALUES = {
    "alpha_r": (0.0, 0.2, 0.5, 0.8, 0.9),
    "alpha_s": (0.6, 0.8, 0.9, 0.99, 1.0),
    "cv_c": (0.0, 3.0, 30.0, 1000.0),
}


def _slider(session: Session, name: str, opening: float) -> tuple[Binding, list[Content]]:
    chosen = session.choice(f"lesson_{name}", opening, VALUES[name])
    return chosen, [value_slider(PARAMETERS[name].symbol, VALUES[name], chosen)]


@lru_cache
def _paths(example: Example) -> Figure:
    paths = set_up(example).paths
    assert paths is not None
    return along_the_draw(paths(), example.query.network)


def _with_key(example: Example) -> Content:
    return joined(plot("control", _paths(example), "Partial weights along the draw"), paths_key())


def _rejecting(session: Session) -> Scene:
    alpha, sliders = _slider(session, "alpha_r", 0.5)
    run = finished_run(example := TROUBLES.under(f"epis-r:alpha_r={alpha.value}"), BUDGET)
    rejected = run.control.rejected if run.control else 0
    text = (
        "Each line is one sample's weight as its nodes are drawn. α_r places c_r: that share of a pilot's samples lies "
        f"below it. At α_r = {alpha.value:g}, {percent(rejected / (rejected + run.samples))} of the samples are "
        f"rejected, and cv² is {compact(run.cv2)}."
    )
    return Scene(text, _with_key(example), sliders)


def _splitting(session: Session) -> Scene:
    alpha, sliders = _slider(session, "alpha_s", 0.9)
    run = finished_run(example := TROUBLES.under(f"epis-s:alpha_s={alpha.value}"), BUDGET)
    split, copies = (run.control.split, run.control.copies) if run.control else (0, 0)
    text = (
        f"α_s places c_s in the same way, so at α_s = {alpha.value:g} the heaviest {1 - alpha.value:.0%} of the pilot "
        f"lie above it. A lower α_s splits more. This run made {split:,} splits, which added {copies:,} copies."
    )
    return Scene(text, _with_key(example), sliders)


def _switch(session: Session) -> Scene:
    limit, sliders = _slider(session, "cv_c", 3.0)
    plain, run = (finished_run(TROUBLES.under(name), BUDGET) for name in ("epis", f"asrepis:cv_c={limit.value}"))
    assert run.control is not None
    verdict = "reaches it, so both rules are on" if run.control.active else "is below it, so both rules are off"
    text = (
        "Checkpoints cost work, which is wasted if the weights are even already. So cv_c is a switch. With cv_c = "
        f"{limit.value:g}, the pilot's cv² of {compact(run.control.pilot_cv2)} {verdict}."
    )
    rows = [WeightRow.of(plain, "EPIS-BN", BLUE), WeightRow.of(run, "ASREPIS-BN", GREEN)]
    return Scene(text, plot("weights", weight_rows_chart(rows), "The weights without and with control"), sliders)


def _cost(_: Session) -> Scene:
    plain, run = (finished_run(TROUBLES.under(name), WORK) for name in ("epis", "asrepis"))
    text = (
        "Rejected samples cost work too, so a fair race gives both the same. ASREPIS-BN finishes "
        f"{compact(run.samples)} samples and EPIS-BN {compact(plain.samples)}. They are worth {compact(run.ess)} and "
        f"{compact(plain.ess)}, and the errors end at {compact(run.curve[-1].hellinger)} and "
        f"{compact(plain.curve[-1].hellinger)}."
    )
    return Scene(text, plot("error", error_chart([plain, run], None, True, 0, "Work"), "The error against work"))


LESSON = Lesson(
    "6",
    "Split and reject",
    (_rejecting, _splitting, _switch, _cost),
    "A higher α_r makes the finished samples more even. Why not always set it to 0.99?",
    "Nearly every sample would be rejected after its work was done, so the same work would give a larger error.",
    TROUBLES.under("asrepis"),
)
