"""The refractor paper's Figures 3 and 4: how near to the posterior a learner gets, with and without added arcs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from bnviz.algorithms.parameters import Options
from bnviz.algorithms.registry import Setting
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import refractor
from bnviz.proposals.refractoring.divergence import divergences
from bnviz.studies.papers.claims import SAMPLES, Claim, Finding, is_lower
from bnviz.studies.papers.learning_race import PAIRS, STAGES, learning_curve
from bnviz.studies.statistics.verdict import Ratio

LEARNERS = ("ais", "sis")
_PAPERS_SAMPLES = 11_000
_BEATS_PLAIN, _BEATS_FLOOR = "Refractored {} gets a lower divergence", "Refractored {} gets below the plain floor"
CLAIMS = [
    Claim(form.format(PAIRS[name]), figure=f"Figure {number}")
    for number, name in enumerate(LEARNERS, 3)
    for form in (_BEATS_PLAIN, _BEATS_FLOOR)
]


@dataclass(frozen=True)
class Reached:
    """The KL divergences of one learner's q on one network. The floor is that of the network's own arcs."""

    learner: str
    floor: float
    plain: float
    refractored: float


def divergences_reached(query: Query, seed: int, check_cancelled: Callable[[], None]) -> Iterator[Reached]:
    """Nothing comes of a network that is too costly, or of a learner whose divergence is infinite."""
    stages: Options = {"stage_size": _PAPERS_SAMPLES // STAGES}
    options = Setting("ris-ais").in_effect
    before, after = divergences(refractor(query, options["scope"], options["max_table"], WorkCounter(check_cancelled)))
    if before and after:
        for name in LEARNERS:
            plain, refractored = (
                learning_curve(query, Setting(algorithm, stages), divergence, seed, check_cancelled).curve[-1]
                for algorithm, divergence in ((name, before), (f"ris-{name}", after))
            )
            if plain and refractored:
                yield Reached(name, before.floor, plain, refractored)


def findings_of(reached: Sequence[Reached]) -> Iterator[Finding]:
    for name in LEARNERS:
        own = [found for found in reached if found.learner == name]
        for form, logs in (
            (_BEATS_PLAIN, np.array([log(found.refractored / found.plain) for found in own])),
            (_BEATS_FLOOR, np.array([log(found.refractored / found.floor) for found in own])),
        ):
            detail = f"lower on {(logs < 0).sum()} of {len(own)} networks"
            yield is_lower(form.format(PAIRS[name]), SAMPLES, Ratio.of(logs), detail)
