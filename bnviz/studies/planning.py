"""From the arguments of a command or a Python call to a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import ALGORITHMS, ANY_ALGORITHM, Setting
from bnviz.errors import ParameterError, listed, quoted
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, GENERATED, CaseRecipe, check_count, default_observations
from bnviz.studies.result import COMPARE, TUNE, Plan
from bnviz.studies.tuning.grid import default_grid, grid_settings, with_values
from bnviz.studies.tuning.mapped_grid import can_start_from_the_map
from bnviz.studies.tuning.search import MOST_TRIALS, USUAL_TRIALS
from bnviz.studies.tuning.search_space import candidates, search_space, values_to_try

USUAL_TUNED = "asrepis"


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


def comparison(design: Plan, given: Sequence[object], shared: Mapping[str, object]) -> Plan:
    """`shared` reaches the settings in which a parameter has an effect, and that do not set it themselves."""
    settings = [Setting.of(setting) for setting in given]
    if not settings:
        raise ParameterError("Choose at least one algorithm.")
    for name, value in shared.items():
        if not any(name in setting.in_effect for setting in settings):
            ALGORITHMS[settings[0].algorithm].checked(name, value)
            raise ParameterError(f"{name} has no effect on any of these algorithms. Name it as NAME:{name}={value}.")
    completed = (_completed(setting, shared) for setting in settings)
    return _with_own_code(replace(design, kind=COMPARE, settings=tuple(dict.fromkeys(map(str, completed)))))


def _completed(setting: Setting, shared: Mapping[str, object]) -> Setting:
    free = setting.in_effect.keys() - setting.parameters
    return with_values(setting, {name: value for name, value in shared.items() if name in free})


def among(plan: Plan, given: object, shared: Mapping[str, object]) -> str:
    """The text by which a comparison knows a setting that was given to it."""
    if (text := str(_completed(Setting.of(given), shared))) not in plan.settings:
        raise ParameterError(f"The baseline {quoted(text)} is not among the settings: {listed(plan.settings)}.")
    return text


def sweep(design: Plan, base: Setting, grid: Mapping[str, Sequence[object]]) -> Plan:
    """An empty grid is left to the threshold map, or else stands for the usual two parameters."""
    check = ALGORITHMS[base.algorithm].checked
    checked = {name: [check(name, value) for value in values] for name, values in (grid or default_grid(base)).items()}
    grid_settings(base, checked)
    values = {name: list(dict.fromkeys(map(show, values))) for name, values in checked.items()}
    from_map = not grid and can_start_from_the_map(base)
    return _with_own_code(replace(design, kind=TUNE, settings=(str(base),), values=values, from_map=from_map))


def tuned_setting(given: object, parameters: Mapping[str, object]) -> tuple[Setting, bool]:
    """And whether the algorithm is to be searched too. The setting is then the one to beat."""
    is_any = given == ANY_ALGORITHM
    return Setting.of(USUAL_TUNED if is_any else given, parameters), is_any


def searching(
    design: Plan,
    base: Setting,
    seconds: float | None,
    trials: int | None,
    vary: Mapping[str, object] | None = None,
    any_algorithm: bool = False,
) -> Plan:
    """`vary` is as `values_to_try` takes it."""
    algorithms, texts = candidates(base, any_algorithm), {}
    for name, given in (vary or {}).items():
        taker = next((key for key in algorithms if name in ALGORITHMS[key].parameters), base.algorithm)
        texts[name] = values_to_try(ALGORITHMS[taker], name, given)
    search_space(base, texts, algorithms)
    trials = USUAL_TRIALS if trials is None and seconds is None else trials
    if seconds is not None:
        Budget.checked(seconds=seconds)
    trials = int(trials) if isinstance(trials, np.integer) else trials
    if trials is not None and (type(trials) is not int or not 1 <= trials <= MOST_TRIALS):
        raise ParameterError(f"trials must be a whole number from 1 to {MOST_TRIALS:,}, not {quoted(trials)}.")
    plan = replace(design, kind=TUNE, settings=(str(base),), trials=trials, search_seconds=seconds, vary=texts)
    return _with_own_code(replace(plan, algorithms=tuple(algorithms) * any_algorithm))


def _with_own_code(plan: Plan) -> Plan:
    codes = {name: ALGORITHMS[name].own_code for name in plan.named_algorithms}
    return replace(plan, own_code={name: code.digest for name, code in codes.items() if code})
