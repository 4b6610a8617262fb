"""A smaller problem with the same posterior and the same P(e)."""

from dataclasses import dataclass
from math import exp, log

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.exact.feasibility import open_states, require_consistent
from bnviz.model.factor import Factor
from bnviz.model.network import Network, Node
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter

TABLE_COST = 120_000  # in draws
_ROUNDING = 1e-13
_LARGEST_LOG = 600.0


@dataclass(frozen=True, eq=False)
class Simplified:
    """`query` has the original's nodes in their order, with fewer states and arcs, and likelihoods for evidence."""

    original: Query
    query: Query
    kept: list[Ints]  # each node's remaining states

    def restore(self, flat: Floats) -> Floats:
        """A flat state vector of `query`, as one of the original."""
        offsets = self.original.network.offsets
        restored = np.zeros(offsets[-1])
        restored[np.concatenate([offset + states for offset, states in zip(offsets, self.kept, strict=False)])] = flat
        return restored


def simplify(query: Query, work_counter: WorkCounter) -> Simplified:
    """Remove the states that the zeros rule out, and then each table's ties to nodes that it no longer couples."""
    network, remaining = query.network, open_states(query.log_factors, query.network.cards)
    if remaining is None or query.log_constant == -np.inf:
        require_consistent(query)
    kept = [(remaining or {}).get(node, np.arange(card)) for node, card in enumerate(network.cards)]
    for index, state in query.hard.items():
        kept[index] = np.array([state])
    relevant, likelihoods, nodes = set(query.relevant), _Likelihoods(), []

    def cut(factor: Factor) -> Factor:
        values = factor.values
        for axis, member in enumerate(factor.scope):
            if len(kept[member]) < values.shape[axis]:
                values = values.take(kept[member], axis)
        scope = tuple(member for member in factor.scope if len(kept[member]) > 1)
        return Factor(scope, values.reshape([len(kept[member]) for member in scope]))

    for index, node in enumerate(network.nodes):
        work_counter.spend(TABLE_COST)
        family = cut(query.families[index])
        if len(kept[index]) == 1:
            if index in relevant or index in query.hard:
                likelihoods.add(family)
            family = Factor((index,), np.ones(1))
        else:
            family = likelihoods.split_off(family, len(family.scope) - 1)
            family = likelihoods.normalise(family)
        nodes.append(Node(node.name, tuple(node.states[k] for k in kept[index]), family.scope[:-1], family.values))
    for index, values in query.soft.items():
        likelihoods.add(cut(Factor((index,), values)))
    for factor in query.own_likelihoods:
        likelihoods.add(cut(factor))
    smaller = Network(network.name, tuple(nodes), likelihoods=likelihoods.collected())
    return Simplified(query, Query(smaller, {}, {}), kept)


class _Likelihoods:
    """Collects whatever is no conditional table, in factors as narrow as possible."""

    def __init__(self) -> None:
        self._factors: list[Factor] = []
        self._log_constant = 0.0

    def add(self, factor: Factor) -> None:
        if len(factor.scope) > 1:
            factor = self.split_off(factor, len(factor.scope))
        low, high = factor.values.min(), factor.values.max()
        if low < high * (1 - _ROUNDING):
            self._factors.append(factor)
        elif abs(high - 1) > _ROUNDING:
            self._log_constant += log(high)

    def split_off(self, factor: Factor, axes: int) -> Factor:
        """Take out each of the first nodes in which the table is a mere multiple of itself.

        That is a parent that does not matter, or a cause of a noisy-OR finding that was seen to be absent.
        """
        scope, values = factor
        for axis in reversed(range(axes)):
            slices = np.moveaxis(values, axis, 0)
            peaks = slices.reshape(len(slices), -1).max(axis=1)
            shares, common = peaks / peaks.max(), slices[peaks.argmax()]
            if (np.abs(np.multiply.outer(shares, common) - slices) <= _ROUNDING * slices).all():
                self.add(Factor((scope[axis],), shares))
                scope, values = scope[:axis] + scope[axis + 1 :], common
        return Factor(scope, np.array(values, order="C"))

    def normalise(self, family: Factor) -> Factor:
        """Rows that have lost states no longer sum to 1, and their sums are a likelihood on the parents."""
        scope, values = family
        sums = values.sum(axis=-1, keepdims=True)
        if np.abs(sums - 1).max() <= _ROUNDING:
            return family
        self.add(Factor(scope[:-1], np.array(sums[..., 0], order="C")))
        return Factor(scope, np.divide(values, sums, out=np.full(values.shape, 1 / values.shape[-1]), where=sums > 0))

    def collected(self) -> tuple[Factor, ...]:
        # The constant can be too small for one float.
        pieces = int(abs(self._log_constant) / _LARGEST_LOG) + 1
        return (*self._factors, *[Factor((), np.array(exp(self._log_constant / pieces)))] * pieces)
