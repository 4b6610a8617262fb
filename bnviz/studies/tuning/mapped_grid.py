"""The default sweep of α_r and α_s: the part of the threshold map that promises the least error."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import Setting
from bnviz.algorithms.threshold_prediction import ALPHA_R, ALPHA_S, Prediction, has_a_map, predict
from bnviz.errors import NoWeightError
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.tuning.grid import setting_at

NO_CONTROL = {"alpha_r": 0.0, "alpha_s": 1.0}

_MOST_CASES = 20
_AS_GOOD = 1.15  # the pilot cannot tell cells apart whose errors differ by less


class MappedGrid(NamedTuple):
    values: dict[str, list[str]]
    predicted: dict[str, float]  # by setting: its error over that without control, under the study's budget


def can_start_from_the_map(base: Setting) -> bool:
    return has_a_map(base.algorithm) and base.in_effect["control"] == "split-reject"


def mapped_grid(base: Setting, cases: Sequence[Case], budget: Budget, runner: StudyRunner) -> MappedGrid | None:
    """The favoured region, the sampler's own values, and no control. None if no case has a sure map."""
    maps = []
    for case in cases[:: -(-len(cases) // _MOST_CASES)]:
        with suppress(NoWeightError):
            maps.append(predict(case.query, base, case.seed, runner.memory, runner.check_cancelled))
    if not (maps := [found for found in maps if found.is_certain]):
        return None
    options, cells = base.in_effect, maps[0].cells
    logs = np.log([[max(cell.ratio, 1e-9) for cell in found.cells] for found in maps])
    allowed = [cell.lookahead == base.parameters.get("lookahead", cell.lookahead) for cell in cells]
    means = np.where(allowed, np.exp(logs.mean(axis=0)), np.inf)
    best = cells[int(means.argmin())]
    region = [cell for cell, mean in zip(cells, means, strict=True) if mean <= _AS_GOOD * means.min()]
    region = [cell for cell in region if cell.lookahead == best.lookahead]
    # The error changes faster with α_s, so that gets every value of the region, and α_r its ends alone.
    low = [cell.alpha_r for cell in region]
    favoured = {"alpha_r": {min(low), max(low)}, "alpha_s": {cell.alpha_s for cell in region}}
    grid = {
        name: sorted({*favoured[name], *_around(getattr(best, name), values), options[name], NO_CONTROL[name]})
        for name, values in (("alpha_r", ALPHA_R), ("alpha_s", ALPHA_S))
    }
    held = {"lookahead": best.lookahead} if best.lookahead != options.get("lookahead", False) else {}
    if budget.samples:
        logs = np.log([[max(cell.ratio_at_equal_samples, 1e-9) for cell in found.cells] for found in maps])
    ratios = np.exp((logs * [[_is_controlled(found, options["cv_c"])] for found in maps]).mean(axis=0))
    predicted = {
        str(setting_at(base, {"alpha_r": cell.alpha_r, "alpha_s": cell.alpha_s, **held})): ratio
        for cell, ratio in zip(cells, ratios.tolist(), strict=True)
        if cell.alpha_r in grid["alpha_r"] and cell.alpha_s in grid["alpha_s"] and cell.lookahead == best.lookahead
    }
    values = {name: [*map(show, chosen)] for name, chosen in grid.items()}
    return MappedGrid(values | {name: [show(value)] for name, value in held.items()}, predicted)


def _around(best: float, values: Sequence[float]) -> list[float]:
    """The three values that are nearest to the best one."""
    return sorted(values, key=lambda value: abs(value - best))[:3]


def _is_controlled(found: Prediction, cv_c: float) -> bool:
    return found.samples / found.ess - 1 >= cv_c
