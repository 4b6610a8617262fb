"""A product of factors, written as a Bayesian network times likelihoods that are always in force."""

from collections.abc import Sequence
from heapq import heappop, heappush
from math import ceil, exp, fsum, log
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.factor import Factor

_NORMALISED = 1e-4  # how far from 1 a row may sum, for its factor to be preferred as a node's table
_EQUAL = 1e-12  # the relative difference that adding up a row can cause
_LARGEST_LOG = 600.0  # e to this power is well within a float


class Directed(NamedTuple):
    tables: list[Factor]  # one for each node, which is last in its scope; rows sum to 1
    likelihoods: list[Factor]


def choose_tables(factors: Sequence[Factor], count: int) -> list[int | None]:
    """For each of `count` nodes, the factor that becomes its table, or None. The arcs form no cycle.

    Nodes are placed one by one, and a factor can be the table of the last of its members to be placed.
    Factors that came from a Bayesian network leave no choice, wherever the child stands in each scope.
    """
    touching: list[list[int]] = [[] for _ in range(count)]
    normalised: list[set[int]] = [set() for _ in range(count)]  # the factors that sum to 1 over each node
    for number, (scope, values) in enumerate(factors):
        for axis, node in enumerate(scope):
            touching[node].append(number)
            if np.abs(values.sum(axis=axis) - 1).max() < _NORMALISED:
                normalised[node].add(number)
    widest = [max((len(factors[number].scope) for number in numbers), default=0) for numbers in normalised]
    unplaced = [set(factor.scope) for factor in factors]
    offers: list[tuple[bool, bool, int, int, int]] = []

    def offer(number: int) -> None:
        if len(unplaced[number]) == 1:
            (node,) = unplaced[number]
            width = len(factors[number].scope)
            heappush(offers, (width < widest[node], number not in normalised[node], -width, number, node))

    for number in range(len(factors)):
        offer(number)
    chosen: dict[int, int | None] = {}
    likely_roots = iter(sorted(range(count), key=lambda node: bool(normalised[node])))
    while len(chosen) < count:
        table, node = heappop(offers)[-2:] if offers else (None, next(likely_roots))
        if node not in chosen:
            chosen[node] = table
            for number in touching[node]:
                unplaced[number].remove(node)
                offer(number)
    return [chosen[node] for node in range(count)]


def direct(factors: Sequence[Factor], chosen: Sequence[int | None], cards: Sequence[int]) -> Directed:
    """Normalise the chosen factors. With the likelihoods, the tables multiply to what the factors did."""
    used = set(chosen)
    tables, rest = [], [factor for number, factor in enumerate(factors) if number not in used]
    for node, number in enumerate(chosen):
        scope, values = Factor((node,), np.ones(cards[node])) if number is None else child_last(factors[number], node)
        sums = values.sum(axis=-1, keepdims=True)
        # A row of zeros is ruled out by its sum, so any distribution will do for it.
        rows = np.divide(values, sums, out=np.full(values.shape, 1 / cards[node]), where=sums > 0)
        tables.append(Factor(scope, rows))
        rest.append(Factor(scope[:-1], sums[..., 0]))
    rest = [_narrowed(factor) for factor in rest]
    log_scale = fsum(log(float(factor.values)) for factor in rest if not factor.scope)
    return Directed(tables, [factor for factor in rest if factor.scope] + _constants(log_scale))


def child_last(factor: Factor, node: int) -> Factor:
    others = [member for member in factor.scope if member != node]
    return Factor((*others, node), np.moveaxis(factor.values, factor.scope.index(node), -1).copy())


def _narrowed(factor: Factor) -> Factor:
    """Without the members on which it does not depend."""
    scope, values = list(factor.scope), factor.values
    for axis in reversed(range(len(scope))):
        first: Floats = values.take([0], axis=axis)
        if (np.abs(values - first) <= _EQUAL * first).all():
            values = first.squeeze(axis)
            del scope[axis]
    return Factor(tuple(scope), values)


def _constants(log_scale: float) -> list[Factor]:
    """Numbers that multiply to a scale, which may be too large or too small for one float."""
    count = ceil(abs(log_scale) / _LARGEST_LOG) if abs(log_scale) > _EQUAL else 0
    return [Factor((), np.array(exp(log_scale / count))) for _ in range(count)]
