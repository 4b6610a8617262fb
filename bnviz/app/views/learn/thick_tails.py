"""Lesson: a proposal that is too narrow does more harm than one that is too wide."""

from functools import cache, lru_cache
from math import isfinite

import numpy as np

from bnviz.app.live.content import Content
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import value_slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.learn.examples import TROUBLES
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact
from bnviz.figures import lessons
from bnviz.figures.cards import percent
from bnviz.formats.sample_networks import sample_network
from bnviz.studies.papers import thick_tails

WIDTHS, SHIFTS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0), (0.0, 0.5, 1.0, 1.5, 2.0)
MASSES, SIMULATED = (1e-6, 1e-5, 1e-4, 1e-3), 20_000


def _shape(session: Session) -> tuple[Binding, Binding, list[Content]]:
    width, shift = session.choice("lesson_width", 0.5, WIDTHS), session.choice("lesson_shift", 0.5, SHIFTS)
    return width, shift, [value_slider("Width r", WIDTHS, width), value_slider("Moved right by", SHIFTS, shift)]


def _densities(session: Session) -> Scene:
    width, shift, sliders = _shape(session)
    x = np.linspace(-10, 10, 4001)
    target = thick_tails.normal_density(x, 0, 1)
    heavy = target[target > lessons.HEAVY_WEIGHT * thick_tails.normal_density(x, shift.value, width.value)].sum()
    text = (
        "A weight is the target's height over the proposal's. A curve's tails are its low, outer ends, and where the "
        f"proposal's are thinner, the weights are large and rarely drawn. At width {width.value:g}, "
        f"{percent(heavy / target.sum())} of the target lies where they pass {lessons.HEAVY_WEIGHT}."
    )
    chart = lessons.two_normals_chart(width.value, shift.value)
    return Scene(text, plot("densities", chart, "The target and the proposal"), sliders)


@lru_cache
def _simulated(shift: float) -> dict[float, float]:
    return {width: thick_tails.simulated_variance(width, shift, SIMULATED, seed=1) for width in WIDTHS}


def _variance(session: Session) -> Scene:
    width, shift, sliders = _shape(session)
    simulated, true = _simulated(shift.value), thick_tails.weight_variance(width.value, shift.value)
    text = (
        "A wide proposal raises the variance of the weights slowly, but one under 1/√2 of the target's width makes it "
        f"infinite. At width {width.value:g} it is {compact(true) if isfinite(true) else 'infinite'}. A run measures "
        f"{compact(simulated[width.value])}, and never more than the weights that it happens to draw."
    )
    chart = lessons.variance_chart(width.value, shift.value, simulated)
    return Scene(text, plot("variance", chart, "The variance of the weights"), sliders)


def _chance(session: Session) -> Scene:
    mass = session.choice("tail_mass", MASSES[1], MASSES)
    (chance,) = thick_tails.chance_of_seeing(mass.value, np.array([SIMULATED]))
    text = (
        f"A run can hide the danger, because it may never meet the tail. If the proposal draws it with probability "
        f"{mass.value:g}, then {SIMULATED:,} samples meet it at all with a chance of {percent(chance)}."
    )
    chart = plot("chance", lessons.tail_chance_chart([mass.value]), "The chance of meeting the tail")
    return Scene(text, chart, [value_slider("Mass of the tail", MASSES, mass)])


@cache
def _scenarios() -> Floats:
    return thick_tails.log10_joint_probabilities(sample_network("hepar2"), SIMULATED, seed=1)


def _network(_: Session) -> Scene:
    text = (
        "Why does this bear on networks? The probability of a whole sample is a product of many factors, so its "
        f"logarithm follows such a bell curve. In the medical network HEPAR II it spans {np.ptp(_scenarios()):.0f} "
        "powers of ten, and a q that neglects either end has a thin tail."
    )
    return Scene(text, plot("joint", lessons.log_joint_chart(_scenarios(), "HEPAR II"), "Log joint probabilities"))


LESSON = Lesson(
    "4",
    "Thick tails",
    (_densities, _variance, _chance, _network),
    "You can only guess the target's width. Is it safer to make the proposal twice too wide, or half as wide?",
    "Twice too wide. That wastes some samples, while half the width gives weights of infinite variance.",
    TROUBLES.under("epis:epsilon=0"),
)
