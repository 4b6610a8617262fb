"""Finding good parameters: a grid or a search."""

import time
from collections.abc import Mapping, Sequence
from itertools import product
from math import inf, prod
from typing import TypeGuard

import numpy as np

from bnviz.algorithms.parameters import PARAMETERS, Value
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.clock import one_time_cost
from bnviz.errors import ParameterError
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.running.measure import Record
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.statistics.summary import by_setting, typical_error

Grid = Mapping[str, Sequence[Value]]

_MOST_SETTINGS = 10_000
MOST_TRIALS = 2000


def default_grid(base: Setting) -> dict[str, tuple[Value, ...]]:
    names = list(base.in_effect)
    if not names:
        raise ParameterError(f"{base.algorithm} has no parameter to tune.")
    preferred = [
        name for name in ("alpha_r", "alpha_s", "window_low", "window_width", "epsilon", "temperature") if name in names
    ]
    return {name: PARAMETERS[name].sweep for name in (preferred or names)[:2]}


def with_values(base: Setting, values: Mapping[str, object]) -> Setting:
    return Setting.checked(base.algorithm, {**base.parameters, **values})


def setting_at(base: Setting, values: Mapping[str, object]) -> Setting | None:
    """None where the values do not go together."""
    try:
        return with_values(base, values)
    except ParameterError:
        return None


def grid_settings(base: Setting, grid: Grid) -> list[Setting]:
    """Every combination, less those in which α_r is not below α_s."""
    if prod(map(len, grid.values())) > _MOST_SETTINGS:
        raise ParameterError(f"The grid passes the limit of {_MOST_SETTINGS:,} settings.")
    settings, refusal = {}, ParameterError("The grid has no values.")
    for name, values in grid.items():
        # Any other fault is the user's to mend, so each parameter is checked alone first.
        for value in values:
            ALGORITHMS[base.algorithm].checked(name, value)
    for combination in product(*grid.values()):
        try:
            setting = with_values(base, dict(zip(grid, combination, strict=True)))
            settings[str(setting)] = setting
        except ParameterError as problem:
            refusal = problem
    if not settings:
        raise refusal
    return list(settings.values())


def search_space(base: Setting) -> dict[str, list[Value]]:
    """The numeric parameters that were not fixed, each with its values in rising order."""
    algorithm = ALGORITHMS[base.algorithm]
    space = {}
    for name in base.in_effect:
        parameter = PARAMETERS[name]
        if parameter.grid and name not in base.parameters:
            values = {*parameter.grid, *parameter.stops, algorithm.defaults[name]}
            space[name] = sorted(values, key=lambda value: -1 if value is None else float(value))
    if not space:
        raise ParameterError(f"{base.algorithm} has no free numeric parameter to search.")
    return space


def search(
    runner: StudyRunner,
    cases: Sequence[Case],
    base: Setting,
    budget: Budget,
    seconds: float | None,
    seed: int,
    trials: int | None = None,
) -> None:
    """Optuna's TPE, from the defaults on. It is seeded, so a resumed search retraces its finished trials."""
    space = search_space(base)
    with one_time_cost():
        import optuna
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed % 2**32))
    defaults = ALGORITHMS[base.algorithm].defaults
    study.enqueue_trial({name: values.index(defaults[name]) for name, values in space.items()})
    deadline = time.monotonic() + (seconds or inf)
    for _ in range(trials or MOST_TRIALS):
        runner.check_cancelled()
        trial = study.ask()
        chosen = {name: values[trial.suggest_int(name, 0, len(values) - 1)] for name, values in space.items()}
        setting = setting_at(base, chosen)
        # A combination that is not allowed scores as a failure does.
        study.tell(trial, float(np.log(typical_error(runner.cross(cases, [setting], budget)))) if setting else 0.0)
        if time.monotonic() >= deadline:
            return


def complete_settings(records: Sequence[Record]) -> dict[str, list[Record]]:
    """The settings that have run the most cases. A search leaves its last one short."""
    grouped = by_setting(records)
    most = max(map(len, grouped.values()), default=0)
    return {name: runs for name, runs in grouped.items() if len(runs) == most}


def in_rising_order(values: Sequence[Value]) -> list[Value]:
    """The numbers by size, and then what has no size."""
    numbers = sorted(value for value in values if is_number(value))
    return [*numbers, *(value for value in values if not is_number(value))]


def is_number(value: Value) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def values_beyond(name: str, edge: float, upward: bool) -> list[Value]:
    """Further values to try past the edge of a grid, nearest first. Empty at the end of the parameter's range."""
    parameter = PARAMETERS[name]
    known = [value for value in (*parameter.stops, *parameter.grid) if is_number(value)]
    beyond = sorted({value for value in known if (value > edge if upward else value < edge)}, reverse=not upward)
    if not beyond:
        scaled = (max(edge, 1e-3) * factor if upward else edge / factor for factor in (2, 4))
        beyond = [min(max(value, parameter.low), parameter.high) for value in scaled]
    typed = (parameter.kind(value) for value in beyond)
    return [value for value in dict.fromkeys(typed) if value != edge]
