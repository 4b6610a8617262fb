"""What a search may try: for each algorithm, the values of each parameter."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.parameters import Parameter, Value, show
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import ParameterError, quoted
from bnviz.studies.tuning.grid import in_rising_order, is_number

Space = dict[str, dict[str, list[Value]]]  # by algorithm and parameter

# The others differ from one of these by a parameter alone, or draw no samples. The likeliest winners come first.
_CANDIDATES = ("auto", "epis-window", "epis", "elimination", "ris-epis", "ais", "lw", "backward", "gibbs")
_FEWEST_IN_A_RANGE = 5


def candidates(base: Setting, any_algorithm: bool) -> list[str]:
    own = [name for name, algorithm in ALGORITHMS.items() if algorithm.own_code]
    return list(dict.fromkeys([base.algorithm, *(*own, *_CANDIDATES) * any_algorithm]))


def usual_values(algorithm: Algorithm, name: str) -> list[Value]:
    """Empty for a parameter that is not worth searching."""
    parameter = algorithm.parameter(name)
    if parameter.kind is bool or parameter.choices:
        return list(parameter.sweep)
    slider = () if parameter in algorithm.own else parameter.stops
    return (parameter.grid and in_rising_order([*{*parameter.grid, *slider, algorithm.defaults[name]}])) or []


def search_space(base: Setting, varied: Mapping[str, Sequence[str]], algorithms: Sequence[str]) -> Space:
    """Without `varied`, every parameter that the base does not fix."""
    space: Space = {}
    for algorithm in map(ALGORITHMS.__getitem__, algorithms):
        if varied:
            taken = {name: texts for name, texts in varied.items() if name in algorithm.parameters}
            found = {name: [algorithm.checked(name, text) for text in texts] for name, texts in taken.items()}
        else:
            found = {name: usual_values(algorithm, name) for name in algorithm.defaults if name not in base.parameters}
        space[algorithm.name] = {name: values for name, values in found.items() if values}
    if len(space) == 1 and not space[base.algorithm]:
        raise ParameterError(f"{base.algorithm} has no free parameter to search.")
    return space


def values_to_try(algorithm: Algorithm, name: str, given: object) -> list[str]:
    """`given` is nothing for the usual values, a range as a pair or as `LOW..HIGH`, or else the values themselves."""
    algorithm.checked(name, algorithm.defaults.get(name))
    parameter = algorithm.parameter(name)
    if isinstance(given, str):
        ends = given.split("..")
        given = tuple(ends) if len(ends) == 2 else given.replace(",", " ").split() or None
    if given is None:
        values = usual_values(algorithm, name)
    elif isinstance(given, Iterable):
        values = [parameter.checked(value) for value in given]
        if isinstance(given, tuple) and len(values) == 2 and parameter.kind in (int, float):
            values = _within(parameter, usual_values(algorithm, name), *values)
    else:
        raise ParameterError(f"{name} needs a range like (0.1, 0.5) or a list of values, not {quoted(given)}.")
    if not values:
        raise ParameterError(f"Give a range or some values for {name}.")
    return list(dict.fromkeys(map(show, in_rising_order(values))))


def _within(parameter: Parameter, usual: Sequence[Value], low: Value, high: Value) -> list[Value]:
    if not (is_number(low) and is_number(high) and low <= high):
        raise ParameterError(f"The range of {parameter.name} must go from a number up to a larger one.")
    inner = [value for value in usual if is_number(value) and low < value < high]
    if len(inner) + 2 < _FEWEST_IN_A_RANGE:
        inner += [parameter.kind(float(f"{x:.4g}")) for x in np.linspace(low, high, _FEWEST_IN_A_RANGE + 2)[1:-1]]
    return [low, *(value for value in inner if low < value < high), high]
