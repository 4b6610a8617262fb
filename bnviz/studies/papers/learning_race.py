"""A plain learner against its refractored twin: the KL divergence of q, stage by stage."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite

from bnviz.algorithms.learner import REMEDY_ESS, STARVED
from bnviz.algorithms.parameters import Value
from bnviz.algorithms.registry import Setting
from bnviz.errors import NoWeightError
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE
from bnviz.proposals.refractoring.divergence import Divergence
from bnviz.sampling.budget import Budget

STAGES = 10
PAIRS = {"ais": "AIS-BN", "sis": "SIS", "epis": "EPIS-BN"}


@dataclass(frozen=True)
class LearningCurve:
    curve: list[float | None]  # before learning, and after each stage; None stands for an infinite divergence
    floor: float
    starvation: str  # the learner's own warning, if its stages had too few effective samples


def pair_settings(pair: str, structure: Mapping[str, Value], tempered: bool) -> tuple[Setting, Setting]:
    """EPIS-BN does not learn, so its plain sampler is `ris-epis` without an arc, which tempers already."""
    if pair == "epis":
        return Setting("ris-epis", {"scope": INFORMATIVE, "max_arcs": 0}), Setting("ris-epis", dict(structure))
    remedy: dict[str, Value] = {"min_ess": REMEDY_ESS} if tempered else {}
    return Setting(pair, remedy), Setting(f"ris-{pair}", {**structure, **remedy})


def learning_curve(
    query: Query,
    setting: Setting,
    divergence: Divergence,
    seed: int,
    check_cancelled: Callable[[], None] = never_cancelled,
) -> LearningCurve:
    options, name, given = setting.in_effect, setting.algorithm, setting.parameters
    if "stages" in options:
        runs = [(Setting(name, {**given, "stages": stages}), Budget(1)) for stages in (0, STAGES)]
    else:
        runs = [(setting, Budget(STAGES * options["stage_size"]))]
    curve: list[float | None] = []
    warnings: tuple[str, ...] = ()
    for run, budget in runs:
        # A run that never meets the evidence learns nothing, which the curve then shows.
        with suppress(NoWeightError):
            for snapshot in run.start(query, budget, seed, threads=1, check_cancelled=check_cancelled):
                if len(snapshot.remarks.stages) == len(curve) and snapshot.remarks.proposal:
                    value, warnings = divergence.of(snapshot.remarks.proposal()), snapshot.remarks.warnings
                    curve.append(value if isfinite(value) else None)
    return LearningCurve(curve, divergence.floor, next((text for text in warnings if text.startswith(STARVED)), ""))
