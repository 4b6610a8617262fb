"""A cheap ranking of new arcs, for when `max_table` has no room for all of them."""

from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from bnviz.common.late_imports import networkx
from bnviz.model.factor import TINY
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.information import entropy

# Paths that have lost this much, in logarithms of correlation, are not followed further.
_NEGLIGIBLE = 12.0
# Costs in draws: measuring a link within a table, and reaching a node in a search.
_LINK, _REACHED = 22_000, 4500


class Couplings:
    """Two nodes are coupled as strongly as the best chain of tables between them, through later nodes."""

    def __init__(self, query: Query, work_counter: WorkCounter) -> None:
        self._query, self._work_counter = query, work_counter

    @cached_property
    def _graph(self) -> Any:
        graph = networkx().Graph()
        graph.add_nodes_from(self._query.relevant)
        for scope, logs in self._query.log_factors:
            if len(scope) < 2 or logs.max() == -np.inf:
                continue
            joint = np.exp(logs - logs.max())
            joint /= joint.sum()
            whole, without = entropy(joint), [entropy(joint.sum(axis=axis)) for axis in range(len(scope))]
            for a, b in combinations(range(len(scope)), 2):
                information = without[a] + without[b] - whole - entropy(joint.sum(axis=(a, b)))
                # Linfoot's correlation, as a length: a chain's correlations multiply, so lengths add.
                length = -0.5 * np.log(max(-np.expm1(-2 * max(information, 0)), TINY))
                if length < graph.get_edge_data(scope[a], scope[b], {"length": np.inf})["length"]:
                    graph.add_edge(scope[a], scope[b], length=length)
        self._work_counter.spend(_LINK * graph.number_of_edges())
        return graph

    def strongest_first(self, node: int, earlier: list[int]) -> list[int]:
        def length(source: int, _: int, edge: dict[str, float]) -> float | None:
            return edge["length"] if source >= node else None

        distances = networkx().single_source_dijkstra_path_length(self._graph, node, _NEGLIGIBLE, length)
        self._work_counter.spend(_REACHED * len(distances))
        return sorted(earlier, key=lambda other: (distances.get(other, np.inf), -other))
