"""From the arguments of a command or a Python call to a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import ParameterError, quoted
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, GENERATED, CaseRecipe, check_count, default_observations
from bnviz.studies.result import COMPARE, TUNE, Plan
from bnviz.studies.tuning.mapped_grid import can_start_from_the_map
from bnviz.studies.tuning.search import MOST_TRIALS, default_grid, grid_settings, search_space, with_values


class CaseOptions(NamedTuple):
    """How many cases a study has, and how they are drawn where none are given."""

    number: int
    seed: int
    observations: int | None
    any_node: bool
    typical: bool
    hardest: bool

    def check(self, query: Query, cases: object, reference: object) -> None:
        if self.hardest and (query.observed or cases is not None or reference is not None):
            raise ParameterError("hardest chooses among generated cases, so give no evidence, cases or reference.")

    def recipe(self, query: Query) -> CaseRecipe:
        """The query's evidence under many seeds or, where it has none, random cases."""
        count = check_count(self.number)
        if query.observed:
            return CaseRecipe(EVIDENCE, count, self.seed, query.evidence)
        size = default_observations(query.network) if self.observations is None else self.observations
        size = int(size) if isinstance(size, np.integer) else size
        rules = not self.any_node, not self.typical, bool(self.hardest)
        return CaseRecipe(GENERATED, count, self.seed, {}, size, *rules)


def comparison(design: Plan, texts: Sequence[str], shared: Mapping[str, object]) -> Plan:
    """`shared` reaches the settings in which a parameter has an effect, and that do not set it themselves."""
    settings = [Setting.parse(text) for text in texts]
    if not settings:
        raise ParameterError("Choose at least one algorithm.")
    for name, value in shared.items():
        if not any(name in setting.in_effect for setting in settings):
            ALGORITHMS[settings[0].algorithm].checked(name, value)
            raise ParameterError(f"{name} has no effect on any of these algorithms. Name it as NAME:{name}={value}.")
    completed = (
        with_values(s, {name: value for name, value in shared.items() if name in s.in_effect.keys() - s.parameters})
        for s in settings
    )
    return replace(design, kind=COMPARE, settings=tuple(dict.fromkeys(map(str, completed))))


def sweep(design: Plan, base: Setting, grid: Mapping[str, Sequence[object]]) -> Plan:
    """An empty grid is left to the threshold map, or else stands for the usual two parameters."""
    check = ALGORITHMS[base.algorithm].checked
    checked = {name: [check(name, value) for value in values] for name, values in (grid or default_grid(base)).items()}
    grid_settings(base, checked)
    values = {name: list(dict.fromkeys(map(show, values))) for name, values in checked.items()}
    from_map = not grid and can_start_from_the_map(base)
    return replace(design, kind=TUNE, settings=(str(base),), values=values, from_map=from_map)


def searching(design: Plan, base: Setting, seconds: float | None, trials: int | None) -> Plan:
    search_space(base)
    if seconds is not None:
        Budget.checked(seconds=seconds)
    trials = int(trials) if isinstance(trials, np.integer) else trials
    if trials is not None and (type(trials) is not int or not 1 <= trials <= MOST_TRIALS):
        raise ParameterError(f"trials must be a whole number from 1 to {MOST_TRIALS:,}, not {quoted(trials)}.")
    return replace(design, kind=TUNE, settings=(str(base),), trials=trials, search_seconds=seconds)
