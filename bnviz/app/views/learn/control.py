"""Lesson: what α_r, α_s and cv_c do."""

from functools import lru_cache

from bnviz.algorithms.parameters import symbol_of
from bnviz.app.live.content import Content, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.paths_key import paths_key
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import Example, finished_run, set_up
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.notation import compact, counted
from bnviz.figures.along_the_draw import along_the_draw
from bnviz.figures.error_chart import error_chart
from bnviz.figures.style import BLUE, GREEN
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.sampling.budget import Budget
from bnviz.sampling.weight_paths import Paths

BUDGET, WORK = Budget(30_000), Budget(work=300_000)
GREENHOUSE, ANDES = map(Example.opening, ("greenhouse", "andes"))
VALUES = {
    "alpha_r": (0.0, 0.2, 0.5, 0.8, 0.9),
    "alpha_s": (0.6, 0.8, 0.9, 0.99, 1.0),
    "cv_c": (0.0, 3.0, 10.0, 30.0),
}


def _slider(session: Session, name: str, opening: float) -> tuple[Binding, list[Content]]:
    chosen = session.choice(f"lesson_{name}", opening, VALUES[name])
    return chosen, [value_slider(symbol_of(name), VALUES[name], chosen)]


@lru_cache
def paths_of(setting: str) -> Paths:
    paths = set_up(GREENHOUSE.under(setting)).paths
    assert paths is not None
    return paths()


def count_endings(setting: str, ending: str) -> int:
    return sum(stretch.ending == ending for stretch in paths_of(setting).stretches if stretch.drawn)


def _with_key(setting: str) -> Content:
    chart = along_the_draw(paths_of(setting), None)
    return joined(plot("control", chart, "Partial weights along the draw"), paths_key())


def _rejecting(session: Session) -> Scene:
    alpha, sliders = _slider(session, "alpha_r", 0.5)
    setting = f"epis-r:alpha_r={alpha.value}"
    text = (
        "Each line is a sample's weight as it is drawn. A short trial run, the pilot, sets c_r at each checkpoint so "
        f"that the share α_r of its samples lies below. At α_r = {alpha.value:g}, the checkpoints together reject "
        f"{count_endings(setting, 'rejected')} of these {count_families(setting)} samples; equal ones overlap."
    )
    return Scene(text, _with_key(setting), sliders)


def count_families(setting: str) -> int:
    return len({stretch.family for stretch in paths_of(setting).stretches})


def _splitting(session: Session) -> Scene:
    alpha, sliders = _slider(session, "alpha_s", 0.9)
    setting = f"epis-s:alpha_s={alpha.value}"
    text = (
        f"α_s places the threshold c_s in the same way. At α_s = {alpha.value:g}, the heaviest {1 - alpha.value:.0%} "
        "of the pilot's samples lie above it, and samples that heavy are split. A lower α_s splits more. The figure "
        f"shows {counted(count_endings(setting, 'split'), 'split')}."
    )
    return Scene(text, _with_key(setting), sliders)


def _switch(session: Session) -> Scene:
    limit, sliders = _slider(session, "cv_c", 3.0)
    plain, run = (finished_run(GREENHOUSE.under(name), BUDGET) for name in ("epis", f"asrepis:cv_c={limit.value}"))
    assert run.control is not None
    spread, verdict = compact(run.control.pilot_cv2), "on" if run.control.active else "off"
    rows = [WeightRow.of(plain, "EPIS-BN", BLUE), WeightRow.of(run, f"ASREPIS-BN, pilot cv² {spread}", GREEN)]
    text = (
        "Both rules even the weights out, but they cost work, which on a small network can outweigh the gain. So the "
        f"pilot measures how uneven the weights are, as cv² = {spread}, and the rules apply only if that reaches cv_c. "
        f"With cv_c = {limit.value:g} they are {verdict}."
    )
    return Scene(text, plot("weights", weight_rows_chart(rows), "The weights without and with control"), sliders)


def _cost(_: Session) -> Scene:
    plain, run = (finished_run(ANDES.under(name), WORK) for name in ("epis", "asrepis"))
    text = (
        "Rejected samples cost work too, so a fair race gives both samplers the same work. Control pays best on a "
        f"large network. On ANDES, with {len(ANDES.query.network)} nodes, ASREPIS-BN ends with the error "
        f"{compact(run.curve[-1].hellinger)} and EPIS-BN with {compact(plain.curve[-1].hellinger)}."
    )
    return Scene(text, plot("error", error_chart([plain, run], None, True, 0, "Work"), "The error against work"))


LESSON = Lesson(
    "6",
    "Split and reject",
    (_rejecting, _splitting, _switch, _cost),
    "A higher α_r makes the finished samples more even. Why not always set it to 0.99?",
    "Nearly every sample would be rejected after much of its work was done. On ANDES the same work then gives a "
    "larger error.",
    GREENHOUSE.under("asrepis"),
)
