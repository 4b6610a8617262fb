"""Grids of settings, and the values that lie beyond their edges."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import TypeGuard

from bnviz.algorithms.parameters import Parameter, Value
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import ParameterError
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import by_setting

Grid = Mapping[str, Sequence[Value]]

_MOST_SETTINGS = 10_000


def default_grid(base: Setting) -> dict[str, tuple[Value, ...]]:
    names = list(base.in_effect)
    if not names:
        raise ParameterError(f"{base.algorithm} has no parameter to tune.")
    algorithm = ALGORITHMS[base.algorithm]
    own = [parameter.name for parameter in algorithm.own if parameter.sweep]
    preferred = [
        name for name in ("alpha_r", "alpha_s", "window_low", "window_width", "epsilon", "temperature") if name in names
    ]
    return {name: algorithm.parameter(name).sweep for name in (own or preferred or names)[:2]}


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


def values_beyond(parameter: Parameter, edge: float, upward: bool) -> list[Value]:
    """Further values to try past the edge of a grid, nearest first. Empty at the end of the parameter's range."""
    known = [value for value in (*parameter.stops, *parameter.grid) if is_number(value)]
    beyond = sorted({value for value in known if (value > edge if upward else value < edge)}, reverse=not upward)
    if not beyond:
        scaled = (max(edge, 1e-3) * factor if upward else edge / factor for factor in (2, 4))
        beyond = [min(max(value, parameter.low), parameter.high) for value in scaled]
    typed = (parameter.kind(value) for value in beyond)
    return [value for value in dict.fromkeys(typed) if value != edge]
