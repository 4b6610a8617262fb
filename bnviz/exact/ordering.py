"""The search for an elimination order with small tables."""

from collections.abc import Sequence
from math import inf

import numpy as np

from bnviz.common.arrays import Floats, starts
from bnviz.exact.greedy import HOPELESS_DEGREE, ROOM, eliminate, make_graph
from bnviz.model.factor import Scope
from bnviz.model.work import WorkCounter

HOPELESS = 2.0**HOPELESS_DEGREE
_TRY_COST, _NODE_COST = 90_000, 1950  # in draws
_NOISE = (0.1, 0.3, 0.7)
_FRESH_TRIES = 12
_REDRAWN_SHARES = (0.03, 0.1, 0.3, 1.0)


class OrderSearch:
    """Min-fill and weighted min-fill, then the same again and again with a random handicap on each node's cost.

    Most tries keep the best handicaps so far and redraw a share of them. They follow a fixed
    stream and the clock has no say, so the same limit on its cost always finds the same order.
    """

    def __init__(self, scopes: Sequence[Scope], cards: Sequence[int], work_counter: WorkCounter) -> None:
        self._nodes, members = np.unique([node for scope in scopes for node in scope], return_inverse=True)
        sizes = [len(scope) for scope in scopes]
        self._members, self._scope_starts = members.astype(np.uint32), starts(sizes)
        self._row_starts = (
            starts(np.bincount(members, np.repeat(sizes, sizes)).astype(np.int64) + ROOM) if sizes else starts([])
        )
        self._cards = np.array([cards[node] for node in self._nodes], dtype=np.float64)
        self._work_counter, self._random = work_counter, np.random.default_rng(0)
        self._weighted, self._noise = False, np.zeros(len(self._nodes))
        self.cost = _TRY_COST + _NODE_COST * len(self._nodes)  # of one try
        self.tries = 0
        self.order: list[int] = []
        self.entries = inf if len(self._nodes) else 0.0  # of all buckets; at least HOPELESS where it cannot be told
        if len(self._nodes):
            self._try(False, self._noise)

    def improve(self, most_cost: float, entry_cost: float = inf) -> None:
        """Try until the search has cost `most_cost` in all, or `entry_cost` for each entry of the best order."""
        mixed = len(set(self._cards.tolist())) > 1
        while self.entries and (self.tries + 1) * self.cost <= min(most_cost, entry_cost * self.entries):
            random, count = self._random, len(self._nodes)
            if self.tries == 1 and mixed:
                self._try(True, np.zeros(count))
            elif self.tries < _FRESH_TRIES or (share := random.choice(_REDRAWN_SHARES)) == 1:
                self._try(mixed and random.random() < 0.5, random.choice(_NOISE) * random.standard_normal(count))
            else:
                redrawn = random.choice(_NOISE) * random.standard_normal(count)
                self._try(self._weighted, np.where(random.random(count) < share, redrawn, self._noise))

    def _try(self, weighted: bool, noise: Floats) -> None:
        count = len(self._nodes)
        graph = make_graph(self._cards if weighted else np.ones(count), np.log(self._cards), self._row_starts)
        ranking, order = np.arange(-count, count).clip(0), np.empty(count, dtype=np.int64)
        done, entries = eliminate(
            graph, self._members, self._scope_starts, np.exp(noise), self.entries, ranking, np.full(count, inf), order
        )
        entries += (count - done) * HOPELESS
        if entries <= self.entries:
            rest = np.flatnonzero(graph.log_size < inf)
            order[done:] = rest[np.argsort(graph.degree[rest], kind="stable")]
            self.order, self.entries = self._nodes[order].tolist(), entries
            self._weighted, self._noise = weighted, noise
        self.tries += 1
        self._work_counter.spend(self.cost)


def neighbours_when_eliminated(scopes: Sequence[Scope], order: Sequence[int]) -> list[set[int]]:
    rank = {node: position for position, node in enumerate(order)}
    neighbours: list[set[int]] = [set() for _ in order]
    for scope in scopes:
        neighbours[min(map(rank.__getitem__, scope))].update(scope)
    for node, later in zip(order, neighbours, strict=True):
        later.discard(node)
        if later:
            neighbours[min(map(rank.__getitem__, later))].update(later)
    return neighbours
