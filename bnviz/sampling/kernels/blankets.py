"""Each node's distribution given its Markov blanket, for Rao-Blackwellised counts and Gibbs updates."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, starts
from bnviz.exact.feasibility import possible_states
from bnviz.exact.simplify import Simplified
from bnviz.model.factor import Factor, add_up, condition_in_place, table_size
from bnviz.model.query import Query
from bnviz.sampling.kernels.tables import Tables, pack

# Merged tables stay this small so that building them is quick and reading them hits the cache.
MERGED_ENTRIES = 1024
_SMALLEST_LOG = -650.0


class Counting(NamedTuple):
    """How each unknown node is counted: by its tables' product, or by its sampled state if it has none."""

    nodes: Ints
    cards: Ints
    offsets: Ints  # into a flat state vector
    first_table: Ints
    tables: Tables


def factors_by_node(factors: Sequence[Factor]) -> dict[int, list[Factor]]:
    touching = defaultdict(list)
    for factor in factors:
        for node in factor.scope:
            touching[node].append(factor)
    return touching


def merge_around(
    node: int, log_factors: Sequence[Factor], cards: Sequence[int], limit: int = MERGED_ENTRIES
) -> list[Factor]:
    """The same product as a few tables, each with `node` last."""
    groups: list[tuple[set[int], list[Factor]]] = []
    for factor in sorted(log_factors, key=lambda factor: -factor.values.size):
        # Looking at the last few groups alone keeps a node with thousands of children cheap.
        for members, factors in groups[-8:]:
            joined = members.union(factor.scope)
            if joined == members or table_size(joined, cards) <= min(limit, MERGED_ENTRIES):
                members.update(factor.scope)
                factors.append(factor)
                break
        else:
            groups.append((set(factor.scope), [factor]))
    return [add_up(factors, (*sorted(members - {node}), node), cards) for members, factors in groups]


class Estimator:
    """Plain counts, or Rao-Blackwellised ones."""

    def __init__(
        self,
        query: Query,
        rao_blackwell: bool = False,
        max_table: int = MERGED_ENTRIES,
        simplified: Simplified | None = None,
    ) -> None:
        """Where `query` is a simplified one, the estimates are still of the original."""
        self.query, self.simplified, self.rao_blackwell, network = query, simplified, rao_blackwell, query.network
        # A barren node with one unknown parent needs no counts: its parent's estimate gives its own.
        self._derived = [node for node in query.barren if rao_blackwell and len(query.families[node].scope) == 2]
        counted = sorted(set(query.barren).difference(self._derived))
        nodes = [*query.relevant, *counted]
        tables: list[list[Factor]] = [[] for _ in nodes]
        self.barren_to_draw = query.barren
        if rao_blackwell:
            touching = factors_by_node(query.log_factors)
            merged = (merge_around(node, touching[node], network.cards, max_table) for node in query.relevant)
            tables = [*map(_conditionals, merged), *([query.families[node]] for node in counted)]
            read = network.with_ancestors(parent for node in counted for parent in network.nodes[node].parents)
            self.barren_to_draw = [node for node in query.barren if node in read]
        self.counting = Counting(
            np.array(nodes, dtype=np.int64),
            np.array([network.cards[node] for node in nodes], dtype=np.int64),
            network.offsets[nodes],
            starts([len(own) for own in tables]),
            pack([table for own in tables for table in own], by_row=True),
        )

    @cached_property
    def unknown_states(self) -> Array:
        return self.query.unobserved_states & (self.query.certainties() == 0)

    @cached_property
    def possible(self) -> Array:
        return possible_states(self.query)

    def complete(self, state_weights: Floats) -> None:
        """Fill in the nodes that were not counted, in a matrix with one flat state vector per row."""
        span = self.query.network.span
        for node in self._derived:
            (parent, _), table = self.query.families[node]
            state_weights[:, span(node)] = state_weights[:, span(parent)] @ table


def _conditionals(log_tables: list[Factor]) -> list[Factor]:
    """The tables as probabilities, or none at all where their product could underflow."""
    for table in log_tables:
        condition_in_place(table, len(table.scope) - 1)
    if len(log_tables) == 1:
        return log_tables
    smallest = sum(np.log(table.values.min(where=table.values > 0, initial=inf)) for table in log_tables)
    return log_tables if smallest > _SMALLEST_LOG else []
